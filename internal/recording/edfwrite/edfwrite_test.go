package edfwrite

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"
)

func TestARangeFitsTheHeaderAndHoldsEveryValue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		low := float64(float32(random.NormFloat64() * math.Pow10(random.IntN(50)-12)))
		high := low + math.Abs(low)*random.Float64()*float64(random.IntN(3))
		if math.IsInf(low, 0) {
			continue
		}
		s := EDF.scaleOf(Signal{Min: low, Max: high})
		written, _ := strconv.ParseFloat(s.maxText, 64)
		if len(s.minText) > 8 || len(s.maxText) > 8 || s.min > low || written < high || !(s.step > 0) {
			t.Fatalf("%v to %v became %+v", low, high, s)
		}
	}
	if s := EDF.scaleOf(Signal{Min: -12.345678, Max: 100000.04}); s.minText != "-12.3457" || s.maxText != "100000.1" {
		t.Errorf("digits went unused: %+v", s)
	}
}

func TestARecordFitsTheHeaderAndKeepsTheRate(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		rates := []float64{100 + 900*random.Float64(), 1 + 100*random.Float64()}
		duration, samples := FitRecord(rates, 8)
		if len(seconds(duration)) > 8 || math.Abs(float64(samples[0])/duration.Seconds()/rates[0]-1) > 5.1e-7 {
			t.Fatalf("%v Hz became %v in %s", rates, samples, duration)
		}
	}
	if duration, samples := FitRecord([]float64{125, 12.5}, 19); duration != 2*time.Second || !slices.Equal(samples, []int{250, 25}) {
		t.Errorf("%v in %s", samples, duration)
	}
}

func TestSpreadKeepsEntriesInOrderInsideTheFile(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		records, entries := 1+random.Int64N(20), make([]entry, random.IntN(100))
		position, total := random.Int64N(records), 0
		for i := range entries {
			position = min(records-1, position+random.Int64N(10)/9*random.Int64N(4))
			entries[i] = entry{make([]byte, 1+random.IntN(50)), position}
			total += len(entries[i].text)
		}
		used, previous := make([]int, records), int64(0)
		for _, e := range spread(entries, records) {
			if used[e.position] += len(e.text); e.position < previous || used[e.position] > 51+total/int(records) {
				t.Fatalf("record %d follows %d, and has %d of %d bytes", e.position, previous, used[e.position], total)
			}
			previous = e.position
		}
	}
}

func TestLabelsAreASCIIAndDistinct(t *testing.T) {
	got := Labels([]string{"Fp1", "fp1", "µ", "", "EDF Annotations", "a very long channel 1", "a very long channel 2"})
	if want := []string{"Fp1", "fp1-2", "_", "-2", "EDF Annotation-2", "a very long chan", "a very long ch-2"}; !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
}
