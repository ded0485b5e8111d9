package derive

import (
	"math"

	"skill/internal/eeg"
)

const (
	// bridgeSeconds holds whole cycles of both 50 and 60 Hz, so a mean over it has no hum.
	bridgeSeconds = 0.1
	// maxMicrovolts is beyond any amplifier. Larger samples would overflow the features, and count as lost.
	maxMicrovolts = 1e7
)

func missing(sample float32) bool {
	return eeg.IsLost(sample) || math.Abs(float64(sample)) > maxMicrovolts
}

func lostShare(samples []float32) float64 {
	lost := 0
	for _, sample := range samples {
		if missing(sample) {
			lost++
		}
	}
	return float64(lost) / float64(len(samples))
}

// bridge draws a line across each run of lost samples, between the means of up to `reach` samples on its sides.
func bridge(samples []float32, reach int) {
	for from := 0; from < len(samples); from++ {
		if !missing(samples[from]) {
			continue
		}
		to := from
		for to < len(samples) && missing(samples[to]) {
			to++
		}
		before, after := meanOfKnown(samples[max(0, from-reach):from]), meanOfKnown(samples[to:min(len(samples), to+reach)])
		if from == 0 {
			before = after
		} else if to == len(samples) {
			after = before
		}
		for i := from; i < to; i++ {
			samples[i] = before + (after-before)*float32(i-from+1)/float32(to-from+1)
		}
		from = to
	}
}

func meanOfKnown(samples []float32) float32 {
	sum, count := 0.0, 0.0
	for _, sample := range samples {
		if !missing(sample) {
			sum, count = sum+float64(sample), count+1
		}
	}
	return float32(sum / count)
}
