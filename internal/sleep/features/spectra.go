package features

import (
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"skill/internal/sleep"
)

const (
	segmentSamples = 2 * sleep.Rate
	hopSamples     = segmentSamples / 2
	// Segments are centred on every whole second, so the first and the last are half zeros.
	segmentCount = sleep.EpochSeconds + 1

	// densityPerPower turns meanPower's V² into µV²/Hz: both sides of the spectrum,
	// over the Hann window's noise bandwidth of 1.5 bins, without the padding's zeros.
	densityPerPower = 2 / (1.5 * sleep.SpectrumBinHz) * segmentCount / sleep.EpochSeconds / (voltsPerMicrovolt * voltsPerMicrovolt)
)

// spectra is scipy.signal.stft with a Hann window of 2 s and its other defaults.
type spectra struct {
	fft          *fourier.FFT
	window       [segmentSamples]float64 // sums to 1
	segment      [segmentSamples]float64
	coefficients [hopSamples + 1]complex128
	power        [hopSamples + 1]float64
}

func newSpectra() *spectra {
	s := &spectra{fft: fourier.NewFFT(segmentSamples)}
	for i := range s.window {
		s.window[i] = (1 - math.Cos(2*math.Pi*float64(i)/segmentSamples)) / segmentSamples
	}
	return s
}

// meanPower gives each bin's squared size, averaged over the segments. It is valid until the next call.
func (s *spectra) meanPower(signal []float64) []float64 {
	clear(s.power[:])
	for segment := range segmentCount {
		for i, weight := range s.window {
			s.segment[i] = 0
			if at := (segment-1)*hopSamples + i; at >= 0 && at < len(signal) {
				s.segment[i] = weight * signal[at]
			}
		}
		for bin, z := range s.fft.Coefficients(s.coefficients[:], s.segment[:]) {
			s.power[bin] += (real(z)*real(z) + imag(z)*imag(z)) / segmentCount
		}
	}
	return s.power[:]
}
