package metrics

import (
	"math"

	"github.com/viterin/vek/vek32"

	"skill/internal/dsp"
	"skill/internal/eeg"
)

const (
	phaseBins     = 18
	couplingOrder = 4 // of the Butterworth band-passes
)

// coupling measures how the theta phase modulates the gamma amplitude.
type coupling struct {
	analytic *dsp.Analytic
	bands    [2]dsp.Complex // theta, gamma
	square   []float32
	size     [2][]float32
}

func newCoupling() *coupling {
	const n = eeg.WindowSamples
	filter := func(band eeg.Band) dsp.Cascade {
		return dsp.ButterworthBandPass(couplingOrder, float64(bands[band].lowHz), float64(bands[band].highHz), eeg.WindowRate)
	}
	return &coupling{
		analytic: dsp.NewAnalytic(n, filter(eeg.Theta), filter(eeg.Gamma)),
		bands:    [2]dsp.Complex{dsp.NewComplex(n), dsp.NewComplex(n)},
		square:   make([]float32, n),
		size:     [2][]float32{make([]float32, n), make([]float32, n)},
	}
}

// modulationIndex gives the index of Tort et al. (2010), "Measuring
// phase-amplitude coupling between neuronal oscillations of different
// frequencies": the Kullback-Leibler distance from uniform of the mean gamma
// amplitude in 18 bins of theta phase, over ln 18. It is 0 without coupling,
// about 0.1 for a fully modulated sine, and NaN if a bin stays empty.
func (c *coupling) modulationIndex(x []float32) float64 {
	c.analytic.Transform(c.bands[:], x)
	for i, band := range c.bands {
		vek32.Mul_Into(c.size[i], band.Re, band.Re)
		vek32.Add_Inplace(c.size[i], vek32.Mul_Into(c.square, band.Im, band.Im))
		vek32.Sqrt_Inplace(c.size[i])
	}
	theta, thetaSize, gammaSize := c.bands[0], c.size[0], c.size[1]
	var amplitude, count [phaseBins]float64
	for i, size := range thetaSize {
		bin := phaseBin(theta.Re[i], theta.Im[i], size)
		amplitude[bin] += float64(gammaSize[i])
		count[bin]++
	}
	for bin := range amplitude {
		amplitude[bin] /= count[bin]
	}
	return 1 - dsp.Entropy(amplitude[:])
}

// phaseBin gives a number to each 20° of phase, though not in their order. It
// compares cosines by their signs, as an arc tangent would cost more than all the rest.
func phaseBin(re, im, size float32) uint32 {
	const cos20, cos40, cos60, cos80 = 0.93969262, 0.76604444, 0.5, 0.17364818
	negative := func(x float32) uint32 { return math.Float32bits(x) >> 31 }
	bin := phaseBins / 2 * negative(im)
	edge20, edge40, edge60, edge80 := cos20*size, cos40*size, cos60*size, cos80*size
	bin += negative(re-edge20) + negative(re-edge40) + negative(re-edge60) + negative(re-edge80)
	return bin + negative(re+edge80) + negative(re+edge60) + negative(re+edge40) + negative(re+edge20)
}
