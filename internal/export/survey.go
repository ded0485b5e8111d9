package export

import (
	"context"

	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/recording/filled"
)

// maxAnnotations bounds what a file of raw signal holds in memory, of each kind.
const maxAnnotations = 500_000

var errTooManyAnnotations = protocol.Errorf(protocol.TooLarge, "the range has over %d gaps or markers: choose a shorter one", maxAnnotations)

// survey is what a first reading finds in a track. The header needs it before any sample can be written.
type survey struct {
	channels []extremes
	holes    []hole
	samples  int64 // that are stored, lost ones included
}

type extremes struct {
	measured        bool
	first, min, max float32
}

// hole is the positions from first up to end, where one channel or filled.EveryChannel has no measurement.
type hole struct {
	channel    int
	first, end int64
}

// surveyTrack reads a track of a file that has length positions.
func surveyTrack(ctx context.Context, t *track, length int64) (*survey, error) {
	s := &survey{channels: make([]extremes, len(t.layout.Channels))}
	newest := map[int]int{} // each channel's latest hole
	addHole := func(channel int, first, end int64) {
		if i, ok := newest[channel]; ok && s.holes[i].end == first {
			s.holes[i].end = end
		} else if first < end {
			newest[channel], s.holes = len(s.holes), append(s.holes, hole{channel, first, end})
		}
	}
	var next int64
	var lost []int
	for block, err := range t.blocks(ctx) {
		if err != nil {
			return nil, err
		}
		addHole(filled.EveryChannel, next, block.First)
		for i := range block.Len() {
			if lost = s.measure(block, i, lost[:0]); len(lost) == len(s.channels) {
				lost = append(lost[:0], filled.EveryChannel)
			}
			for _, channel := range lost {
				addHole(channel, block.First+int64(i), block.First+int64(i)+1)
			}
		}
		if next, s.samples = block.End(), s.samples+int64(block.Len()); len(s.holes) > maxAnnotations {
			return nil, errTooManyAnnotations
		}
	}
	addHole(filled.EveryChannel, next, length)
	return s, nil
}

// measure takes in one sample of each channel, and appends the channels that lost it.
func (s *survey) measure(block eeg.Block, i int, lost []int) []int {
	for channel, samples := range block.Samples {
		switch value, known := samples[i], &s.channels[channel]; {
		case eeg.IsLost(value):
			lost = append(lost, channel)
		case !known.measured:
			*known = extremes{true, value, value, value}
		case value < known.min:
			known.min = value
		case value > known.max:
			known.max = value
		}
	}
	return lost
}
