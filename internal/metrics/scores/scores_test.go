package scores

import (
	"fmt"
	"maps"
	"math"
	"testing"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/testkit"
)

type numbers = map[catalog.ID]float64

func valuesOf(layers ...numbers) catalog.Values {
	var values catalog.Values
	for _, layer := range layers {
		for id, number := range layer {
			values.Set(id, number)
		}
	}
	return values
}

func scored(layers ...numbers) catalog.Values {
	values := valuesOf(layers...)
	Add(&values, eeg.Montage{}, nil)
	return values
}

func TestEachScoreIsAHalfAtItsCentreAndMovesBothWays(t *testing.T) {
	const twice = 0.7387961 // 1 / (1 + 2^-1.5)
	for id, inputs := range map[catalog.ID]func(x float64) numbers{
		catalog.Focus: func(x float64) numbers {
			return numbers{catalog.RelAlpha: 0.1, catalog.RelTheta: 0.1, catalog.RelBeta: 0.2 * typicalFocusRatio * x}
		},
		catalog.Relaxation: func(x float64) numbers {
			return numbers{catalog.RelBeta: 0.1, catalog.RelTheta: 0.1, catalog.RelAlpha: 0.2 * typicalRelaxationRatio * x}
		},
		catalog.Engagement: func(x float64) numbers {
			return numbers{catalog.RelBeta: 0.15, catalog.RelGamma: 0.05, catalog.RelAlpha: 0.2 / typicalEngagementRatio / x}
		},
		catalog.Meditation: func(x float64) numbers { return numbers{catalog.RelAlpha: typicalAlpha * x} },
		catalog.CognitiveLoad: func(x float64) numbers {
			return numbers{catalog.RelTheta: 0.1 * typicalTAR * x, catalog.RelAlpha: 0.1, catalog.TBR: typicalTBR}
		},
		catalog.Drowsiness: func(x float64) numbers {
			return numbers{catalog.TAR: typicalTAR * x, catalog.TBR: typicalTBR * x, catalog.SpectralCentroid: typicalCentroid / math.Sqrt(x)}
		},
		catalog.Mood: func(x float64) numbers {
			return numbers{catalog.FAA: math.Log(x), catalog.TAR: typicalTAR / x, catalog.BAR: typicalBAR * x}
		},
	} {
		for x, want := range map[float64]float64{0.5: 1 - twice, 1: 0.5, 2: twice} {
			if values := scored(inputs(x)); !(math.Abs(values.OrNaN(id)-want) < 1e-6) {
				t.Errorf("%s at %g times its centre is %v, want %v", id, x, values.OrNaN(id), want)
			}
		}
	}
}

func TestNothingIsScoredWithoutEEG(t *testing.T) {
	body := numbers{catalog.Stillness: 1, catalog.HRVCoherence: 1, catalog.HR: 60}
	values := scored(body)
	if AddPatterns(&values, catalog.Values{}); values != valuesOf(body) {
		t.Errorf("scored %v", maps.Collect(values.All()))
	}
}

func TestMeditationAndIndices(t *testing.T) {
	values := scored(numbers{
		catalog.RelAlpha: typicalAlpha, catalog.Stillness: 1, catalog.HRVCoherence: 0.25, catalog.LempelZiv: noiseLempelZiv / 4,
		catalog.TAR: typicalTAR, catalog.TBR: typicalTBR, catalog.SpectralCentroid: typicalCentroid,
		catalog.Coherence: 0.25, catalog.PAC: typicalPAC, catalog.PSE: 0.512,
	})
	for id, want := range (numbers{catalog.Meditation: 0.55, catalog.ConsciousnessLZC: 25, catalog.Wakefulness: 50, catalog.Integration: 40}) {
		if !(math.Abs(values.OrNaN(id)-want) < 1e-9) {
			t.Errorf("%s is %v, want %v", id, values.OrNaN(id), want)
		}
	}
}

func TestCognitiveLoadSetsFrontalThetaAgainstTemporalAlpha(t *testing.T) {
	none := math.NaN()
	values := valuesOf(numbers{catalog.RelTheta: 0.9, catalog.RelAlpha: 0.01, catalog.TBR: typicalTBR})
	Add(&values, eeg.NewMontage(eeg.MuseChannels[:]), []eeg.ChannelReading{
		{Power: eeg.BandPowers{70, 10, 20}},
		{Power: eeg.BandPowers{1 - 0.2*typicalTAR, 0.2 * typicalTAR}},
		{Power: eeg.BandPowers{none, none, none}},
		{Power: eeg.BandPowers{4, 4, 2}},
	})
	if load := values.OrNaN(catalog.CognitiveLoad); !(math.Abs(load-0.5) < 1e-9) {
		t.Errorf("load %v", load)
	}
}

func TestPatternsNeedEveryCondition(t *testing.T) {
	earlier := valuesOf(numbers{catalog.HR: 70, catalog.RMSSD: 40})
	for id, c := range map[catalog.ID]struct{ holds, breaks numbers }{
		catalog.StateFlow: {
			numbers{catalog.Focus: 0.76, catalog.Engagement: 0.71, catalog.CognitiveLoad: 0.6},
			numbers{catalog.Focus: 0.75, catalog.Engagement: 0.7, catalog.CognitiveLoad: 0.71, catalog.HR: 76}},
		catalog.StateFatigue: {
			numbers{catalog.Focus: 0.39, catalog.Drowsiness: 0.61, catalog.TBR: 1.6, catalog.RelTheta: 0.3},
			numbers{catalog.Focus: 0.4, catalog.Drowsiness: 0.6, catalog.TBR: 1.5, catalog.RelTheta: typicalTheta}},
		catalog.StateAnxiety: {
			numbers{catalog.Relaxation: 0.29, catalog.RelBeta: 0.4, catalog.BAR: 1.6, catalog.HR: 91, catalog.StressIndex: 201},
			numbers{catalog.Relaxation: 0.3, catalog.RelBeta: typicalBeta, catalog.BAR: 1.5, catalog.HR: 90, catalog.StressIndex: 200}},
		catalog.StatePeakAlert: {
			numbers{catalog.Focus: 0.81, catalog.Engagement: 0.71, catalog.Drowsiness: 0.19},
			numbers{catalog.Focus: 0.8, catalog.Engagement: 0.7, catalog.Drowsiness: 0.2}},
		catalog.StateRecovery: {
			numbers{catalog.Relaxation: 0.71, catalog.RelAlpha: 0.4, catalog.RelTheta: 0.1, catalog.RelBeta: 0.1},
			numbers{catalog.Relaxation: 0.7, catalog.RelTheta: 0.4, catalog.RelBeta: 0.4, catalog.RMSSD: 39}},
		catalog.StateCreative: {
			numbers{catalog.Focus: 0.4, catalog.RelTheta: 0.3, catalog.RelAlpha: 0.3, catalog.RelBeta: 0.05},
			numbers{catalog.Focus: 0.7, catalog.RelTheta: typicalTheta, catalog.RelAlpha: typicalAlpha, catalog.RelBeta: typicalBeta}},
		catalog.StateWithdrawal: {
			numbers{catalog.FAA: -0.1, catalog.Mood: 0.39, catalog.Engagement: 0.29},
			numbers{catalog.FAA: 0, catalog.Mood: 0.4, catalog.Engagement: 0.3}},
	} {
		values := valuesOf(c.holds)
		if AddPatterns(&values, earlier); values.OrNaN(id) != 1 {
			t.Errorf("%s is %v where it should hold", id, values.OrNaN(id))
		}
		for input, number := range c.breaks {
			values := valuesOf(c.holds, numbers{input: number})
			if AddPatterns(&values, earlier); values.OrNaN(id) != 0 {
				t.Errorf("%s is %v with %s at %v", id, values.OrNaN(id), input, number)
			}
		}
	}
}

func TestTheCatalogQuotesTheCentres(t *testing.T) {
	for id, centres := range map[catalog.ID][]float64{
		catalog.Focus: {typicalFocusRatio}, catalog.Relaxation: {typicalRelaxationRatio}, catalog.Engagement: {typicalEngagementRatio},
		catalog.Meditation: {typicalAlpha}, catalog.CognitiveLoad: {typicalTAR, typicalTBR}, catalog.Mood: {typicalTAR, typicalBAR},
		catalog.Drowsiness: {typicalTAR, typicalTBR, typicalCentroid}, catalog.StateCreative: {typicalTheta, typicalAlpha, typicalBeta},
		catalog.ConsciousnessLZC: {noiseLempelZiv}, catalog.Integration: {typicalPAC},
	} {
		for _, centre := range centres {
			testkit.WantText(t, id.Metric().Formula, fmt.Sprint(centre))
		}
	}
}
