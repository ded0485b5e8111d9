package devices

import (
	"fmt"
	"strings"

	"skill/internal/eeg"
)

// Unplaced stands in a montage for EEG whose position is unknown.
const Unplaced = "-"

// OtherChannels tells a user what a montage may hold besides positions.
const OtherChannels = "EOG1, EMG1, ECG, AUX1 or the like for a channel that is unused or not EEG, or " + Unplaced + " for EEG from an unknown place"

// ParseMontage reads electrodes in the order of a board's channels, as in "Fp1,Fp2,C3-A2,-", and gives the channels' names.
func ParseMontage(text string) ([]string, error) {
	names := strings.Split(text, ",")
	if len(names) > eeg.MaxChannels {
		return nil, fmt.Errorf("the montage has %d electrodes, and the limit is %d", len(names), eeg.MaxChannels)
	}
	channelAt := map[[2]eeg.Electrode]int{}
	for i, name := range names {
		if name = strings.TrimSpace(name); name == Unplaced {
			names[i] = fmt.Sprintf("Ch%d", i+1)
			continue
		}
		site, reference, bipolar := strings.Cut(name, "-")
		place := [2]eeg.Electrode{locate(site), locate(reference)}
		if place[0].Peripheral && !bipolar {
			place[0].Name = strings.ToUpper(name) // which alone tells them apart
		} else if !place[0].Placed || bipolar && !place[1].Placed {
			return nil, fmt.Errorf("channel %d of the montage, %.20q, is not a known electrode: give a 10-10 position such as Fp1, Cz or C3-A2; %s", i+1, name, OtherChannels)
		}
		names[i] = strings.NewReplacer("FP", "Fp", "Z", "z").Replace(strings.ToUpper(name))
		if first, taken := channelAt[place]; taken {
			return nil, fmt.Errorf("the montage repeats a position: channel %d is %s, and channel %d is %s", first+1, names[first], i+1, names[i])
		}
		channelAt[place] = i
	}
	return names, nil
}

// locate takes a bare position, and drops its name, so that T3 equals T7.
func locate(position string) eeg.Electrode {
	if strings.ContainsFunc(strings.ToLower(position), func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') }) {
		return eeg.Electrode{}
	}
	electrode := eeg.Locate(position)
	electrode.Name = ""
	return electrode
}
