package dsp_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"skill/internal/dsp"
	"skill/internal/dsp/dsptest"
)

func ExampleButterworthBandPass() {
	band := dsp.ButterworthBandPass(4, 8, 13, 256)
	for _, hz := range []float64{4, 8, 10, 13} {
		fmt.Printf("%g Hz: %.3f\n", hz, band.Gain(hz, 256))
	}
	// Output:
	// 4 Hz: 0.003
	// 8 Hz: 0.707
	// 10 Hz: 1.000
	// 13 Hz: 0.707
}

func TestFFTMatchesGonum(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		for n := 16; n <= 4096; n *= 2 {
			x := dsp.Complex{Re: dsptest.Sample(n, 1, dsptest.White(1, 1)), Im: dsptest.Sample(n, 1, dsptest.White(1, 2))}
			exact, wantRe, wantIm := make([]complex128, n), make([]float64, n), make([]float64, n)
			for i := range exact {
				exact[i] = complex(float64(x.Re[i]), float64(x.Im[i]))
			}
			for i, bin := range fourier.NewCmplxFFT(n).Coefficients(nil, exact) {
				wantRe[i], wantIm[i] = real(bin), imag(bin)
			}
			got := dsp.NewComplex(n)
			dsp.NewFFT(n).Transform(got, x)
			dsptest.AllNear(t, fmt.Sprint("real part of ", n), got.Re, wantRe, 1e-4)
			dsptest.AllNear(t, fmt.Sprint("imaginary part of ", n), got.Im, wantIm, 1e-4)
		}
	})
}

func TestZeroPhaseTakesSignalsShorterThanItsPad(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		filter := dsp.NewZeroPhase(dsp.ButterworthLowPass(4, 10, rate), 100)
		filter.Apply(nil, nil)
		for _, n := range []int{1, 2, 50, 300, 3} {
			steady, got := slices.Repeat([]float32{7}, n), make([]float32, n)
			filter.Apply(got, steady)
			dsptest.AllNear(t, fmt.Sprint(n, " samples"), got, steady, 1e-5)
		}
	})
}

func TestResamplingKeepsThePassBandAndStopsAliases(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		for _, from := range []float64{100, 125, 199.8, 220, 257, 512, 1000.5, 20000} {
			const seconds, edge = 3, rate / 2
			n, pass := int(math.Round(seconds*from)), min(0.45*from, 80)
			kept := []dsptest.Wave{dsptest.Sine(1, 1, 0), dsptest.Sine(1, pass, 1)}
			waves := slices.Clone(kept)
			for _, hz := range []float64{128.2, 246, 2000} {
				if hz < from/2 {
					waves = append(waves, dsptest.Sine(10, hz, 2))
				}
			}
			got, want := make([]float32, seconds*rate), dsptest.Sample(seconds*rate, rate, kept...)
			dsp.NewResampler(n, from, len(got), rate, pass).Apply(got, dsptest.Sample(n, from, waves...))
			dsptest.AllNear(t, fmt.Sprint("from ", from), got[edge:len(got)-edge], want[edge:len(got)-edge], 0.005)
		}
	})
}

func TestToneTrackerFindsAndRemovesASine(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		for _, c := range []struct{ rate, tuned, actual float64 }{{256, 50, 50.3}, {125, 60, 59.9}, {250, 180, 179.5}} {
			n := int(5 * c.rate)
			tracker := dsp.NewToneTracker(n, int(c.rate/2), c.rate)
			rest := dsptest.Sine(20, 10, 0)
			x := dsptest.Sample(n, c.rate, dsptest.Sine(1000, c.actual, 1), rest)
			tracker.Tune(c.tuned)
			tracker.Tune(tracker.Fit(x).Frequency)
			tone := tracker.Fit(x)
			dsptest.Near(t, "frequency", tone.Frequency, c.actual, 0.002)
			dsptest.Near(t, "power", tone.Power, 500000, 100)
			dsptest.Near(t, "steadiness", tone.Steadiness, 1, 0.001)
			tracker.Subtract(x)
			dsptest.AllNear(t, "remainder", x, dsptest.Sample(n, c.rate, rest), 0.2)

			if noise := tracker.Fit(dsptest.Sample(n, c.rate, dsptest.White(10, 1))); noise.Steadiness > 0.6 {
				t.Errorf("noise has a steadiness of %g", noise.Steadiness)
			}
		}
	})
}
