package metrics

import (
	"math"

	"skill/internal/dsp"
	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

// measurePairs compares the hemispheres, at the pairs whose sides are both Good.
func (a *Analyzer) measurePairs(w *eeg.Window, channels []eeg.ChannelReading, out *catalog.Values) {
	setAsymmetry(a.montage, channels, out)
	if p := a.montage.LateralPair; p != nil && w.Channels[p.Left].Good && w.Channels[p.Right].Good {
		out.Set(catalog.Coherence, alphaCoherence(a.segments[p.Left], a.segments[p.Right]))
	}
}

// setAsymmetry needs only the powers.
//
// Frontal alpha asymmetry is ln(right alpha) - ln(left alpha). Laterality is
// (right - left) / (right + left) of alpha, -1 to 1, averaged over the pairs.
func setAsymmetry(montage eeg.Montage, channels []eeg.ChannelReading, out *catalog.Values) {
	good := func(p *eeg.Pair) bool { return p != nil && channels[p.Left].Good() && channels[p.Right].Good() }
	alpha := func(p *eeg.Pair) (left, right float64) {
		return channels[p.Left].Power[eeg.Alpha], channels[p.Right].Power[eeg.Alpha]
	}
	if pair := montage.FrontalPair; good(pair) {
		left, right := alpha(pair)
		out.Set(catalog.FAA, math.Log(right/left))
	}
	var sum, count float64
	for _, pair := range montage.Pairs {
		if good(&pair) {
			left, right := alpha(&pair)
			sum, count = sum+(right-left)/(right+left), count+1
		}
	}
	out.Set(catalog.Laterality, sum/count)
}

// alphaCoherence gives the mean magnitude-squared coherence of the bins in 8-13
// Hz, 0-1. With only four segments, unrelated signals give about 0.26, not 0.
func alphaCoherence(left, right dsp.Segments) float64 {
	from, to := bands[eeg.Alpha].lowHz*binsPerHz, bands[eeg.Alpha].highHz*binsPerHz
	var sum float64
	for bin := from; bin < to; bin++ {
		sum += dsp.Coherence(left, right, bin)
	}
	return sum / float64(to-from)
}
