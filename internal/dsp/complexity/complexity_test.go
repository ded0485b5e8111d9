package complexity_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"skill/internal/dsp/complexity"
	"skill/internal/dsp/dsptest"
)

func loaded(x []float32) *complexity.Meter {
	meter := complexity.NewMeter(len(x))
	meter.Load(x)
	return meter
}

func ExampleMeter_Hjorth() {
	// A sine of amplitude 20 at 10 Hz: 20²/2, and 2 sin(10π/256).
	activity, mobility, ratio := loaded(dsptest.Sample(1280, 256, dsptest.Sine(20, 10, 0))).Hjorth()
	fmt.Printf("%.0f %.3f %.2f\n", activity, mobility, ratio)
	// Output: 200 0.245 1.00
}

func ExampleMeter() {
	noise := loaded(dsptest.Sample(10000, 256, dsptest.White(1, 1)))
	fmt.Printf("Higuchi %.1f, DFA %.1f\n", noise.Higuchi(), noise.DFA([]int{16, 32, 64, 128}))
	fmt.Printf("permutation %.1f, sample %.1f, Lempel-Ziv %.1f\n", noise.PermutationEntropy(), noise.SampleEntropy(), noise.LempelZiv())
	// Output:
	// Higuchi 2.0, DFA 0.5
	// permutation 1.0, sample 2.2, Lempel-Ziv 1.0
}

func TestMeasuresMatchAntroPy(t *testing.T) {
	reference := dsptest.LoadReference(t, "eeg_complexity.json")
	dsptest.BothPaths(t, func(t *testing.T) {
		for _, name := range []string{"white", "walk", "rhythm"} {
			meter := loaded(reference.Signal(name))
			var scales []int
			for _, scale := range reference[name+"_dfa_scales"] {
				scales = append(scales, int(scale))
			}
			activity, mobility, ratio := meter.Hjorth()
			for measure, got := range map[string][]float64{
				"hjorth":      {activity, mobility, ratio},
				"higuchi":     {meter.Higuchi()},
				"dfa":         {meter.DFA(scales)},
				"permutation": {meter.PermutationEntropy()},
				"sample":      {meter.SampleEntropy()},
				"lempel_ziv":  {meter.LempelZiv()},
			} {
				want := reference[name+"_"+measure]
				for i := range got {
					dsptest.Near(t, name+" "+measure, got[i], want[i], 1e-5*want[i])
				}
			}
		}
	})
}

func TestKnownAnswers(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		ramp := loaded(dsptest.Sample(512, 1, func(t float64) float64 { return t }))
		dsptest.Near(t, "Higuchi of a ramp", ramp.Higuchi(), 1, 1e-5)
		dsptest.Near(t, "permutation entropy of a ramp", ramp.PermutationEntropy(), 0, 1e-9)

		step, position := dsptest.White(1, 2), 0.0
		walk := loaded(dsptest.Sample(8192, 1, func(t float64) float64 { position += step(t); return position }))
		dsptest.Near(t, "Higuchi of a random walk", walk.Higuchi(), 1.5, 0.03)
		dsptest.Near(t, "DFA of a random walk", walk.DFA([]int{16, 32, 64, 128, 256}), 1.5, 0.08)

		if got := loaded(make([]float32, 128)).SampleEntropy(); !math.IsNaN(got) {
			t.Errorf("a constant has a sample entropy of %g", got)
		}
	})
}

// Coarse rounding makes ties, and the lengths fall on and beside word boundaries.
func TestFastAlgorithmsMatchTheDefinitions(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		for seed := range uint64(60) {
			n := []int{128, 129, 130, 191, 192, 500}[seed%6]
			x := dsptest.Sample(n, 256, dsptest.White(float64(seed%5), seed), dsptest.Sine(4, 8, 0),
				dsptest.During(0.1, 0.12, dsptest.White(float64(seed%4*50), seed)))
			for i := range x {
				x[i] = float32(math.Round(float64(x[i])))
			}
			meter := loaded(x)
			dsptest.Near(t, fmt.Sprint("sample entropy ", seed), meter.SampleEntropy(), plainSampleEntropy(x), 1e-12)
			dsptest.Near(t, fmt.Sprint("Lempel-Ziv ", seed), meter.LempelZiv(), plainLempelZiv(x), 1e-12)
		}
	})
}

func plainSampleEntropy(samples []float32) float64 {
	var x []float64
	for _, sample := range samples {
		x = append(x, float64(sample))
	}
	tolerance := 0.2 * stat.PopStdDev(x, nil)
	var pairs, triples float64
	for i := range len(x) - 2 {
		for j := range i {
			if math.Abs(x[i]-x[j]) < tolerance && math.Abs(x[i+1]-x[j+1]) < tolerance {
				pairs++
				if math.Abs(x[i+2]-x[j+2]) < tolerance {
					triples++
				}
			}
		}
	}
	return math.Log(pairs / triples)
}

func plainLempelZiv(x []float32) float64 {
	n, sorted := len(x), slices.Sorted(slices.Values(x))
	median := (sorted[(n-1)/2] + sorted[n/2]) / 2
	text := ""
	for _, sample := range x {
		text += map[bool]string{false: "0", true: "1"}[sample > median]
	}
	phrases, start := 0.0, 0
	for end := 1; end <= n; end++ {
		if end == n || !strings.Contains(text[:end-1], text[start:end]) {
			phrases, start = phrases+1, end
		}
	}
	return phrases * math.Log2(float64(n)) / float64(n)
}
