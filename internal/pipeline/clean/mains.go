package clean

import (
	"math"

	"skill/internal/dsp"
)

const (
	// humSegmentSeconds lets the hum lie up to 1 Hz from its nominal frequency.
	humSegmentSeconds = 0.5
	harmonics         = 3 // the fundamental is the first
	// lowestHumHz keeps the removal of aliased harmonics out of the EEG bands.
	lowestHumHz = 47
	// minVote is passed by a steady 1 µV RMS, and hardly ever by noise.
	minVote = 0.5

	// The hum across a loss is refitted until it moves by less than this many µV.
	settledMicrovolts = 0.1
	maxRefits         = 20
)

// hum is the mains interference of one window.
type hum struct {
	// nominalHz is 50 or 60, or 0 for no notch.
	nominalHz int
	frequency float64
	// present says that the hum was seen, not merely configured.
	present bool
}

// mains finds the hum and subtracts it. A notch alone would ring at both ends
// of the window and at each loss, as loudly as the hum: often 100 times the EEG.
type mains struct {
	rate         float64
	configuredHz int
	candidates   []candidate
	trackers     [harmonics]*dsp.ToneTracker
	tuned        []*dsp.ToneTracker // those in use, the fundamental first
	residual     []float32
}

type candidate struct {
	nominalHz int
	tracker   *dsp.ToneTracker
}

func newMains(n int, rate float64, configuredHz int) *mains {
	newTracker := func() *dsp.ToneTracker { return dsp.NewToneTracker(n, int(humSegmentSeconds*rate), rate) }
	m := &mains{rate: rate, configuredHz: configuredHz, residual: make([]float32, n)}
	m.tuned = make([]*dsp.ToneTracker, 0, harmonics)
	for i := range m.trackers {
		m.trackers[i] = newTracker()
	}
	for _, hz := range []int{50, 60} {
		if (configuredHz == 0 || configuredHz == hz) && m.canTrack(float64(hz)) {
			tracker := newTracker()
			tracker.Tune(float64(hz))
			m.candidates = append(m.candidates, candidate{hz, tracker})
		}
	}
	return m
}

// canTrack reports whether a tone, once sampled, lies clear of the EEG and of half the rate.
func (m *mains) canTrack(frequency float64) bool {
	alias := math.Abs(math.Remainder(frequency, m.rate))
	return alias >= lowestHumHz && alias <= m.rate/2-1
}

// vote weighs a tone as evidence of hum; 0 is none. The logarithm keeps one
// loud, noisy electrode from outvoting the others.
func vote(tone dsp.Tone) float64 {
	weight := tone.Steadiness * tone.Steadiness * math.Log1p(tone.Steadiness*tone.Power)
	if weight < minVote {
		return 0
	}
	return weight
}

// find lets the channels vote on the hum's frequency, and prepares remove for it.
func (m *mains) find(channels []channel) hum {
	best, bestVotes := hum{nominalHz: m.configuredHz, frequency: float64(m.configuredHz)}, 0.0
	for _, c := range m.candidates {
		var votes, weightedHz float64
		for i := range channels {
			if ch := &channels[i]; ch.usable {
				tone := c.tracker.Fit(ch.source)
				weight := vote(tone)
				votes, weightedHz = votes+weight, weightedHz+weight*tone.Frequency
			}
		}
		if votes > bestVotes {
			best, bestVotes = hum{nominalHz: c.nominalHz, frequency: weightedHz / votes, present: true}, votes
		}
	}
	m.tuned = m.tuned[:0]
	for i, tracker := range m.trackers {
		if frequency := float64(i+1) * best.frequency; best.present && (i == 0 || m.canTrack(frequency)) {
			tracker.Tune(frequency)
			m.tuned = append(m.tuned, tracker)
		}
	}
	return best
}

// remove takes the hum that find saw out of a channel, and gives its power in µV².
//
// A straight bridge across a loss is a hole in the hum, which would be left as
// a burst. So each loss is refilled with the fitted hum over a bridge of the
// rest, and the hum is fitted again, until the two agree.
func (m *mains) remove(ch *channel) (power float64) {
	for range maxRefits {
		copy(m.residual, ch.source)
		power = m.subtract(m.residual)
		if ch.refill(m.residual) < settledMicrovolts {
			break
		}
	}
	copy(ch.source, m.residual)
	return power
}

// subtract takes out the fundamental, and each harmonic that stands out.
func (m *mains) subtract(x []float32) (power float64) {
	for i, tracker := range m.tuned {
		if tone := tracker.Fit(x); i == 0 || vote(tone) > 0 {
			tracker.Subtract(x)
			power += tone.Power
		}
	}
	return power
}
