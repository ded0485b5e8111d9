package heart

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

func TestRateAndVariabilityAtAnyRateAndPolarity(t *testing.T) {
	for _, rate := range []float64{25, 64, 125, 1000} {
		for _, perMinute := range []float64{38, 55, 75, 120, 185} {
			for _, depth := range []float64{-900, 900} {
				t.Run(fmt.Sprint(rate, "Hz ", perMinute, " ", depth), func(t *testing.T) {
					s := subject{perMinute: perMinute, breathHz: 0.22, breathSwing: 0.04}
					truth := labels{"beat": s.beats()}
					values := measure(plethLayout(rate), s.render(s.beats(), rate, 1e5, depth))
					wantNear(t, values, catalog.HR, perMinute, 0.01*perMinute)
					want := rmssd(truth.within("beat", 0, WindowSeconds))
					wantNear(t, values, catalog.RMSSD, want, 1.5+0.03*want)
					wantNear(t, values, catalog.RespiratoryRate, 60*s.breathHz, 0.5)
				})
			}
		}
	}
}

func TestSpectrumTellsSlowBreathsFromQuickOnes(t *testing.T) {
	slow := measure(museLayout, subject{perMinute: 66, breathHz: 0.1, breathSwing: 0.06}.muse()...)
	wantNear(t, slow, catalog.RespiratoryRate, 6, 0.5)
	wantNear(t, slow, catalog.HRVCoherence, 0.9, 0.05) // a minute's main lobe holds 90%

	mixed := measure(museLayout, subject{perMinute: 66, breathHz: 0.3, breathSwing: 0.02, slowSwing: 0.04}.muse()...)
	wantNear(t, mixed, catalog.LFHF, 4, 0.5)
	wantNear(t, mixed, catalog.RespiratoryRate, 18, 0.5)
}

func TestStressIndex(t *testing.T) {
	var intervals []interval
	for _, seconds := range []float64{0.72, 0.81, 0.82, 0.84, 0.92} {
		intervals = append(intervals, interval{span: span{0, seconds}})
	}
	if got, want := stressIndex(intervals), 60/(2*0.825*0.2); math.Abs(got-want) > 1e-9 {
		t.Errorf("stress index %g, want %g", got, want)
	}
}

func TestLight(t *testing.T) {
	ppg := resting.muse()
	values := measure(museLayout, ppg...)
	wantNear(t, values, catalog.SpO2, 110-25*0.6, 0.3)
	wantNear(t, values, catalog.PerfusionIndex, 1, 0.12)

	deadRed := [][]float32{ppg[0], ppg[1], resting.render(nil, museRate, 5e4, 3e4)}
	wantAbsent(t, measure(museLayout, deadRed...), catalog.SpO2)

	redOnly := measure(eeg.Layout{Channels: []string{eeg.PPGAmbient, eeg.PPGRed}, Rate: museRate}, ppg[0], ppg[2])
	wantNear(t, redOnly, catalog.HR, resting.perMinute, 1)
	wantAbsent(t, redOnly, catalog.SpO2)

	for _, level := range []float64{-0.3, 0, 2} {
		monitor := measure(plethLayout(museRate), resting.render(resting.beats(), museRate, level, 1))
		wantNear(t, monitor, catalog.HR, resting.perMinute, 1)
		wantAbsent(t, monitor, catalog.PerfusionIndex, catalog.SpO2)
	}
}

func TestMetricsArriveAsTheWindowFills(t *testing.T) {
	pulse := resting.muse()[1]
	for id, seconds := range map[catalog.ID][2]int{catalog.HR: {4, 5}, catalog.RMSSD: {25, 30}, catalog.LFHF: {40, 45}} {
		wantAbsent(t, measure(plethLayout(museRate), pulse[:seconds[0]*museRate]), id)
		for start := 0; start < museRate; start += 5 {
			if _, ok := measure(plethLayout(museRate), pulse[start:][:seconds[1]*museRate]).Get(id); !ok {
				t.Errorf("no %s from %d s at sample %d", id, seconds[1], start)
			}
		}
	}
}

// overwrite replaces the samples between two times.
func overwrite(samples []float32, from, to float64, value func() float32) []float32 {
	samples = slices.Clone(samples)
	for i := int(from * museRate); i < int(to*museRate); i++ {
		samples[i] = value()
	}
	return samples
}

func constant(value float32) func() float32 { return func() float32 { return value } }

// wander gives noise about a level, smoothed twice: 0 is white, and 0.99 like a moving sensor.
func wander(rng *rand.Rand, memory, size float64) func() float32 {
	var once, twice float64
	return func() float32 {
		once += (1 - memory) * (rng.NormFloat64() - once)
		twice += (1 - memory) * (once - twice)
		return float32(1e5 + size*twice)
	}
}

func TestFlawsDoNotBendTheMeasures(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	beats, pulse := resting.beats(), resting.muse()[1]
	clean := measure(plethLayout(museRate), pulse)
	premature := slices.Clone(beats)
	premature[30] -= 0.3
	for name, samples := range map[string][]float32{
		"lost packets":   overwrite(overwrite(pulse, 20, 20.094, constant(eeg.Lost)), 55, 55.094, constant(eeg.Lost)),
		"long loss":      overwrite(pulse, 20, 26, constant(eeg.Lost)),
		"lost edges":     overwrite(overwrite(pulse, 0, 3, constant(eeg.Lost)), 59, 60, constant(eeg.Lost)),
		"infinity":       overwrite(pulse, 30, 30.02, constant(float32(math.Inf(1)))),
		"huge":           overwrite(pulse, 30, 30.02, constant(math.MaxFloat32)),
		"spike":          overwrite(pulse, 30, 30.02, constant(1<<24)),
		"movement":       overwrite(pulse, 25, 33, wander(rng, 0.9, 3e4)),
		"missed beat":    resting.render(slices.Delete(slices.Clone(beats), 30, 31), museRate, 1e5, -1000),
		"premature beat": resting.render(premature, museRate, 1e5, -1000),
	} {
		t.Run(name, func(t *testing.T) {
			values := measure(plethLayout(museRate), samples)
			wantNear(t, values, catalog.HR, clean.OrNaN(catalog.HR), 1)
			wantNear(t, values, catalog.RMSSD, clean.OrNaN(catalog.RMSSD), 3)
			wantNear(t, values, catalog.SDNN, clean.OrNaN(catalog.SDNN), 3)
		})
	}
}

func TestRateReturnsSoonAfterABadMinute(t *testing.T) {
	noise := wander(rand.New(rand.NewPCG(5, 6)), 0.9, 3e4)
	values := measure(plethLayout(museRate), overwrite(resting.muse()[1], 0, 50, noise))
	wantNear(t, values, catalog.HR, resting.perMinute, 1.5)
	wantAbsent(t, values, catalog.RMSSD, catalog.LFHF)
}

func TestNoisyPulseGivesARateButNoVariability(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	pulse := resting.muse()[1]
	for i := range pulse {
		pulse[i] += float32(400 * rng.NormFloat64())
	}
	values := measure(plethLayout(museRate), pulse)
	wantNear(t, values, catalog.HR, resting.perMinute, 1)
	wantAbsent(t, values, catalog.RMSSD, catalog.StressIndex, catalog.LFHF)
}

func TestNoPulseClearsEveryValue(t *testing.T) {
	pulse := resting.muse()[1]
	analyzer := NewAnalyzer(plethLayout(museRate))
	for name, ppg := range map[string][][]float32{
		"no channel":       nil,
		"empty":            {{}},
		"zero":             {overwrite(pulse, 0, 60, constant(0))},
		"flat":             {overwrite(pulse, 0, 60, constant(123456))},
		"lost":             {overwrite(pulse, 0, 60, constant(eeg.Lost))},
		"stopped, flat":    {overwrite(pulse, 50, 60, constant(1e5))},
		"stopped, zero":    {overwrite(pulse, 50, 60, constant(0))},
		"stopped, lost":    {overwrite(pulse, 50, 60, constant(eeg.Lost))},
		"stopped, noise":   {overwrite(pulse, 50, 60, wander(rand.New(rand.NewPCG(7, 8)), 0, 50))},
		"flickering light": {subject{perMinute: 300}.muse()[1]},
	} {
		t.Run(name, func(t *testing.T) {
			var values catalog.Values
			analyzer.Measure([][]float32{pulse}, &values)
			wantNear(t, &values, catalog.HR, resting.perMinute, 1)
			analyzer.Measure(ppg, &values)
			wantAbsent(t, &values, catalog.Every...)
		})
	}
}

func TestUnusableLayoutsMeasureNothing(t *testing.T) {
	for _, layout := range []eeg.Layout{{}, plethLayout(10), {Channels: []string{eeg.PPGAmbient}, Rate: museRate}} {
		wantAbsent(t, measure(layout, resting.muse()[1]), catalog.Every...)
	}
}

func TestNoiseAlmostNeverPassesForAPulse(t *testing.T) {
	const trials = 1000
	analyzer := NewAnalyzer(plethLayout(museRate))
	for _, memory := range []float64{0, 0.8, 0.95, 0.99} {
		noise, fooled := wander(rand.New(rand.NewPCG(9, 10)), memory, 3e4), 0
		for range trials {
			var values catalog.Values
			analyzer.Measure([][]float32{overwrite(make([]float32, 15*museRate), 0, 15, noise)}, &values)
			if _, ok := values.Get(catalog.HR); ok {
				fooled++
			}
		}
		t.Logf("memory %g: a rate in %d of %d windows", memory, fooled, trials)
		if fooled > trials/500 {
			t.Error("too many")
		}
	}
}

func TestMeasureIsPureAndDoesNotAllocate(t *testing.T) {
	ppg := resting.muse()
	analyzer := NewAnalyzer(museLayout)
	var values catalog.Values
	analyzer.Measure(subject{perMinute: 130}.muse(), &values)
	if allocations := testing.AllocsPerRun(5, func() { analyzer.Measure(ppg, &values) }); allocations > 0 {
		t.Errorf("%g allocations a call", allocations)
	}
	if values != *measure(museLayout, resting.muse()...) {
		t.Error("an earlier window changed the result")
	}
	if !slices.EqualFunc(ppg, resting.muse(), slices.Equal) {
		t.Error("the input was changed")
	}
}

func FuzzMeasureStaysInRange(f *testing.F) {
	f.Add(uint16(3840), uint16(100), uint16(40), float32(1e11))
	f.Add(uint16(330), uint16(0), uint16(1), float32(-1e-40))
	clean := resting.muse()
	f.Fuzz(func(t *testing.T, length, first, step uint16, value float32) {
		var ppg [][]float32
		for _, channel := range clean {
			channel = slices.Clone(channel[:min(len(channel), int(length))])
			for i := int(first); i < len(channel); i += 1 + int(step) {
				channel[i] = value
			}
			ppg = append(ppg, channel)
		}
		for id, got := range measure(museLayout, ppg...).All() {
			if got < id.Metric().Min || got > id.Metric().Max {
				t.Errorf("%s is %g", id, got)
			}
		}
	})
}

func BenchmarkMeasure(b *testing.B) {
	ppg, analyzer := resting.muse(), NewAnalyzer(museLayout)
	var values catalog.Values
	b.ReportAllocs()
	for b.Loop() {
		analyzer.Measure(ppg, &values)
	}
}
