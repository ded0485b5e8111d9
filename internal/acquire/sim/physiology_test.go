package sim

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/viterin/vek/vek32"

	"skill/internal/dsp"
	"skill/internal/eeg"
	"skill/internal/metrics/artifact"
	"skill/internal/metrics/catalog"
	"skill/internal/metrics/heart"
	"skill/internal/metrics/motion"
)

// bandPass holds the last sample across each loss.
func bandPass(samples []float32, low, high float64) []float32 {
	samples = slices.Clone(samples)
	for i := range samples {
		if eeg.IsLost(samples[i]) {
			samples[i] = samples[i-1]
		}
	}
	dsp.NewZeroPhase(dsp.ButterworthBandPass(4, low, high, eegRate), eegRate).Apply(samples, samples)
	return samples
}

func TestEachStateHasItsRhythm(t *testing.T) {
	bands := [][2]float64{{4, 8}, {8, 13}, {13, 30}}
	for state, strongest := range map[State]int{Drowsy: 0, Relaxed: 1, Focused: 2} {
		af7 := record(t, Options{Seed: 5, State: state}, time.Minute).streams[eeg.EEG][1]
		var powers []float32
		for _, band := range bands {
			rhythm := bandPass(af7, band[0], band[1])
			powers = append(powers, vek32.Dot(rhythm, rhythm)/float32(len(rhythm)))
		}
		// Clean Muse recordings hold a few to a few tens of µV² in each of these bands.
		if vek32.ArgMax(powers) != strongest || slices.Min(powers) < 1 || slices.Max(powers) > 100 {
			t.Errorf("%v: theta, alpha and beta of %.1f µV²", state, powers)
		}
	}
}

// lastSeconds cuts a window that ends at a whole second.
func lastSeconds(channels [][]float32, rate, end, seconds int) (window [][]float32) {
	for _, samples := range channels {
		window = append(window, samples[max(0, end-seconds)*rate:end*rate])
	}
	return window
}

func measureEpochs(c capture, seconds int) *catalog.Mean {
	streams := layouts()
	pulses, heads := heart.NewAnalyzer(streams[eeg.PPG]), motion.NewAnalyzer(streams[eeg.Accel], streams[eeg.Gyro])
	artifacts := artifact.NewDetector(eeg.NewMontage(streams[eeg.EEG].Channels))
	var mean catalog.Mean
	for channel, samples := range c.streams[eeg.EEG] {
		c.streams[eeg.EEG][channel] = bandPass(samples, 0.5, 45)
	}
	for end := eeg.EpochSeconds; end <= seconds; end += eeg.EpochSeconds {
		var values catalog.Values
		var window eeg.Window
		for _, samples := range lastSeconds(c.streams[eeg.EEG], eegRate, end, eeg.EpochSeconds) {
			window.Channels = append(window.Channels, eeg.WindowChannel{Good: true, Samples: samples})
		}
		artifacts.Measure(&window, &values)
		pulses.Measure(lastSeconds(c.streams[eeg.PPG], ppgRate, end, heart.WindowSeconds), &values)
		heads.Measure(lastSeconds(c.streams[eeg.Accel], imuRate, end, eeg.EpochSeconds),
			lastSeconds(c.streams[eeg.Gyro], imuRate, end, eeg.EpochSeconds), &values)
		mean.Add(&values)
	}
	return &mean
}

func TestTheMetricsFindWhatWasSimulated(t *testing.T) {
	const seconds, epochs = 600, 600 / eeg.EpochSeconds
	const perEpoch = eeg.EpochSeconds / 60.0
	for state := Relaxed; state <= Neutral; state++ {
		mean := measureEpochs(record(t, Options{Seed: 6, State: state}, (seconds+1)*time.Second), seconds)
		values, truth := mean.Values(), profiles[state]
		for id, want := range map[catalog.ID]struct{ value, tolerance float64 }{
			catalog.HR:              {truth[beatsPerMinute], 1.5},
			catalog.RespiratoryRate: {truth[breathsPerMinute], 1},
			catalog.SpO2:            {97, 0.5},
			catalog.BlinkCount:      {truth[blinksPerMinute] * perEpoch, 0.3 * truth[blinksPerMinute] * perEpoch},
			catalog.JawClenchCount:  {truth[clenchesPerMinute] * perEpoch, 0.04},
			catalog.Stillness:       {0.95, 0.05},
		} {
			if got := values.OrNaN(id); !(math.Abs(got-want.value) <= want.tolerance) || mean.Count(id) < epochs*9/10 {
				t.Errorf("%v: %s is %.3g in %d epochs, want %+v", state, id, got, mean.Count(id), want)
			}
		}
		for _, id := range []catalog.ID{catalog.NodCount, catalog.ShakeCount, catalog.JawClenchCount} {
			if state == Neutral && !(values.OrNaN(id) > 0) {
				t.Errorf("%v: no %s in ten minutes", state, id)
			}
		}
	}
}
