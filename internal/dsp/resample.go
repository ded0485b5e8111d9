package dsp

import (
	"math"

	"github.com/viterin/vek/vek32"
)

const (
	stopBandDB = 70
	// resamplePhases is the number of steps into which the time between two
	// input samples is cut. From a whole rate to a power of two, none is rounded.
	resamplePhases = 1024
)

// Resampler changes the rate of signals of one length, by any ratio and without
// delay. Its Kaiser-windowed sinc stops all that lies above half the lower rate.
type Resampler struct {
	outputs []resampleTaps
	pad     int
	padded  []float32
}

// resampleTaps makes one output sample from the padded input.
type resampleTaps struct {
	first   int
	weights []float32
}

// NewResampler plans to turn n samples at one rate into m samples at another,
// which span no more time. Frequencies up to passHz, which is below half of
// either rate, are kept. The signal must outlast the filter: about 4 s divided
// by the Hz between passHz and half the lower rate.
func NewResampler(n int, fromRate float64, m int, toRate, passHz float64) *Resampler {
	pass, stop := passHz/fromRate, min(fromRate, toRate)/2/fromRate
	kaiserLength := (stopBandDB - 7.95) / (2.285 * 2 * math.Pi * (stop - pass))
	const block = 16 // vek is fastest on multiples of twice this
	half := block * int(math.Ceil(kaiserLength/2/block))
	r := &Resampler{outputs: make([]resampleTaps, m), pad: half + 1, padded: make([]float32, n+2*(half+1))}
	var kernels [resamplePhases][]float32
	for i := range r.outputs {
		position := int(math.Round(float64(i) * fromRate / toRate * resamplePhases))
		sample, phase := position/resamplePhases, position%resamplePhases
		if kernels[phase] == nil {
			kernels[phase] = sincKernel(half, float64(phase)/resamplePhases, (pass+stop)/2)
		}
		r.outputs[i] = resampleTaps{first: r.pad + sample - half + 1, weights: kernels[phase]}
	}
	return r
}

// Apply resamples src into dst, mirroring src at its ends.
func (r *Resampler) Apply(dst, src []float32) {
	copy(r.padded[r.pad:], src)
	mirror(r.padded, r.pad)
	for i, taps := range r.outputs {
		dst[i] = vek32.Dot(r.padded[taps.first:][:len(taps.weights)], taps.weights)
	}
}

// sincKernel gives 2·half weights for the instant that lies a fraction of a
// sample after the one at half-1. The cutoff is in cycles a sample.
func sincKernel(half int, fraction, cutoff float64) []float32 {
	const beta = 0.1102 * (stopBandDB - 8.7)
	weights := make([]float32, 2*half)
	for i := range weights {
		t := float64(i-half+1) - fraction
		sinc := 2 * math.Pi * cutoff
		if t != 0 {
			sinc = math.Sin(sinc*t) / t
		}
		weights[i] = float32(sinc * besselI0(beta*math.Sqrt(1-t*t/float64(half*half))))
	}
	vek32.DivNumber_Inplace(weights, vek32.Sum(weights))
	return weights
}

func besselI0(x float64) float64 {
	sum, term := 1.0, 1.0
	for k := 1.0; term > 1e-9*sum; k++ {
		term *= x * x / (4 * k * k)
		sum += term
	}
	return sum
}
