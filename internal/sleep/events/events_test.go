package events

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"skill/internal/dsp"
	"skill/internal/sleep"
)

// trace is a synthetic signal in µV at sleep.Rate.
type trace []float32

// background has about the delta and sigma of quiet N2, and no events.
func background(epochs int) trace {
	rng := rand.New(rand.NewPCG(1, 2))
	x := make(trace, epochs*sleep.EpochSamples)
	var value float64
	for i := range x {
		value = 0.8*value + 5*rng.NormFloat64()
		x[i] = float32(value)
	}
	dsp.NewZeroPhase(dsp.ButterworthHighPass(2, 0.3, sleep.Rate), sleep.LeadSamples).Apply(x, x)
	return x
}

// add lays a shape, a function of 0-1, over some seconds.
func (x trace) add(start, seconds float64, shape func(float64) float64) trace {
	first, length := int(start*sleep.Rate), int(seconds*sleep.Rate)
	for i := range length {
		x[first+i] += float32(shape(float64(i) / float64(length)))
	}
	return x
}

func (x trace) burst(start, seconds, hz, peakToPeak float64) trace {
	return x.add(start, seconds, func(p float64) float64 {
		return peakToPeak / 2 * min(1, 3*math.Sin(math.Pi*p)) * math.Sin(2*math.Pi*hz*seconds*p)
	})
}

// waves adds whole cycles, each with its trough first.
func (x trace) waves(start float64, count int, hz, peakToPeak float64) trace {
	return x.add(start, float64(count)/hz, func(p float64) float64 {
		return -peakToPeak / 2 * math.Sin(2*math.Pi*float64(count)*p)
	})
}

func (x trace) times(gain float32) trace {
	scaled := slices.Clone(x)
	for i := range scaled {
		scaled[i] *= gain
	}
	return scaled
}

func (x trace) findings() (night []*sleep.Findings) {
	detector := NewDetector()
	for start := 0; start < len(x); start += sleep.EpochSamples {
		night = append(night, new(detector.Find(x[max(0, start-sleep.LeadSamples):start+sleep.EpochSamples])))
	}
	return night
}

func (x trace) inN2() Night {
	return Select(x.findings(), slices.Repeat([]sleep.Stage{sleep.N2}, len(x)/sleep.EpochSamples))
}

func wantStarts(t *testing.T, night Night, kind sleep.EventKind, starts ...float64) {
	t.Helper()
	got := night.Kinds[kind].Events
	if !slices.EqualFunc(got, starts, func(e Event, start float64) bool { return math.Abs(e.Start-start) < 0.3 }) {
		t.Fatalf("kind %d: %+v, want starts at %v", kind, got, starts)
	}
}

func TestMeasuresASpindle(t *testing.T) {
	for _, hz := range []float64{12.2, 13.5, 14.8} {
		night := background(3).burst(40, 1.2, hz, 50).inN2()
		wantStarts(t, night, sleep.Spindle, 40)
		e := night.Kinds[sleep.Spindle].Events[0]
		if math.Abs(e.Frequency-hz) > 0.2 || math.Abs(e.Duration-1.2) > 0.2 || math.Abs(e.Amplitude-50) > 10 {
			t.Errorf("at %g Hz: %+v", hz, e)
		}
	}
}

func TestMeasuresASlowWave(t *testing.T) {
	night := background(3).waves(40, 3, 0.8, 160).inN2()
	wantStarts(t, night, sleep.SlowWave, 40, 41.25, 42.5)
	if e := night.Kinds[sleep.SlowWave].Events[1]; math.Abs(e.Frequency-0.8) > 0.05 || math.Abs(e.Amplitude-160) > 15 {
		t.Errorf("%+v", e)
	}
}

func TestLookalikesAreNoEvents(t *testing.T) {
	for name, x := range map[string]trace{
		"background":     background(20),
		"alpha":          background(3).burst(40, 1.2, 10, 50),
		"beta":           background(3).burst(40, 1.2, 18, 50),
		"brief sigma":    background(3).burst(40, 0.15, 13, 40),
		"lasting sigma":  background(3).burst(40, 5, 13, 50),
		"a spike":        background(3).add(40, 0.02, func(float64) float64 { return 500 }),
		"small waves":    background(3).waves(40, 3, 0.8, 50),
		"huge waves":     background(3).waves(40, 3, 0.8, 600),
		"too slow waves": background(3).waves(40, 3, 0.3, 160),
		"too fast waves": background(3).waves(40, 9, 3, 160),
	} {
		for kind, series := range x.inN2().Kinds {
			if len(series.Events) > 0 || *series.PerMinute != 0 {
				t.Errorf("%s gives %+v of kind %d", name, series.Events, kind)
			}
		}
	}
}

func TestSpindleThresholdIsTheNights(t *testing.T) {
	quiet := background(1).burst(10, 1, 13, 40).times(0.2)
	wantStarts(t, quiet.inN2(), sleep.Spindle, 10)
	wantStarts(t, append(quiet, background(4).times(2)...).inN2(), sleep.Spindle)
}

func TestAKComplexIsALoneSlowWaveInN2(t *testing.T) {
	x := background(2).waves(5, 1, 0.8, 160).waves(15, 2, 0.8, 160).waves(40, 1, 0.8, 160)
	night := Select(x.findings(), []sleep.Stage{sleep.N2, sleep.N3})
	wantStarts(t, night, sleep.SlowWave, 5, 15, 16.25, 40)
	wantStarts(t, night, sleep.KComplex, 5)
	if k, slow := night.Kinds[sleep.KComplex], night.Kinds[sleep.SlowWave]; *k.PerMinute != 2 || *slow.PerMinute != 4 {
		t.Errorf("%g K-complexes and %g slow waves a minute", *k.PerMinute, *slow.PerMinute)
	}
}

func TestAnEventNearABorderIsFoundOnceAndWhole(t *testing.T) {
	for start := 25.013; start < 31; start += 0.05 {
		for kind, x := range []trace{
			sleep.Spindle:  background(2).burst(start, 1.5, 13, 50),
			sleep.SlowWave: background(2).times(0.3).waves(start, 1, 0.8, 200),
		} {
			var durations []float32
			for _, found := range x.findings() {
				for _, c := range found.Candidates {
					if int(c.Kind) == kind && c.Amplitude > 30 {
						durations = append(durations, c.Duration)
					}
				}
			}
			if len(durations) != 1 || durations[0] < 1.2 {
				t.Errorf("kind %d at %.2f s lasts %v", kind, start, durations)
			}
		}
	}
}

func TestAWaveThatBothEpochsKeptCountsOnce(t *testing.T) {
	with := func(offset float32) *sleep.Findings {
		wave := sleep.Candidate{Kind: sleep.SlowWave, Offset: offset, Duration: 1, Amplitude: 120, Strength: 70}
		return &sleep.Findings{Background: [4]float32{2, 1}, Candidates: []sleep.Candidate{wave}}
	}
	wantStarts(t, Select([]*sleep.Findings{with(26.99), with(-2.99)}, []sleep.Stage{sleep.N2, sleep.N2}), sleep.SlowWave, 27)
}

func TestOnlyN2AndN3WithASignalAreSearched(t *testing.T) {
	hypnogram := []sleep.Stage{sleep.Wake, sleep.N1, sleep.N3, sleep.REM, sleep.Unscored, sleep.N2, sleep.N3}
	x := background(len(hypnogram) + 1)
	for epoch := range hypnogram {
		x.burst(float64(30*epoch)+28, 1, 13, 50) // which the next epoch finds
	}
	findings := x.findings()
	findings[5] = nil
	night := Select(findings, hypnogram)
	wantStarts(t, night, sleep.Spindle, 88, 208)
	if spindles, k := night.Kinds[sleep.Spindle], night.Kinds[sleep.KComplex]; spindles.Minutes != 1 || k.PerMinute != nil {
		t.Errorf("%+v", night)
	}
	for _, stages := range [][]sleep.Stage{nil, hypnogram[:2]} {
		if got := Select(findings, stages); !reflect.DeepEqual(got, Night{}) {
			t.Errorf("%v gives %+v", stages, got)
		}
	}
}

func TestAWrongUnitLosesNoEvent(t *testing.T) {
	x := background(3).burst(10, 1, 13, 50).waves(40, 1, 0.8, 160).waves(70, 1, 0.8, 40)
	for gain, rescaled := range map[float32]bool{1e-6: true, 0.1: true, 1: false, 1000: true} {
		night := x.times(gain).inN2()
		wantStarts(t, night, sleep.Spindle, 10)
		wantStarts(t, night, sleep.SlowWave, 40)
		if night.Rescaled != rescaled {
			t.Errorf("at a gain of %g, Rescaled is %t", gain, night.Rescaled)
		}
	}
}

func TestFindDependsOnItsSignalAlone(t *testing.T) {
	x := background(3).burst(10, 1, 13, 50).waves(20, 2, 1, 150).burst(70, 1, 14, 50)
	used := NewDetector()
	first := used.Find(x[:sleep.EpochSamples])
	used.Find(x[len(x)-longestSignal:])
	again, fresh := used.Find(x[:sleep.EpochSamples]), NewDetector().Find(x[:sleep.EpochSamples])
	if len(fresh.Candidates) < 3 || !reflect.DeepEqual(first, fresh) || !reflect.DeepEqual(again, fresh) {
		t.Errorf("%+v, then %+v, want %+v", first, again, fresh)
	}
}

func TestABadSignalHasNoFindings(t *testing.T) {
	for name, x := range map[string]trace{
		"empty": nil,
		"long":  background(2),
		"flat":  make(trace, sleep.EpochSamples),
		"NaN":   background(1).add(3, 1, func(float64) float64 { return math.NaN() }),
	} {
		found := NewDetector().Find(x)
		if night := Select([]*sleep.Findings{&found}, []sleep.Stage{sleep.N2}); !reflect.DeepEqual(found, sleep.Findings{}) || night.Kinds[0].Minutes > 0 {
			t.Errorf("%s gives %+v and %+v", name, found, night)
		}
	}
}

func busyEpochs() trace { return background(2).burst(35, 1, 13, 50).waves(40, 12, 1, 150) }

func BenchmarkFind(b *testing.B) {
	detector, x := NewDetector(), busyEpochs()
	for b.Loop() {
		detector.Find(x[len(x)-longestSignal:])
	}
}

func BenchmarkSelectNight(b *testing.B) {
	findings := slices.Repeat(busyEpochs().findings()[1:], 960)
	hypnogram := slices.Repeat([]sleep.Stage{sleep.N2}, 960)
	for b.Loop() {
		Select(findings, hypnogram)
	}
}
