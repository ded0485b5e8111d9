// Package scores derives the composite scores, the consciousness indices and
// the state patterns from an epoch's other metrics. They are formulas: none
// is fitted to, or validated against, what a person felt or did.
package scores

import (
	"math"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

// ID is stored with every epoch. It changes whenever a formula or a constant here does.
const ID = "formulas-1"

// The centres are the rounded medians of waking EEG, so that a typical epoch
// scores 0.5. training/score_centres.py measures them, and the
// formulas in the catalog repeat them.
const (
	typicalFocusRatio      = 0.36
	typicalRelaxationRatio = 0.29
	typicalEngagementRatio = 1.6
	typicalTAR             = 2.1
	typicalTBR             = 1.7
	typicalBAR             = 1.1
	typicalCentroid        = 6.7
	typicalTheta           = 0.19
	typicalAlpha           = 0.088
	typicalBeta            = 0.1
	typicalPAC             = 0.0013
	// noiseLempelZiv is the Lempel-Ziv complexity of white noise after the band-pass.
	noiseLempelZiv = 0.76
)

// steepness makes a ratio of twice its centre score 0.74, and one of half 0.26.
const steepness = 1.5

// Add computes the scores and consciousness indices. Each is absent if its inputs are.
func Add(values *catalog.Values, montage eeg.Montage, channels []eeg.ChannelReading) {
	v := values.OrNaN
	theta, alpha, beta, gamma := v(catalog.RelTheta), v(catalog.RelAlpha), v(catalog.RelBeta), v(catalog.RelGamma)
	tar, tbr, bar := above(v(catalog.TAR), typicalTAR), above(v(catalog.TBR), typicalTBR), above(v(catalog.BAR), typicalBAR)

	values.Set(catalog.Focus, squash(above(beta/(alpha+theta), typicalFocusRatio)))
	values.Set(catalog.Relaxation, squash(above(alpha/(beta+theta), typicalRelaxationRatio)))
	values.Set(catalog.Engagement, squash(above((beta+gamma)/alpha, typicalEngagementRatio)))
	values.Set(catalog.Meditation, meditation(values))
	values.Set(catalog.Drowsiness, squash(0.4*tar+0.4*tbr-0.4*above(v(catalog.SpectralCentroid), typicalCentroid)))
	values.Set(catalog.Mood, squash(0.6*v(catalog.FAA)-0.2*tar+0.2*bar))

	load := regionShare(montage, channels, eeg.Electrode.Frontal, eeg.Theta, theta) /
		regionShare(montage, channels, eeg.Electrode.Temporal, eeg.Alpha, alpha)
	faaOrZero, _ := values.Get(catalog.FAA)
	values.Set(catalog.CognitiveLoad, squash(above(load, typicalTAR)+0.1*faaOrZero-0.25*tbr))

	coupling := v(catalog.PAC) / (v(catalog.PAC) + typicalPAC)
	values.Set(catalog.ConsciousnessLZC, 100*math.Min(1, v(catalog.LempelZiv)/noiseLempelZiv))
	values.Set(catalog.Wakefulness, 100*(1-v(catalog.Drowsiness)))
	values.Set(catalog.Integration, 100*math.Cbrt(v(catalog.Coherence)*coupling*v(catalog.PSE)))
}

// above says how far a positive quantity lies above its centre, in log units.
func above(quantity, centre float64) float64 { return math.Log(quantity / centre) }

func squash(x float64) float64 { return 1 / (1 + math.Exp(-steepness*x)) }

// meditation is raised alpha, joined by stillness and heart coherence where the headset measures them.
func meditation(values *catalog.Values) float64 {
	const alphaWeight, bodyWeight = 0.6, 0.2
	sum, weight := alphaWeight*squash(above(values.OrNaN(catalog.RelAlpha), typicalAlpha)), alphaWeight
	for _, id := range []catalog.ID{catalog.Stillness, catalog.HRVCoherence} {
		if value, ok := values.Get(id); ok {
			sum, weight = sum+bodyWeight*value, weight+bodyWeight
		}
	}
	return sum / weight
}

// regionShare averages a band's share over a region's good electrodes, or gives the whole head's without any.
func regionShare(montage eeg.Montage, channels []eeg.ChannelReading, inRegion func(eeg.Electrode) bool, band eeg.Band, wholeHead float64) float64 {
	sum, count := 0.0, 0
	for i, channel := range channels {
		if share := channel.Power.Relative(band); inRegion(montage.Electrodes[i]) && !math.IsNaN(share) {
			sum, count = sum+share, count+1
		}
	}
	if count == 0 {
		return wholeHead
	}
	return sum / float64(count)
}
