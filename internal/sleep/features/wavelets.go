package features

import "slices"

const waveletDepth = 5

// daubechies4 is the scaling filter of Daubechies's wavelet with four vanishing moments.
var daubechies4 = [8]float64{
	0.2303778133088965, 0.7148465705529157, 0.6308807679298589, -0.027983769416859854,
	-0.18703481171909309, 0.030841381835560764, 0.0328830116668852, -0.010597401785069032,
}

// wavelets is a discrete wavelet transform with the signal mirrored about its ends.
type wavelets struct {
	levels   [waveletDepth + 1][]float64
	mirrored []float64
}

// decompose gives the approximation, then the details from coarse to fine. They are valid until the next call.
func (w *wavelets) decompose(signal []float64) [waveletDepth + 1][]float64 {
	const taps = len(daubechies4)
	for level := waveletDepth; level > 0; level-- {
		w.mirrored = append(append(append(w.mirrored[:0], signal[:taps-1]...), signal...), signal[len(signal)-taps+1:]...)
		slices.Reverse(w.mirrored[:taps-1])
		slices.Reverse(w.mirrored[len(w.mirrored)-taps+1:])
		smooth, detail := w.levels[0][:0], w.levels[level][:0]
		for first := 1; first+taps <= len(w.mirrored); first += 2 {
			low, high, sign := 0.0, 0.0, 1.0
			for i, sample := range w.mirrored[first : first+taps] {
				low, high, sign = low+sample*daubechies4[i], high+sign*sample*daubechies4[taps-1-i], -sign
			}
			smooth, detail = append(smooth, low), append(detail, high)
		}
		w.levels[0], w.levels[level], signal = smooth, detail, smooth
	}
	return w.levels
}
