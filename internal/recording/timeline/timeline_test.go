package timeline

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

const (
	rate   = 256
	packet = 12
)

// clock gives the timestamp that a sample gets.
type clock func(sample int) float64

func steady(sample int) float64 { return float64(sample) / rate }

// delayed stamps each packet late by up to that many seconds.
func delayed(seconds float64) clock {
	return func(sample int) float64 {
		return steady(sample) + seconds*rand.New(rand.NewPCG(uint64(sample/packet), 1)).Float64()
	}
}

var clocks = map[string]clock{
	"steady":        steady,
	"fast":          func(s int) float64 { return steady(s) * (1 - 500e-6) },
	"slow":          func(s int) float64 { return steady(s) * (1 + 500e-6) },
	"packet jitter": delayed(0.025),
	"repeats":       func(s int) float64 { return steady(s / packet * packet) },
	"row jitter": func(s int) float64 {
		return steady(s) + 0.002*rand.New(rand.NewPCG(uint64(s), 2)).NormFloat64()
	},
	"stall": func(s int) float64 {
		if s >= 3000 && s < 3500 {
			return steady(3500)
		}
		return steady(s)
	},
	"strays": func(s int) float64 { return steady(s) + map[int]float64{100: -50, 3000: 1000, 4000: -0.1}[s] },
}

// stamp gives the samples that are not lost, and their timestamps to the millisecond.
func stamp(c clock, count int, lost func(sample int) bool) (samples []int64, times []float64) {
	for s := range count {
		if lost == nil || !lost(s) {
			samples, times = append(samples, int64(s)), append(times, 1.7e9+math.Round(c(s)*1e3)/1e3)
		}
	}
	return samples, times
}

func place(times []float64) (runs []Run, t *Timeline) {
	t = New(rate, packet)
	for _, seconds := range times {
		for t.Push(seconds); t.Ready(rate); {
			runs = append(runs, t.Take(rate))
		}
	}
	for run := t.Take(rate); run.Rows > 0; run = t.Take(rate) {
		runs = append(runs, run)
	}
	return runs, t
}

func wantPlaces(t *testing.T, name string, samples []int64, times []float64) {
	t.Helper()
	runs, _ := place(times)
	row := 0
	for _, run := range runs {
		if last := run.Rows - 1; run.First != samples[row] || run.First+int64(last) != samples[row+last] {
			t.Errorf("%s: samples %d to %d became %+v", name, samples[row], samples[row+last], run)
			return
		}
		row += run.Rows
	}
	if row != len(samples) {
		t.Errorf("%s: %d of %d rows placed", name, row, len(samples))
	}
}

func TestOnlyLossesBecomeGaps(t *testing.T) {
	lost := func(s int) bool { p := s / packet; return p == 500 || p == 520 || p == 521 || p >= 700 && p < 750 }
	for name, c := range clocks {
		samples, times := stamp(c, 30_000, lost)
		wantPlaces(t, name, samples, times)
	}
}

func TestCleanTimestampsShowSingleRows(t *testing.T) {
	for _, name := range []string{"steady", "fast", "slow"} {
		samples, times := stamp(clocks[name], 5000, func(s int) bool { return s%97 == 1 || s == 4998 })
		wantPlaces(t, name, samples, times)
	}
}

func TestSkewFollowsDriftSmoothly(t *testing.T) {
	for _, drift := range []float64{-200e-6, 0, 200e-6} {
		jittery := delayed(0.02)
		_, times := stamp(func(s int) float64 { return jittery(s) + steady(s)*drift }, 600*rate, nil)
		runs, _ := place(times)
		var previous time.Duration
		for i, run := range runs {
			want := time.Duration(steady(int(run.First)) * drift * 1e9)
			if i == 0 && run.Skew != 0 || (run.Skew-want).Abs() > 6*time.Millisecond || (run.Skew-previous).Abs() > time.Millisecond {
				t.Fatalf("drift %g: skew %v after %v at %d, want %v", drift, run.Skew, previous, run.First, want)
			}
			previous = run.Skew
		}
	}
}

func TestAClockSetBackIsNotDrift(t *testing.T) {
	setBack := func(s int) float64 { return steady(s) - 3600*float64(min(s/5000, 1)) }
	samples, times := stamp(setBack, 20_000, func(s int) bool { return s/packet == 1000 })
	wantPlaces(t, "set back", samples, times)
	runs, line := place(times)
	if skew := runs[len(runs)-1].Skew; line.ClockSteps() != 1 || skew.Abs() > time.Millisecond {
		t.Errorf("%d steps, skew %v", line.ClockSteps(), skew)
	}
}

func TestNominalRate(t *testing.T) {
	known := []float64{256, 220, 500}
	for name, c := range clocks {
		for _, count := range []int{1, 300, RateRows} {
			_, times := stamp(c, count, func(s int) bool { return s/packet%20 == 19 })
			if got, ok := NominalRate(times, known); got != rate || !ok {
				t.Errorf("%s, %d rows: %g Hz", name, count, got)
			}
		}
	}
	for want, wantKnown := range map[float64]bool{220: true, 500: true, 250: false, 128: false, 1000: false} {
		_, times := stamp(func(s int) float64 { return float64(s) / want }, RateRows, nil)
		if got, ok := NominalRate(times, known); got != want || ok != wantKnown {
			t.Errorf("%g Hz gave %g, %v", want, got, ok)
		}
	}
}
