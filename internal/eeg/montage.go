package eeg

import (
	"math"
	"regexp"
	"slices"
)

// MuseChannels names a Muse's electrodes, which are also the encoder's slots.
var MuseChannels = [SlotCount]string{"TP9", "AF7", "AF8", "TP10"}

// MuseLabChannels are MuseLab's names for MuseChannels.
var MuseLabChannels = [SlotCount]string{"eeg_1", "eeg_2", "eeg_3", "eeg_4"}

// SlotCount is the number of channels that the encoder reads.
const SlotCount = 4

// NoChannel marks a slot that no electrode fills.
const NoChannel = -1

// Pair is two channels that mirror each other across the midline.
type Pair struct{ Left, Right int }

// Montage says where a recording's EEG channels sit.
type Montage struct {
	Electrodes []Electrode
	// Slots holds the channel nearest to each of MuseChannels, or NoChannel.
	Slots [SlotCount]int
	// Pairs holds every mirrored pair.
	Pairs []Pair
	// FrontalPair is the frontal pair nearest to AF7 and AF8, or nil.
	FrontalPair *Pair
	// LateralPair is the pair nearest to TP9 and TP10, or nil.
	LateralPair *Pair
}

// NewMontage places channels by their names.
func NewMontage(channels []string) Montage {
	var m Montage
	banked := numberedByBank(channels)
	fromMuseLab := slices.Equal(channels, MuseLabChannels[:])
	for i, name := range channels {
		electrode := Locate(name)
		if fromMuseLab {
			electrode = Locate(MuseChannels[i])
			electrode.Name = name
		}
		if banked && isBankName(name) {
			electrode = Electrode{Name: name}
		}
		m.Electrodes = append(m.Electrodes, electrode)
	}
	m.fillSlots()
	m.findPairs()
	m.FrontalPair = m.nearestPair(Locate("AF7"), Electrode.Frontal)
	m.LateralPair = m.nearestPair(Locate("TP9"), Electrode.Left)
	return m
}

var bankName = regexp.MustCompile(`^[a-h]\d+$`)

func isBankName(name string) bool {
	position, _ := positionsIn(name)
	return bankName.MatchString(position)
}

// numberedByBank knows caps whose channels run A1-A32, B1-B32 and so on, where C3 is no scalp position.
func numberedByBank(channels []string) bool {
	const enough = 3 // E1 and E2 alone are eye electrodes
	nowhere := 0
	for _, name := range channels {
		if isBankName(name) && !Locate(name).Placed {
			nowhere++
		}
	}
	return nowhere >= enough
}

// fillSlots matches the closest slot and electrode first, and gives what is
// left to channels of unknown position, in their order.
func (m *Montage) fillSlots() {
	for slot := range m.Slots {
		m.Slots[slot] = NoChannel
	}
	for range min(SlotCount, len(m.Electrodes)) {
		bestSlot, bestChannel, bestDistance := 0, 0, math.Inf(1)
		for slot, name := range MuseChannels {
			target := Locate(name)
			for channel, electrode := range m.Electrodes {
				if m.Slots[slot] != NoChannel || slices.Contains(m.Slots[:], channel) || electrode.Peripheral {
					continue
				}
				distance := math.MaxFloat64
				if electrode.Placed {
					distance = electrode.distance(target)
				}
				if distance < bestDistance {
					bestSlot, bestChannel, bestDistance = slot, channel, distance
				}
			}
		}
		if !math.IsInf(bestDistance, 1) {
			m.Slots[bestSlot] = bestChannel
		}
	}
}

func (m *Montage) findPairs() {
	for left, electrode := range m.Electrodes {
		right := slices.IndexFunc(m.Electrodes, func(e Electrode) bool {
			return e.Right() && e.X == -electrode.X && e.Y == electrode.Y
		})
		if electrode.Left() && right >= 0 {
			m.Pairs = append(m.Pairs, Pair{left, right})
		}
	}
}

func (m *Montage) nearestPair(target Electrode, eligible func(Electrode) bool) *Pair {
	var best *Pair
	for _, pair := range m.Pairs {
		left := m.Electrodes[pair.Left]
		if eligible(left) && (best == nil || left.distance(target) < m.Electrodes[best.Left].distance(target)) {
			best = &pair
		}
	}
	return best
}
