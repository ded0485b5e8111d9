// Package dsp holds filters, resampling, spectra and vector kernels. It knows
// nothing of EEG. Frequencies and rates are in Hz. Types that own scratch
// memory are made once, allocate nothing afterwards, and serve one goroutine.
package dsp

import (
	"math"
	"math/cmplx"
)

// Biquad is the filter (B0 + B1/z + B2/z²) / (1 + A1/z + A2/z²).
type Biquad struct{ B0, B1, B2, A1, A2 float64 }

// Cascade is a filter made of biquads in series.
type Cascade []Biquad

// Gain gives the amplitude response of one pass at a frequency.
func (c Cascade) Gain(frequency, rate float64) float64 {
	delay := cmplx.Rect(1, -2*math.Pi*frequency/rate)
	gain := 1.0
	for _, s := range c {
		zeros := complex(s.B0, 0) + delay*(complex(s.B1, 0)+delay*complex(s.B2, 0))
		poles := 1 + delay*(complex(s.A1, 0)+delay*complex(s.A2, 0))
		gain *= cmplx.Abs(zeros / poles)
	}
	return gain
}

// ButterworthLowPass designs the filter of scipy.signal.butter. The order must
// be even, and the cutoff between 0 and half the rate.
func ButterworthLowPass(order int, cutoff, rate float64) Cascade {
	var c Cascade
	for _, pole := range prototypePoles(order) {
		c = append(c, section(pole*complex(prewarp(cutoff, rate), 0), zerosAtNyquist, 0, rate))
	}
	return c
}

// ButterworthHighPass is the counterpart of ButterworthLowPass.
func ButterworthHighPass(order int, cutoff, rate float64) Cascade {
	var c Cascade
	for _, pole := range prototypePoles(order) {
		c = append(c, section(pole*complex(prewarp(cutoff, rate), 0), zerosAtDC, rate/2, rate))
	}
	return c
}

// ButterworthBandPass designs the filter of scipy.signal.butter, which has
// twice as many poles as its order. The order must be even, and
// 0 < low < high < rate/2.
func ButterworthBandPass(order int, low, high, rate float64) Cascade {
	lowEdge, highEdge := prewarp(low, rate), prewarp(high, rate)
	centre := math.Atan(math.Sqrt(lowEdge*highEdge)) * rate / math.Pi
	var c Cascade
	for _, pole := range prototypePoles(order) {
		half := pole * complex((highEdge-lowEdge)/2, 0)
		spread := cmplx.Sqrt(half*half - complex(lowEdge*highEdge, 0))
		slow, fast := half-spread, half+spread
		if cmplx.Abs(slow) > cmplx.Abs(fast) {
			slow, fast = fast, slow
		}
		c = append(c, section(slow, zerosAtDC, centre, rate), section(fast, zerosAtNyquist, centre, rate))
	}
	return c
}

// prototypePoles gives one of each conjugate pair of the analog low-pass at 1 rad/s.
func prototypePoles(order int) []complex128 {
	poles := make([]complex128, order/2)
	for i := range poles {
		poles[i] = cmplx.Rect(1, math.Pi/2+math.Pi*float64(2*i+1)/float64(2*order))
	}
	return poles
}

// prewarp gives the analog frequency that the bilinear transform maps to a digital one.
func prewarp(frequency, rate float64) float64 { return math.Tan(math.Pi * frequency / rate) }

// Where a section's double zero lies on the unit circle.
const (
	zerosAtDC      = 1
	zerosAtNyquist = -1
)

// section turns an analog pole and its conjugate into a biquad with a gain of 1 at unityHz.
func section(analogPole complex128, zero, unityHz, rate float64) Biquad {
	pole := (1 + analogPole) / (1 - analogPole)
	s := Biquad{B0: 1, B1: -2 * zero, B2: 1, A1: -2 * real(pole), A2: real(pole * cmplx.Conj(pole))}
	gain := Cascade{s}.Gain(unityHz, rate)
	s.B0, s.B1, s.B2 = s.B0/gain, s.B1/gain, s.B2/gain
	return s
}
