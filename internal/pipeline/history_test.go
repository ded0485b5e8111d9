package pipeline

import (
	"math"
	"testing"

	"skill/internal/metrics/catalog"
)

func TestRatesCoverTheLastMinute(t *testing.T) {
	var h history
	var rates []float64
	for epoch := 1; epoch <= 13; epoch++ {
		var values catalog.Values
		if values.Set(catalog.BlinkCount, 0); epoch == 1 {
			values.Set(catalog.BlinkCount, 3)
		}
		h.addRates(float64(5*epoch), &values)
		h.remember(float64(5*epoch), &values)
		rates = append(rates, values.OrNaN(catalog.BlinkRate))
	}
	if rates[0] != 36 || rates[1] != 18 || rates[11] != 3 || rates[12] != 0 {
		t.Errorf("rates %v", rates)
	}
	var noContact catalog.Values
	if h.addRates(70, &noContact); noContact != (catalog.Values{}) {
		t.Error("a rate without a count")
	}
}

func TestMuSuppressionIsAgainstTheFirstMinute(t *testing.T) {
	var h history
	var ratios []float64
	for epoch := range 30 {
		var values catalog.Values
		if values.Set(catalog.RelAlpha, 0.5); epoch >= baselineEpochs {
			values.Set(catalog.RelAlpha, 0.125)
		}
		h.addMuSuppression(&values)
		h.remember(float64(5*epoch), &values)
		ratios = append(ratios, values.OrNaN(catalog.MuSuppression))
	}
	if !math.IsNaN(ratios[0]) || ratios[1] != 1 || ratios[29] != 0.25 {
		t.Errorf("ratios %v", ratios)
	}
}
