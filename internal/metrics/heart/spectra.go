package heart

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"skill/internal/metrics/catalog"
)

// Bands of beat-interval variability, in Hz.
const (
	lowBandHz, highBandHz, highBandEndHz = 0.04, 0.15, 0.4
	coherentPeakEndHz                    = 0.26
	coherentBins                         = 3 // on each side of the peak: 0.015 Hz
)

const (
	slowestBreathHz, fastestBreathHz = 0.08, 0.7
	// minBreathShare of the modulation must lie about its peak.
	minBreathShare = 0.3
)

// spectra measures the rhythms with which the beats vary.
type spectra struct {
	lombScargle
	times, lengths, heights, levels []float64
}

func (s *spectra) measure(w *wave, intervals []interval, out *catalog.Values) {
	s.times, s.lengths, s.heights, s.levels = s.times[:0], s.lengths[:0], s.heights[:0], s.levels[:0]
	for _, i := range intervals {
		s.times = append(s.times, i.to)
		s.lengths = append(s.lengths, i.seconds())
		s.heights = append(s.heights, i.height)
		s.levels = append(s.levels, w.meanLevel(i.span))
	}
	s.setTimes(s.times)
	var lengths, heights, levels periodogram
	s.transform(s.lengths, &lengths)
	s.transform(s.heights, &heights)
	s.transform(s.levels, &levels)

	low, high := floats.Sum(lengths.band(lowBandHz, highBandHz)), floats.Sum(lengths.band(highBandHz, highBandEndHz))
	out.Set(catalog.LFHF, low/high)
	peak := floats.MaxIdx(lengths.band(lowBandHz, coherentPeakEndHz))
	out.Set(catalog.HRVCoherence, sumAround(lengths[:], peak)/(low+high))

	nyquistHz := float64(len(intervals)) / totalSeconds(intervals) / 2 // the beats sample the breath
	out.Set(catalog.RespiratoryRate, 60*breathHz(min(nyquistHz, fastestBreathHz), &lengths, &heights, &levels))
}

func sumAround(power []float64, peak int) float64 {
	return floats.Sum(power[max(0, peak-coherentBins):min(len(power), peak+coherentBins+1)])
}

// breathHz finds the rhythm that the modulations share, or NaN if none stands out.
func breathHz(limitHz float64, modulations ...*periodogram) float64 {
	var pooled periodogram
	band := pooled.band(slowestBreathHz, limitHz)
	first := binAt(slowestBreathHz)
	for _, modulation := range modulations {
		power := modulation.band(slowestBreathHz, limitHz)
		for bin := range power {
			power[bin] *= math.Pow(centreHz(float64(first+bin)), tilt)
		}
		floats.AddScaled(band, 1/floats.Sum(power), power)
	}
	peak := floats.MaxIdx(band)
	if !(sumAround(band, peak) >= share*floats.Sum(band)) {
		return math.NaN()
	}
	return centreHz(float64(first + peak))
}

var tilt, share = 1.0, 0.2
