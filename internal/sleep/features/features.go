// Package features computes the 34 numbers that the stager knows of an epoch.
// They are those of the public Sleep-EDF feature table that it is trained on,
// and so are taken in volts:
//
//	0-23   for the db4 wavelet levels A5, D5, D4, D3, D2 and D1: energy, its logarithm, entropy, variance
//	24-28  share of the power in 0.5-4, 4-8, 8-13, 13-30 and 30-45 Hz, both edges included
//	29-30  entropy of the spectrum in nats; the frequency below which 95% of it lies
//	31-33  delta / beta, theta / alpha, (delta + theta) / (alpha + beta)
package features

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"skill/internal/sleep"
)

const (
	voltsPerMicrovolt = 1e-6
	// guard is the table's protection from zero. In V² it is not negligible, so it is part of the definitions.
	guard = 1e-12
)

// Extractor holds scratch memory. One goroutine uses it.
type Extractor struct {
	volts    []float64
	wavelets wavelets
	spectra  *spectra
}

// NewExtractor makes an Extractor.
func NewExtractor() *Extractor {
	return &Extractor{volts: make([]float64, sleep.EpochSamples), spectra: newSpectra()}
}

// Extract measures sleep.EpochSamples values in µV.
func (e *Extractor) Extract(microvolts []float32) (features sleep.Features, spectrum sleep.Spectrum) {
	for i, sample := range microvolts {
		e.volts[i] = float64(sample) * voltsPerMicrovolt
	}
	numbers := make([]float64, 0, sleep.FeatureCount)
	for _, level := range e.wavelets.decompose(e.volts) {
		numbers = appendLevel(numbers, level)
	}
	power := e.spectra.meanPower(e.volts)
	for i, number := range appendSpectral(numbers, power) {
		features[i] = float32(number)
	}
	for bin := range spectrum {
		spectrum[bin] = float32(power[bin+1] * densityPerPower)
	}
	return features, spectrum
}

// appendLevel squares the coefficients in place.
func appendLevel(numbers, coefficients []float64) []float64 {
	count := float64(len(coefficients))
	mean := floats.Sum(coefficients) / count
	floats.Mul(coefficients, coefficients)
	energy := floats.Sum(coefficients)
	return append(numbers, energy, math.Log(energy+guard), entropy(coefficients), max(0, energy/count-mean*mean))
}

func appendSpectral(numbers, power []float64) []float64 {
	band := func(low, high float64) float64 {
		return floats.Sum(power[int(low/sleep.SpectrumBinHz) : int(high/sleep.SpectrumBinHz)+1])
	}
	delta, theta, alpha, beta, gamma := band(0.5, 4), band(4, 8), band(8, 13), band(13, 30), band(30, 45)
	total, edge := floats.Sum(power), 0
	for below := power[0]; below < 0.95*total && edge+1 < len(power); below += power[edge] {
		edge++
	}
	return append(numbers,
		delta/total, theta/total, alpha/total, beta/total, gamma/total, entropy(power), float64(edge)*sleep.SpectrumBinHz,
		delta/(beta+guard), theta/(alpha+guard), (delta+theta)/(alpha+beta+guard))
}

func entropy(weights []float64) (nats float64) {
	total := floats.Sum(weights) + guard
	for _, weight := range weights {
		nats -= weight / total * math.Log(weight/total+guard)
	}
	return nats
}
