package clean_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"skill/internal/dsp/dsptest"
	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/pipeline/clean"
)

func TestEpochMatchesSciPyAndAntroPy(t *testing.T) {
	reference := dsptest.LoadReference(t, "eeg_epoch.json")
	var raw [][]float32
	for _, name := range eeg.MuseChannels {
		raw = append(raw, reference.Signal(name))
	}
	dsptest.BothPaths(t, func(t *testing.T) {
		for column, mainsHz := range []int{0, 50, 60} {
			values := newRig(eeg.WindowRate, mainsHz).run(raw)
			for name, want := range reference {
				if id, ok := catalog.Find(name); ok {
					share := 1e-4
					if id == catalog.PAC {
						share = 0.005 // the start-up of SciPy's theta filter reaches through its Hilbert transform
					}
					dsptest.Near(t, fmt.Sprint(name, " with mains ", mainsHz), values.OrNaN(id), want[column], share*math.Abs(want[column]))
				}
			}
			for id := range values.All() {
				if reference[id.String()] == nil && id.Metric().Group != catalog.Signal {
					t.Errorf("%s has no reference value", id)
				}
			}
		}
	})
}

func TestASineIsMeasuredAlikeAtEveryRate(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		for _, rate := range []float64{100, 125, 128, 173.61, 200, 220, 250, 256, 257, 500, 1000.3, 20000} {
			r := newRig(rate, 0)
			values := r.run(slices.Repeat([][]float32{window(rate, dsptest.Sine(20, 10, 0))}, 4))
			name := fmt.Sprint("at ", rate, " Hz, ")
			dsptest.Near(t, name+"quality", values.OrNaN(catalog.ContactQuality), 1, 0)
			dsptest.Near(t, name+"alpha", values.OrNaN(catalog.AbsAlpha), 200, 0.5)
			dsptest.Near(t, name+"its share", values.OrNaN(catalog.RelAlpha), 1, 0.001)
			dsptest.Near(t, name+"its peak", values.OrNaN(catalog.APF), 10, 0.01)
			dsptest.AllNear(t, name+"samples", r.window.Channels[0].Samples[256:1024], window(256, dsptest.Sine(20, 10, 0))[256:1024], 0.5)
			if _, measured := values.Get(catalog.AbsHighGamma); measured != (rate >= 200) || r.window.MainsHz != 0 {
				t.Errorf("%shigh gamma measured: %v, mains %d", name, measured, r.window.MainsHz)
			}
		}
	})
}

func TestHighGammaIsTakenBeforeTheLowPass(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		for _, rate := range []float64{200, 256, 1000} {
			values := newRig(rate, 0).run(slices.Repeat([][]float32{window(rate, dsptest.Sine(20, 10, 0), dsptest.Sine(2, 72, 0))}, 4))
			dsptest.Near(t, "high gamma", values.OrNaN(catalog.AbsHighGamma), 2, 0.01)
			dsptest.Near(t, "SNR", values.OrNaN(catalog.SNR), 20, 0.05)
		}
	})
}

// expectAlike compares the metrics of the EEG itself, within a share of their size.
func expectAlike(t *testing.T, name string, got, want catalog.Values, share float64) {
	t.Helper()
	for id, value := range want.All() {
		tolerance := share * math.Abs(value)
		switch id {
		case catalog.SNR, catalog.ContactQuality, catalog.InterpolatedPercent, catalog.BlankPercent:
			continue
		case catalog.FAA, catalog.Laterality:
			tolerance = share
		case catalog.PAC: // near 0 without coupling
			tolerance = share / 50
		case catalog.AbsHighGamma, catalog.RelHighGamma: // hum is taken out of its middle
			tolerance *= 3
		default:
		}
		dsptest.Near(t, name+": "+id.String(), got.OrNaN(id), value, tolerance)
	}
}

func plus(raw [][]float32, rate float64, waves ...dsptest.Wave) (sum [][]float32) {
	extra := window(rate, waves...)
	for _, x := range raw {
		x = slices.Clone(x)
		for i := range x {
			x[i] += extra[i]
		}
		sum = append(sum, x)
	}
	return sum
}

func TestInterferenceBarelyChangesTheMetrics(t *testing.T) {
	sine := dsptest.Sine
	cases := map[string]struct {
		mainsHz int
		waves   []dsptest.Wave
	}{
		"50 Hz":       {50, []dsptest.Wave{sine(500, 50, 1)}},
		"49.9 Hz":     {50, []dsptest.Wave{sine(500, 49.9, 2)}},
		"60 Hz":       {60, []dsptest.Wave{sine(500, 60, 3)}},
		"3 mV":        {60, []dsptest.Wave{sine(3000, 60.2, 4)}},
		"swelling":    {50, []dsptest.Wave{sine(500, 50, 0), sine(25, 50.2, 1), sine(25, 49.8, 2)}},
		"harmonics":   {50, []dsptest.Wave{sine(500, 50.05, 0), sine(50, 100.1, 1), sine(100, 150.15, 2)}},
		"20 mV drift": {0, []dsptest.Wave{func(t float64) float64 { return 20000 + 2000*math.Exp(-t/20) }}},
	}
	for _, rate := range []float64{125, 200, 250, 256, 500} {
		raw := head(rate, 1)
		dsptest.BothPaths(t, func(t *testing.T) {
			r := newRig(rate, 0)
			want := r.run(raw)
			for name, c := range cases {
				if name == "harmonics" && rate < 250 {
					continue // they would fall among the EEG, or on half the rate
				}
				name = fmt.Sprint(name, " at ", rate)
				expectAlike(t, name, r.run(plus(raw, rate, c.waves...)), want, 0.04)
				if r.window.MainsHz != c.mainsHz {
					t.Errorf("%s: mains at %d Hz", name, r.window.MainsHz)
				}
			}
		})
	}
}

func TestHumLowersQualityAndSNR(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		r := newRig(256, 0)
		values := r.run(slices.Repeat([][]float32{window(256, dsptest.Sine(20, 10, 0), dsptest.Sine(2000, 50, 0))}, 4))
		dsptest.Near(t, "SNR", values.OrNaN(catalog.SNR), -40, 0.05)
		if quality := values.OrNaN(catalog.ContactQuality); quality >= 0.7 || r.goodCount() != 4 {
			t.Errorf("quality %g, %d good channels", quality, r.goodCount())
		}
	})
}

func TestConfiguredMainsOverridesDetection(t *testing.T) {
	r := newRig(256, 60)
	if r.run(head(256, 1, dsptest.Sine(10, 50, 0))); r.window.MainsHz != 60 {
		t.Errorf("mains at %d Hz", r.window.MainsHz)
	}
}

func TestHolesInHeavyHumLeaveNoBurst(t *testing.T) {
	quiet := head(256, 2)
	dsptest.BothPaths(t, func(t *testing.T) {
		r := newRig(256, 50)
		for name, punch := range map[string]func(x []float32){
			"packets":   func(x []float32) { lose(x, 300, 12); lose(x, 700, 24) },
			"longest":   func(x []float32) { lose(x, 600, 38) },
			"both ends": func(x []float32) { lose(x, 0, 12); lose(x, 1268, 12) },
			"zeros":     func(x []float32) { clear(x[300:312]); clear(x[500:512]); clear(x[530:554]); lose(x, 554, 1) },
		} {
			without, with := plus(quiet, 256), plus(quiet, 256, dsptest.Sine(500, 49.95, 1))
			for i := range quiet {
				punch(without[i])
				punch(with[i])
			}
			expectAlike(t, name, r.run(with), r.run(without), 0.04)
		}
	})
}

func TestLossesAreCountedUpToThreePercent(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		r, raw := newRig(200, 0), head(200, 1)
		lose(raw[0], 10, 30)
		lose(raw[1], 10, 31)
		raw[2][999] = float32(math.Inf(1))
		values := r.run(raw)
		dsptest.Near(t, "interpolated", values.OrNaN(catalog.InterpolatedPercent), 100*31.0/3000, 1e-9)
		if lossy := r.window.Channels[1]; lossy.Good || lossy.Quality != 0 || r.goodCount() != 3 {
			t.Errorf("%d good channels; the lossy one has quality %g", r.goodCount(), lossy.Quality)
		}
		for _, x := range raw {
			lose(x, 500, 31)
		}
		if _, ok := r.cleaner.Clean(raw); ok {
			t.Error("a window that every channel lost is no gap")
		}
	})
}

func TestAWindowDependsOnItsSamplesAlone(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		for _, rate := range []float64{250, 256} {
			raw, before := head(rate, 1, dsptest.Sine(50, 50, 0)), head(rate, 2, dsptest.Sine(900, 60, 0))
			clear(raw[3])
			lose(before[0], 5, 20)
			untouched := plus(raw, rate)
			fresh, used := newRig(rate, 0), newRig(rate, 0)
			used.run(before)
			if fresh.run(raw) != used.run(raw) || !reflect.DeepEqual(fresh.window, used.window) {
				t.Errorf("at %g Hz, an earlier window changed the result", rate)
			}
			if !reflect.DeepEqual(raw, untouched) {
				t.Errorf("at %g Hz, the input was changed", rate)
			}
		}
	})
}

func TestAnyNumberOfChannels(t *testing.T) {
	for _, count := range []int{1, 2, eeg.MaxChannels} {
		raw := slices.Repeat([][]float32{window(128, dsptest.White(10, 1))}, count)
		w, ok := clean.New(eeg.Layout{Channels: make([]string, count), Rate: 128}, 0).Clean(raw)
		if !ok || len(w.Channels) != count || !w.Channels[count-1].Good {
			t.Errorf("%d channels were not all cleaned", count)
		}
	}
}
