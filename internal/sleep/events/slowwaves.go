package events

import (
	"slices"

	"skill/internal/dsp"
	"skill/internal/sleep"
)

// limits is an inclusive range.
type limits struct{ least, most float64 }

func (l limits) hold(value float32) bool {
	return float64(value) >= l.least && float64(value) <= l.most
}

// The criteria of Massimini et al. (2004) and Carrier et al. (2011), with the limits that YASA gives them.
var (
	troughSeconds    = limits{0.3, 1.5}
	crestSeconds     = limits{0.1, 1}
	troughMicrovolts = limits{40, 200}
	crestMicrovolts  = limits{10, 150}
	waveMicrovolts   = limits{75, 350}
)

type slowWaveFinder struct {
	slow      band
	crossings []int
}

func newSlowWaveFinder() *slowWaveFinder {
	// The signal comes high-passed at the band's lower edge.
	return &slowWaveFinder{slow: newBand(dsp.ButterworthLowPass(12, 1.6, sleep.Rate), 3*sleep.Rate)}
}

// appendCandidates appends each trough and following crest that last as long as
// a slow wave's. Its Strength is the trough's depth.
func (f *slowWaveFinder) appendCandidates(candidates []sleep.Candidate, signal []float32, sigmaLevel float64) []sleep.Candidate {
	f.slow.take(signal)
	x := f.slow.samples
	f.crossings = appendCrossings(f.crossings[:0], x)
	smallest := float32(smallestCandidate(sigmaLevel))
	for i := 2; i < len(f.crossings); i++ {
		down, up, end := f.crossings[i-2], f.crossings[i-1], f.crossings[i]
		if x[down] >= 0 {
			continue
		}
		start, turn, finish := crossingSeconds(x, down), crossingSeconds(x, up), crossingSeconds(x, end)
		trough, crest := -slices.Min(x[down:up]), slices.Max(x[up:end])
		if troughSeconds.hold(turn-start) && crestSeconds.hold(finish-turn) && trough+crest >= smallest {
			candidates = append(candidates, sleep.Candidate{
				Kind: sleep.SlowWave, Offset: start, Duration: finish - start,
				Amplitude: trough + crest, Frequency: 1 / (finish - start), Strength: trough,
			})
		}
	}
	return candidates
}

// smallestCandidate keeps, in a faint epoch, the waves that will count if the night's gain proves too low.
func smallestCandidate(sigmaLevel float64) float64 {
	const margin = 2 // by which an epoch's level may top the night's
	if sigmaLevel > margin*plausibleSigmaLevel.least {
		return waveMicrovolts.least
	}
	return waveMicrovolts.least * sigmaLevel / margin / typicalSigmaLevel
}

// isSlowWave judges a candidate's size, in a signal that is gain times as large as it should be.
func isSlowWave(c sleep.Candidate, gain float32) bool {
	wave, trough := c.Amplitude/gain, c.Strength/gain
	return waveMicrovolts.hold(wave) && troughMicrovolts.hold(trough) && crestMicrovolts.hold(wave-trough)
}
