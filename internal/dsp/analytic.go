package dsp

import (
	"math/bits"

	"github.com/viterin/vek/vek32"
)

// Analytic gives the analytic signal, whose angle is the phase and whose size
// is the envelope, of several bands of one signal. Each equals a zero-phase
// filter and then scipy.signal.hilbert, at the cost of one transform.
type Analytic struct {
	fft      *FFT
	gains    [][]float32 // for each band, at the positive frequencies
	padded   []float32
	signal   Complex
	spectrum Complex // positive frequencies
	filtered Complex
}

// NewAnalytic plans for signals of n samples, from 16, and a band-pass filter for each band.
func NewAnalytic(n int, bands ...Cascade) *Analytic {
	size := 1 << bits.Len(uint(n+n/4))
	a := &Analytic{
		fft: NewFFT(size), padded: make([]float32, size+n%2),
		signal: NewComplex(size), spectrum: NewComplex(size / 2), filtered: NewComplex(size),
	}
	for _, band := range bands {
		gains := make([]float32, size/2)
		for bin := range gains {
			gain := band.Gain(float64(bin), float64(size))
			gains[bin] = float32(2 * gain * gain / float64(size))
		}
		a.gains = append(a.gains, gains)
	}
	return a
}

// Transform writes the analytic signal of each band of x into dst.
func (a *Analytic) Transform(dst []Complex, x []float32) {
	pad := (len(a.padded) - len(x)) / 2
	copy(a.padded[pad:], x)
	mirror(a.padded, pad)
	// The transform is circular: with the first pad at the end, x comes out first.
	rest := copy(a.signal.Re, a.padded[pad:len(a.signal.Re)])
	copy(a.signal.Re[rest:], a.padded)
	a.fft.Transform(a.spectrum, a.signal)
	for band, gains := range a.gains {
		vek32.Mul_Into(a.filtered.Re, a.spectrum.Re, gains)
		vek32.Mul_Into(a.filtered.Im, a.spectrum.Im, gains)
		a.fft.Transform(dst[band].Swapped(), a.filtered.Swapped())
	}
}
