package dsp_test

import (
	"fmt"
	"testing"

	"skill/internal/dsp"
	"skill/internal/dsp/dsptest"
)

const rate = 256

func TestFiltersMatchSciPy(t *testing.T) {
	reference := dsptest.LoadReference(t, "eeg_dsp.json")
	filters := map[string]dsp.Cascade{
		"band_pass": dsp.ButterworthBandPass(4, 0.5, 50, rate),
		"low_pass":  dsp.ButterworthLowPass(6, 10, rate),
		"high_pass": dsp.ButterworthHighPass(2, 30, rate),
		"notch":     {dsp.Notch(50, 2, rate)},
	}
	dsptest.BothPaths(t, func(t *testing.T) {
		for name, cascade := range filters {
			x := reference.Signal("x")
			dsp.NewZeroPhase(cascade, 100).Apply(x, x)
			dsptest.AllNear(t, name, x, reference[name], 1e-4)
		}
	})
}

func TestSpectraMatchSciPy(t *testing.T) {
	reference := dsptest.LoadReference(t, "eeg_dsp.json")
	dsptest.BothPaths(t, func(t *testing.T) {
		const bins = 64
		x, y := reference.Signal("x"), reference.Signal("y")
		welch := dsp.NewWelch(2*bins, rate)
		ofX, ofY := welch.NewSegments(len(x), bins), welch.NewSegments(len(y), bins)
		welch.Transform(ofX, x)
		welch.Transform(ofY, y)
		density, coherence := make([]float64, bins), make([]float64, bins)
		welch.Density(density, ofX)
		for bin := range coherence {
			coherence[bin] = dsp.Coherence(ofX, ofY, bin)
		}
		dsptest.AllNear(t, "density", density, reference["welch"], 1e-5)
		dsptest.AllNear(t, "coherence", coherence, reference["coherence"], 1e-5)
	})
}

func TestAnalyticMatchesSciPy(t *testing.T) {
	reference := dsptest.LoadReference(t, "eeg_dsp.json")
	dsptest.BothPaths(t, func(t *testing.T) {
		x := reference.Signal("x")
		got := dsp.NewComplex(len(x))
		dsp.NewAnalytic(len(x), dsp.ButterworthBandPass(4, 30, 45, rate)).Transform([]dsp.Complex{got}, x)
		dsptest.AllNear(t, "real part", got.Re, reference["analytic_re"], 0.005)
		dsptest.AllNear(t, "imaginary part", got.Im, reference["analytic_im"], 0.005)
	})
}

func TestDetrendMatchesNumPy(t *testing.T) {
	reference := dsptest.LoadReference(t, "eeg_dsp.json")
	dsptest.BothPaths(t, func(t *testing.T) {
		x := reference.Signal("x")
		dsp.NewDetrender(len(x)).Apply(x)
		dsptest.AllNear(t, "detrended", x, reference["detrended"], 1e-4)
	})
}

func TestResamplingMatchesSciPy(t *testing.T) {
	reference := dsptest.LoadReference(t, "eeg_dsp.json")
	dsptest.BothPaths(t, func(t *testing.T) {
		for _, from := range []int{128, 250, 500} {
			name, got := fmt.Sprint("from_", from), make([]float32, rate)
			dsp.NewResampler(from, float64(from), rate, rate, 0.2*float64(min(from, rate))+25).
				Apply(got, reference.Signal(fmt.Sprint("at_", from)))
			// Mirroring makes frequencies at the ends on which two filters may differ.
			const edge = 96
			dsptest.AllNear(t, name, got[edge:rate-edge], reference[name][edge:rate-edge], 0.02)
		}
	})
}
