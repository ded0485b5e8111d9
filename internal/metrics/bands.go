package metrics

import (
	"math"

	"github.com/viterin/vek"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

// Welch's segments last 2 s, so a window has four, and bins are 0.5 Hz wide.
const (
	binsPerHz      = 2
	segmentSamples = binsPerHz * eeg.WindowRate

	lowestHz = 1
	eegHz    = 45
	wideHz   = 80
	eegBins  = eegHz * binsPerHz
	wideBins = wideHz * binsPerHz

	// mainsMarginHz is how near to 50 or 60 Hz a bin may not be to count as high gamma.
	mainsMarginHz = 2
	// minNoiseHz is the bandwidth below which too little lies above the EEG to tell the noise.
	minNoiseHz = 50
)

// bands gives each band's edges, of which it holds the lower, and its metrics.
var bands = [eeg.BandCount]struct {
	lowHz, highHz      int
	absolute, relative catalog.ID
}{
	eeg.Delta:     {lowestHz, 4, catalog.AbsDelta, catalog.RelDelta},
	eeg.Theta:     {4, 8, catalog.AbsTheta, catalog.RelTheta},
	eeg.Alpha:     {8, 13, catalog.AbsAlpha, catalog.RelAlpha},
	eeg.Beta:      {13, 30, catalog.AbsBeta, catalog.RelBeta},
	eeg.Gamma:     {30, eegHz, catalog.AbsGamma, catalog.RelGamma},
	eeg.HighGamma: {eegHz, wideHz, catalog.AbsHighGamma, catalog.RelHighGamma},
}

var unmeasuredPowers = eeg.UnmeasuredPowers()

// measureBands gives a channel's band powers in µV², by Welch's method, and
// adds the channel to the means and to the shared spectrum.
//
// Its SNR is 10 log10(P(1-45 Hz) / noise) in dB, where the noise is the hum
// that was removed and all that lies in 45-80 Hz, as far as the source reaches.
func (a *Analyzer) measureBands(w *eeg.Window, channel int, mean *channelMean, shape *spectrum) eeg.BandPowers {
	ch := &w.Channels[channel]
	var density spectrum
	a.welch.Transform(a.segments[channel], ch.Samples)
	a.welch.Density(density[:], a.segments[channel])
	powers := unmeasuredPowers
	for band := range eeg.HighGamma {
		powers[band] = power(density[:], bands[band].lowHz, bands[band].highHz)
	}
	total := power(density[:], lowestHz, eegHz)
	if total > 0 {
		vek.DivNumber_Inplace(density[:], total)
		vek.Add_Inplace(shape[:], density[:])
	}

	if w.Bandwidth >= minNoiseHz {
		var wide [wideBins]float64
		a.welch.Transform(a.wide, ch.Wide)
		a.welch.Density(wide[:], a.wide)
		noise := ch.MainsPower + power(wide[:], eegHz, min(wideHz, int(w.Bandwidth)))
		mean.add(catalog.SNR, 10*math.Log10(total/noise))
		if w.Bandwidth >= wideHz {
			powers[eeg.HighGamma] = highGamma(&wide)
		}
	}
	mean.addBands(powers)
	return powers
}

func (m *channelMean) addBands(powers eeg.BandPowers) {
	for band := range eeg.BandCount {
		m.addPower(bands[band].absolute, powers[band])
		m.add(bands[band].relative, powers.Relative(band))
	}
}

func power(density []float64, lowHz, highHz int) float64 {
	return vek.Sum(density[lowHz*binsPerHz:highHz*binsPerHz]) / binsPerHz
}

// highGamma leaves out both mains frequencies, so that it means the same everywhere.
func highGamma(density *[wideBins]float64) float64 {
	var sum float64
	for bin := eegBins; bin < wideBins; bin++ {
		if hz := frequencyOf(bin); math.Abs(hz-50) > mainsMarginHz && math.Abs(hz-60) > mainsMarginHz {
			sum += density[bin]
		}
	}
	return sum / binsPerHz
}

func frequencyOf(bin int) float64 { return float64(bin) / binsPerHz }

// setRatios divides the mean relative powers, so that the ratios agree with them.
func setRatios(out *catalog.Values) {
	delta, theta := out.OrNaN(catalog.RelDelta), out.OrNaN(catalog.RelTheta)
	alpha, beta := out.OrNaN(catalog.RelAlpha), out.OrNaN(catalog.RelBeta)
	out.Set(catalog.TAR, theta/alpha)
	out.Set(catalog.BAR, beta/alpha)
	out.Set(catalog.DTR, delta/theta)
	out.Set(catalog.TBR, theta/beta)
}
