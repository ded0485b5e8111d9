package timing

import (
	"math"
	"slices"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg"
)

const (
	// maxSetBack is how many sample periods the skew may fall between two samples, so that time still moves on.
	maxSetBack = 0.9
	// slewSamples is the length to which blocks are cut while the skew moves fast.
	slewSamples = 8
	// alignSeconds is how soon after the start a stream may begin and have no gap before it.
	alignSeconds = 0.1
	// Stamps are exact enough for a shorter fit than arrivals, which follows them more closely.
	arrivalBucketSeconds = 1
	stampBucketSeconds   = 0.1
)

// stream takes one stream's blocks through the stages, and gives them their skew.
type stream struct {
	id        eeg.Stream
	layout    eeg.Layout
	counters  *counters
	clock     clock
	sequencer sequencer
	gate      gate
	ready     []arrival

	begun  bool
	origin int64   // the recording's index of our sample 0
	next   int64   // after the last sample given out
	skew   float64 // of the last block given out
}

func newStream(id eeg.Stream, description acquire.Description, counters *counters) *stream {
	layout := description.Streams[id]
	s := &stream{id: id, layout: layout, counters: counters, clock: clock{rate: layout.Rate, bucketSeconds: arrivalBucketSeconds}}
	if description.Stamped {
		s.clock.bucketSeconds = stampBucketSeconds
	}
	var blindSpan int64
	if id == eeg.EEG {
		blindSpan = description.BlindSpan
	}
	s.gate = gate{clock: &s.clock, stamped: description.Stamped, blindSpan: blindSpan, pass: func(a arrival) { s.ready = append(s.ready, a) }}
	s.sequencer = sequencer{rate: layout.Rate, blindSpan: blindSpan, counters: counters, gate: &s.gate}
	return s
}

func (s *stream) fits(block eeg.Block) bool {
	const maxCount = 1 << 53 // far from overflowing a difference
	for _, samples := range block.Samples {
		if len(samples) != block.Len() {
			return false
		}
	}
	return len(block.Samples) == len(s.layout.Channels) && block.Len() > 0 && block.First > -maxCount && block.First < maxCount
}

// meanLateness is that of the ready blocks, of which there must be some.
func (s *stream) meanLateness() (seconds float64) {
	for _, a := range s.ready {
		seconds += a.at - s.clock.timeOf(a.end()-1)
	}
	return seconds / float64(len(s.ready))
}

// take gives out the first ready block, or the start of it. The recording began at `start`.
func (s *stream) take(start float64) eeg.Block {
	a := s.ready[0]
	if delay := s.clock.timeOf(0) - start; !s.begun && s.id != eeg.EEG && delay > alignSeconds {
		s.origin = s.layout.SampleAt(delay)
	}
	wanted := func(sample int64) float64 {
		return s.clock.timeOf(sample) - start - float64(sample+s.origin)/s.layout.Rate
	}
	skew, period := wanted(a.first), 1/s.layout.Rate
	if s.begun {
		skew = max(skew, s.skew-maxSetBack*period*float64(1+a.first-s.next))
	}
	if a.len() > slewSamples && math.Abs(wanted(a.end())-skew) > max(maxSetBack*period, time.Millisecond.Seconds()) {
		rest := &s.ready[0]
		rest.first, rest.counted, rest.samples = a.first+slewSamples, a.counted+slewSamples, cut(a.samples, slewSamples, a.len())
		a.samples = cut(a.samples, 0, slewSamples)
	} else {
		s.ready[0] = arrival{}
		s.ready = s.ready[1:]
	}
	s.counters.samples.Add(a.len())
	s.counters.lost.Add(a.first - s.next)
	s.counters.incomplete.Add(countIncomplete(a.samples))
	s.begun, s.next, s.skew = true, a.end(), skew
	return eeg.Block{Stream: s.id, First: a.first + s.origin, Skew: duration(skew), Samples: a.samples}
}

func countIncomplete(channels [][]float32) (count int64) {
	for i := range channels[0] {
		if slices.ContainsFunc(channels, func(samples []float32) bool { return eeg.IsLost(samples[i]) }) {
			count++
		}
	}
	return count
}

func duration(seconds float64) time.Duration {
	return time.Duration(math.Round(seconds * float64(time.Second)))
}
