// Package events finds spindles, slow waves and K-complexes in two steps, so
// that a night can be reported without its samples. A Detector keeps a few
// candidates of each epoch, and Select judges them by the stages and by the
// rest of the night.
package events

import (
	"math"

	"skill/internal/sleep"
)

// What sleep.Findings.Background holds, in µV. The places are stored.
const (
	sigmaLevel  = iota // the mean of the sigma band's moving RMS
	sigmaSpread        // its standard deviation, without the highest and lowest tenth
)

const (
	longestSignal = sleep.LeadSamples + sleep.EpochSamples
	// handoverSeconds before an epoch's end, wave forms start to belong to the
	// next epoch. Both epochs then see equally far to each side of the border.
	handoverSeconds = sleep.LeadSamples / 2.0 / sleep.Rate
)

// Detector finds the candidates of epochs. It serves one goroutine.
type Detector struct {
	spindles  *spindleFinder
	slowWaves *slowWaveFinder
	found     []sleep.Candidate
}

// NewDetector makes a Detector.
func NewDetector() *Detector {
	return &Detector{spindles: newSpindleFinder(), slowWaves: newSlowWaveFinder()}
}

// Find measures one epoch, in µV at sleep.Rate and high-passed at 0.3 Hz without
// delay: sleep.EpochSamples, after up to sleep.LeadSamples of the epoch before.
// The result depends on the signal alone, and is the caller's to keep. A wave
// form whose middle lies in the last 2.5 s is left to the next epoch.
// A signal of another length, or with a sample that is not finite, has no findings.
func (d *Detector) Find(signal []float32) sleep.Findings {
	var findings sleep.Findings
	if len(signal) < sleep.EpochSamples || len(signal) > longestSignal || !finite(signal) {
		return findings
	}
	level, spread := d.spindles.measure(signal)
	findings.Background[sigmaLevel], findings.Background[sigmaSpread] = float32(level), float32(spread)
	d.found = d.spindles.appendCandidates(d.found[:0], spindleThreshold(level, spread))
	d.found = d.slowWaves.appendCandidates(d.found, signal, level)

	lead := float32(len(signal)-sleep.EpochSamples) / sleep.Rate
	for _, candidate := range d.found {
		candidate.Offset -= lead
		if at := middle(candidate); at >= -handoverSeconds && at < sleep.EpochSeconds-handoverSeconds {
			findings.Candidates = append(findings.Candidates, candidate)
		}
	}
	return findings
}

// middle is in seconds from the start of the candidate's epoch.
func middle(c sleep.Candidate) float64 { return float64(c.Offset + c.Duration/2) }

func finite(signal []float32) bool {
	sum := 0.0
	for _, sample := range signal {
		sum += float64(sample)
	}
	return !math.IsNaN(sum) && !math.IsInf(sum, 0)
}

// appendCrossings appends the first sample after each change of sign.
func appendCrossings(crossings []int, x []float32) []int {
	for i := 1; i < len(x); i++ {
		if (x[i-1] < 0) != (x[i] < 0) {
			crossings = append(crossings, i)
		}
	}
	return crossings
}

// crossingSeconds times a crossing to less than a sample.
func crossingSeconds(x []float32, crossing int) float32 {
	return (float32(crossing) - x[crossing]/(x[crossing]-x[crossing-1])) / sleep.Rate
}
