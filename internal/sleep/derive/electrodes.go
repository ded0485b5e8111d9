package derive

import (
	"math"
	"slices"

	"skill/internal/eeg"
)

// rowDepth is how far behind the foremost electrode another still counts as beside it: a row of the 10-10 system.
const rowDepth = 0.25

// electrodes names the channels whose difference comes closest to Fpz-Cz.
type electrodes struct {
	front, reference []int
	// referenceSuffices is true on a Muse, which measures every channel against Fpz:
	// its ear channels alone, inverted, are nearly the whole derivation.
	referenceSuffices bool
}

func choose(montage eeg.Montage) electrodes {
	all := montage.Electrodes
	chosen := electrodes{front: foremost(all)}
	if len(chosen.front) == 0 {
		chosen.front = slices.DeleteFunc(slices.Clone(montage.Slots[:]), func(channel int) bool { return channel == eeg.NoChannel })
		return chosen
	}
	if first := all[chosen.front[0]]; first.Bipolar || first.Temporal() {
		return chosen
	}
	isCz := func(e eeg.Electrode) bool { return e.Placed && e.X == 0 && e.Y == 0 && !e.Bipolar }
	if cz := slices.IndexFunc(all, isCz); cz >= 0 && all[chosen.front[0]].Frontal() {
		chosen.reference = []int{cz}
		return chosen
	}
	for _, channel := range []int{montage.Slots[0], montage.Slots[eeg.SlotCount-1]} {
		if channel != eeg.NoChannel && all[channel].Temporal() && !all[channel].Bipolar {
			chosen.reference = append(chosen.reference, channel)
		}
	}
	chosen.referenceSuffices = isMuse(montage)
	return chosen
}

// foremost gives the placed electrodes nearest the forehead, and those at the ears only if there are no others.
func foremost(all []eeg.Electrode) (channels []int) {
	forwardness := func(e eeg.Electrode) float64 {
		if e.Temporal() {
			return e.Y - 10
		}
		return e.Y
	}
	best := math.Inf(-1)
	for _, electrode := range all {
		if electrode.Placed {
			best = max(best, forwardness(electrode))
		}
	}
	for channel, electrode := range all {
		if electrode.Placed && forwardness(electrode) > best-rowDepth {
			channels = append(channels, channel)
		}
	}
	return channels
}

func isMuse(montage eeg.Montage) bool {
	for slot, channel := range montage.Slots {
		want := eeg.Locate(eeg.MuseChannels[slot])
		if channel == eeg.NoChannel || montage.Electrodes[channel].X != want.X || montage.Electrodes[channel].Y != want.Y {
			return false
		}
	}
	return len(montage.Electrodes) <= 2*eeg.SlotCount // a cap has these positions too, and another reference
}
