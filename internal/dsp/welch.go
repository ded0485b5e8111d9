package dsp

import (
	"math"

	"github.com/viterin/vek/vek32"
)

// Welch estimates spectra by averaging the periodograms of Hann-windowed
// segments that overlap by half (Welch 1967). It matches scipy.signal.welch
// without detrending.
type Welch struct {
	fft     *FFT
	window  []float32
	segment Complex
	scale   float64
}

// NewWelch plans for segments of a length that NewFFT accepts. Bin k lies at k·rate/segment Hz.
func NewWelch(segment int, rate float64) *Welch {
	w := &Welch{fft: NewFFT(segment), window: hann(segment), segment: NewComplex(segment)}
	w.scale = 2 / (rate * float64(segment) * MeanSquare(w.window))
	return w
}

// Segments holds the first bins of the transform of each segment of a signal.
type Segments []Complex

// NewSegments makes room for a signal of n samples, and for bins below half the rate.
func (w *Welch) NewSegments(n, bins int) Segments {
	segments := make(Segments, 2*n/len(w.window)-1)
	for i := range segments {
		segments[i] = NewComplex(bins)
	}
	return segments
}

// Transform fills dst from a signal of the length that dst was made for.
func (w *Welch) Transform(dst Segments, x []float32) {
	n := len(w.window)
	for i, bins := range dst {
		vek32.Mul_Into(w.segment.Re, x[i*n/2:][:n], w.window)
		w.fft.Transform(bins, w.segment)
	}
}

// Density writes the one-sided power spectral density of the first len(dst)
// bins, in the signal's unit squared per Hz.
func (w *Welch) Density(dst []float64, segments Segments) {
	clear(dst)
	scale := w.scale / float64(len(segments))
	for _, s := range segments {
		re, im := s.Re[:len(dst)], s.Im[:len(dst)]
		for bin := range dst {
			dst[bin] += scale * float64(re[bin]*re[bin]+im[bin]*im[bin])
		}
	}
	dst[0] /= 2 // it has no negative twin
}

// Coherence gives the magnitude-squared coherence |Pxy|² / (Pxx·Pyy) of two
// signals in one bin: 0-1, or NaN if either has no power there.
func Coherence(x, y Segments, bin int) float64 {
	var cross complex128
	var powerX, powerY float64
	for i := range x {
		a := complex(float64(x[i].Re[bin]), float64(x[i].Im[bin]))
		b := complex(float64(y[i].Re[bin]), -float64(y[i].Im[bin]))
		cross += a * b
		powerX, powerY = powerX+squaredAbs(a), powerY+squaredAbs(b)
	}
	return squaredAbs(cross) / (powerX * powerY)
}

func squaredAbs(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// hann gives the periodic Hann window, whose centre is sample n/2.
func hann(n int) []float32 {
	window := make([]float32, n)
	for i := range window {
		window[i] = float32(0.5 - 0.5*math.Cos(2*math.Pi*float64(i)/float64(n)))
	}
	return window
}
