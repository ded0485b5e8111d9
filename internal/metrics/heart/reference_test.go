package heart

import (
	"encoding/json"
	"os"
	"testing"

	"skill/internal/metrics/catalog"
	"skill/internal/testkit"
)

// reference is a case of bench/heart_reference.py.
type reference struct {
	Name        string
	Rate        float64
	Beats       []float64
	Samples     []float32
	FromBeats   map[string]float64 `json:"from_beats"`
	FromSamples map[string]float64 `json:"from_samples"`
}

func TestMatchesNeuroKitAndSciPy(t *testing.T) {
	text, err := os.ReadFile(testkit.RepoPath("testdata", "reference", "heart.json"))
	testkit.Check(t, err)
	var references []reference
	if err := json.Unmarshal(text, &references); err != nil || len(references) == 0 {
		t.Fatalf("%d cases: %v", len(references), err)
	}
	// Each detector times another point of the beat, so only the formulas can agree exactly.
	tolerances := map[catalog.ID]float64{
		catalog.RMSSD: 1.5, catalog.SDNN: 1, catalog.PNN50: 4, catalog.LFHF: 0.3, catalog.HRVCoherence: 0.03,
	}
	for _, r := range references {
		t.Run(r.Name, func(t *testing.T) {
			fromBeats, fromSamples := r.measureBeats(), measure(plethLayout(r.Rate), r.Samples)
			for id, tolerance := range tolerances {
				wantNear(t, fromBeats, id, r.FromBeats[id.String()], 1e-6)
				wantNear(t, fromSamples, id, r.FromSamples[id.String()], tolerance)
			}
			wantNear(t, fromSamples, catalog.HR, r.FromSamples["hr"], 0.5)
		})
	}
}

func (r reference) measureBeats() *catalog.Values {
	var intervals []interval
	for i := 1; i < len(r.Beats); i++ {
		intervals = append(intervals, interval{span: span{r.Beats[i-1], r.Beats[i]}})
	}
	var values catalog.Values
	measureVariability(intervals, &values)
	new(spectra).measure(&wave{rate: r.Rate, level: r.Samples}, intervals, &values)
	return &values
}
