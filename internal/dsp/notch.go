package dsp

import "math"

// Notch designs the filter of scipy.signal.iirnotch: no gain at the frequency,
// and half the power at two points that lie width apart.
func Notch(frequency, width, rate float64) Biquad {
	gain := 1 / (1 + prewarp(width, rate))
	middle := -2 * gain * math.Cos(2*math.Pi*frequency/rate)
	return Biquad{B0: gain, B1: middle, B2: gain, A1: middle, A2: 2*gain - 1}
}
