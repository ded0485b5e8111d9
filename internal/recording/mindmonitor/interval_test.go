package mindmonitor_test

import (
	"math"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/mindmonitor/mindmonitortest"
	"skill/internal/recording/reading"
	"skill/internal/testkit"
)

func TestIntervalsAreNeverTakenForASignal(t *testing.T) {
	for _, seconds := range []float64{0.5, 1, 2, 5, 30, 60} {
		for _, rows := range []int{2, 300} {
			actual := seconds + 0.02 // the app's timer is slow
			c, err := read(t, file{Start: evening, Seconds: float64(rows) * actual, Rate: 1 / actual}.Bytes(), reading.Options{Rate: 256})
			testkit.Check(t, err)
			testkit.WantText(t, c.warnings, `"Recording Interval" to "Constant"`)
			late := c.last - time.Duration(float64(rows-1)*actual*1e9)
			if !c.AppBands || c.Streams[eeg.EEG].Rate != 1/seconds || len(c.bands) != rows || c.gaps != nil || late.Abs() > time.Millisecond {
				t.Errorf("every %g s: %v, %d rows, gaps %v, late by %v", seconds, c.Streams, len(c.bands), c.gaps, late)
			}
		}
	}
}

func TestOnlyFreshPowersOfAFittingElectrodeCount(t *testing.T) {
	all := func(bels string) map[string]string {
		return map[string]string{"Delta_TP9": bels, "Theta_TP9": bels, "Alpha_TP9": bels, "Beta_TP9": bels, "Gamma_TP9": bels}
	}
	rows := []struct {
		cells   map[string]string
		quality float64
	}{
		{nil, 1}, {map[string]string{"HSI_TP9": "2.0"}, 0.7}, {map[string]string{"HSI_TP9": "4.0"}, 0}, {map[string]string{"HeadBandOn": "0"}, 0},
		{all("0.0"), 0}, {all("0.5"), 1}, {all("0.5"), 0},
		{map[string]string{"Beta_TP9": "-Infinity"}, 0}, {map[string]string{"Beta_TP9": "#NAME?"}, 0}, {nil, 1},
	}
	text := file{Start: evening, Seconds: float64(len(rows)), Rate: 1}.Bytes()
	for i, row := range rows {
		text = withCells(text, i+2, row.cells)
	}
	c := mustRead(t, text)
	for i, row := range rows {
		if got := c.bands[i][0]; got.Quality != row.quality || got.Good() != (row.quality > 0) {
			t.Errorf("with %v: %v", row.cells, got)
		}
	}
	for band, bels := range mindmonitortest.Bels {
		if got := c.bands[0][0].Power[band]; math.Abs(got/math.Pow(10, bels)-1) > 0.01 {
			t.Errorf("%g Bels of %s gave %g", bels, eeg.Band(band), got)
		}
	}
	testkit.WantText(t, c.warnings, "9 of 40 electrode readings")
}
