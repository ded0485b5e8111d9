package clean_test

import (
	"math"

	"skill/internal/dsp/dsptest"
	"skill/internal/eeg"
	"skill/internal/metrics"
	"skill/internal/metrics/catalog"
	"skill/internal/pipeline/clean"
)

// rig cleans and measures four channels named like a Muse's.
type rig struct {
	cleaner  *clean.Cleaner
	analyzer *metrics.Analyzer
	window   *eeg.Window
	values   catalog.Values
	channels [eeg.SlotCount]eeg.ChannelReading
}

func newRig(rate float64, mainsHz int) *rig {
	layout := eeg.Layout{Channels: eeg.MuseChannels[:], Rate: rate}
	return &rig{cleaner: clean.New(layout, mainsHz), analyzer: metrics.NewAnalyzer(eeg.NewMontage(layout.Channels))}
}

// run gives no values for a gap.
func (r *rig) run(raw [][]float32) catalog.Values {
	var ok bool
	if r.window, ok = r.cleaner.Clean(raw); !ok {
		return catalog.Values{}
	}
	r.analyzer.Measure(r.window, &r.values, r.channels[:])
	return r.values
}

func (r *rig) goodCount() int { return int(r.values.OrNaN(catalog.GoodChannels)) }

func window(rate float64, waves ...dsptest.Wave) []float32 {
	return dsptest.Sample(int(math.Round(eeg.EpochSeconds*rate)), rate, waves...)
}

// head gives four channels of plausible EEG, with the extra waves on each.
func head(rate float64, seed uint64, extra ...dsptest.Wave) [][]float32 {
	raw := make([][]float32, eeg.SlotCount)
	for i := range raw {
		own := seed*eeg.SlotCount + uint64(i)
		waves := []dsptest.Wave{dsptest.Pink(12, own), dsptest.Sine(10, 10.2, float64(i)), dsptest.White(2, own)}
		raw[i] = window(rate, append(waves, extra...)...)
	}
	return raw
}

func lose(x []float32, from, count int) {
	for i := range count {
		x[from+i] = eeg.Lost
	}
}
