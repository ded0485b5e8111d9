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
)

const (
	slowestBreathHz, fastestBreathHz = 0.08, 0.7
	// Below pressureWaveEndHz, blood pressure has a rhythm of its own. A peak
	// there is a breath only if it dominates, and rules the pulse's height too.
	pressureWaveEndHz = 0.13
	// The shares of the modulation that must lie about its peak.
	minBreathShare, minSlowBreathShare = 0.25, 0.45
)

// modulation is one property of the beats over time.
type modulation struct {
	series []float64
	power  periodogram
}

// spectra measures the rhythms with which the beats vary.
type spectra struct {
	lombScargle
	// Breathing moves all three: the interval, the pulse's height and the steady level.
	length, height, level modulation
	pooled                periodogram
}

func (s *spectra) measure(w *wave, intervals []interval, out *catalog.Values) {
	s.setTimes(intervals)
	s.analyse(&s.length, intervals, interval.seconds)
	s.analyse(&s.height, intervals, func(i interval) float64 { return i.height })
	s.analyse(&s.level, intervals, func(i interval) float64 { return w.meanLevel(i.span) })

	power := &s.length.power
	low, high := floats.Sum(power.band(lowBandHz, highBandHz)), floats.Sum(power.band(highBandHz, highBandEndHz))
	out.Set(catalog.LFHF, low/high)
	peak := floats.MaxIdx(power.band(lowBandHz, coherentPeakEndHz))
	out.Set(catalog.HRVCoherence, sumAround(power.band(lowBandHz, highBandEndHz), peak)/(low+high))

	nyquistHz := float64(len(intervals)) / totalSeconds(intervals) / 2 // the beats sample the breath
	out.Set(catalog.RespiratoryRate, 60*s.breathHz(min(nyquistHz, fastestBreathHz)))
}

func (s *spectra) analyse(m *modulation, intervals []interval, property func(interval) float64) {
	m.series = m.series[:0]
	for _, i := range intervals {
		m.series = append(m.series, property(i))
	}
	s.transform(m.series, &m.power)
}

// breathHz finds the rhythm that the modulations share, or NaN if none stands out.
func (s *spectra) breathHz(limitHz float64) float64 {
	clear(s.pooled[:])
	for _, m := range [...]*modulation{&s.length, &s.height, &s.level} {
		power := m.power.band(slowestBreathHz, limitHz)
		floats.AddScaled(s.pooled.band(slowestBreathHz, limitHz), 1/floats.Sum(power), power)
	}
	heightHz, _ := s.height.power.peak(slowestBreathHz, limitHz)
	if hz, share := s.pooled.peak(slowestBreathHz, limitHz); share >= minSlowBreathShare && heightHz < pressureWaveEndHz {
		return hz
	}
	if hz, share := s.pooled.peak(pressureWaveEndHz, limitHz); share >= minBreathShare {
		return hz
	}
	return math.NaN()
}
