package metrics

import (
	"math"

	"github.com/viterin/vek"

	"skill/internal/dsp"
	"skill/internal/metrics/catalog"
)

// spectrum is a power density below 45 Hz. Its shape is read from 1 Hz, and its scale does not matter.
type spectrum [eegBins]float64

const firstBin = lowestHz * binsPerHz

func (s *spectrum) describe(out *catalog.Values) {
	out.Set(catalog.APF, s.alphaPeak())
	out.Set(catalog.SEF95, s.edge(0.95))
	out.Set(catalog.SpectralCentroid, s.centroid())
	out.Set(catalog.PSE, s.entropy())
	out.Set(catalog.BPS, s.slope())
}

// alphaPeak gives the frequency in Hz of the highest local maximum in 7.5-12.5
// Hz, at the top of the parabola through the logarithms of its bin and the two
// beside it. It is NaN if there is none, or only one too faint to be more than leakage.
func (s *spectrum) alphaPeak() float64 {
	const first, last, minShare = 7.5 * binsPerHz, 12.5 * binsPerHz, 1e-4
	peak, height := math.NaN(), minShare*vek.Sum(s[firstBin:])
	for bin := int(first); bin <= int(last); bin++ {
		if s[bin] > height && s[bin] > s[bin-1] && s[bin] >= s[bin+1] {
			rise, fall := math.Log(s[bin]/s[bin-1]), math.Log(s[bin]/s[bin+1])
			peak, height = frequencyOf(bin)+(rise-fall)/(rise+fall)/2/binsPerHz, s[bin]
		}
	}
	return peak
}

// edge gives the spectral edge frequency in Hz, below which a share of the
// power lies. Each bin's power is spread evenly over its width.
func (s *spectrum) edge(share float64) float64 {
	left := share * vek.Sum(s[firstBin:])
	for bin := firstBin; bin < len(s); bin++ {
		if s[bin] >= left {
			return frequencyOf(bin) + (left/s[bin]-0.5)/binsPerHz
		}
		left -= s[bin]
	}
	return math.NaN()
}

// centroid gives Σ f·P(f) / Σ P(f), in Hz.
func (s *spectrum) centroid() float64 {
	var moment float64
	for bin := firstBin; bin < len(s); bin++ {
		moment += frequencyOf(bin) * s[bin]
	}
	return moment / vek.Sum(s[firstBin:])
}

// entropy gives the spectral entropy of Inouye et al. (1991), "Quantification of
// EEG irregularity by use of the entropy of the power spectrum": -Σ p ln p over
// the bins' shares, divided by its maximum. It is near 1 for white noise.
func (s *spectrum) entropy() float64 { return dsp.Entropy(s[firstBin:]) }

// slope gives the least-squares slope of ln P against ln f from 2 to 40 Hz:
// 0 for white noise, -1 for 1/f noise.
func (s *spectrum) slope() float64 {
	const first, last = 2 * binsPerHz, 40 * binsPerHz
	var logHz, logPower [last - first + 1]float64
	for i := range logHz {
		logHz[i], logPower[i] = math.Log(frequencyOf(first+i)), math.Log(s[first+i])
	}
	return dsp.Slope(logHz[:], logPower[:])
}
