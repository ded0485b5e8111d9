package dsp

import (
	"math"
	"math/bits"
)

// Complex is a complex signal with its parts kept apart, as vector code needs them.
type Complex struct{ Re, Im []float32 }

// NewComplex makes n zeros.
func NewComplex(n int) Complex { return Complex{make([]float32, n), make([]float32, n)} }

// Swapped exchanges the parts, without copying. Transforming one swapped
// signal into another gives the inverse transform times the length.
func (c Complex) Swapped() Complex { return Complex{c.Im, c.Re} }

// FFT is the discrete Fourier transform of one length, in Pease's form: every
// stage moves its data alike, so one vector kernel serves them all.
type FFT struct {
	twiddles []Complex // for each stage
	position []int32   // where the last stage leaves each bin
	work     [2]Complex
}

// NewFFT plans a transform of n points: a power of two, from 16.
func NewFFT(n int) *FFT {
	if n < 16 || n&(n-1) != 0 {
		panic("dsp: an FFT's length must be a power of two, from 16")
	}
	stages := bits.TrailingZeros(uint(n))
	f := &FFT{position: make([]int32, n), work: [2]Complex{NewComplex(n), NewComplex(n)}}
	for stage := range stages {
		twiddles := NewComplex(n / 2)
		for j := range n / 2 {
			sin, cos := math.Sincos(-2 * math.Pi * float64(j>>stage<<stage) / float64(n))
			twiddles.Re[j], twiddles.Im[j] = float32(cos), float32(sin)
		}
		f.twiddles = append(f.twiddles, twiddles)
	}
	for bin := range f.position {
		f.position[bin] = int32(bits.Reverse32(uint32(bin)) >> (32 - stages))
	}
	return f
}

// Transform writes as many of the first bins of src's transform as dst holds.
// src has the planned length.
func (f *FFT) Transform(dst, src Complex) {
	n := len(f.position)
	src = Complex{src.Re[:n], src.Im[:n]} // the assembly checks no bounds
	for stage := range f.twiddles {
		butterflies(&f.work[stage%2], &src, &f.twiddles[stage])
		src = f.work[stage%2]
	}
	re, im := dst.Re, dst.Im[:len(dst.Re)]
	for bin, at := range f.position[:len(re)] {
		re[bin], im[bin] = src.Re[at], src.Im[at]
	}
}

// butterfliesGo is one stage: it interleaves the sum of src's two halves with
// their difference times the twiddles.
func butterfliesGo(dst, src, twiddles *Complex) {
	half := len(twiddles.Re)
	cos, sin := twiddles.Re, twiddles.Im[:half]
	lowRe, lowIm, highRe, highIm := src.Re[:half], src.Im[:half], src.Re[half:][:half], src.Im[half:][:half]
	outRe, outIm := dst.Re, dst.Im[:len(dst.Re)]
	for j := range cos {
		re, im := lowRe[j]-highRe[j], lowIm[j]-highIm[j]
		outRe[2*j], outIm[2*j] = lowRe[j]+highRe[j], lowIm[j]+highIm[j]
		outRe[2*j+1], outIm[2*j+1] = re*cos[j]-im*sin[j], re*sin[j]+im*cos[j]
	}
}
