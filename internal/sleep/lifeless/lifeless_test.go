package lifeless

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"codeberg.org/sbinet/npyio/npy"

	"skill/internal/sleep"
	"skill/internal/sleep/features"
	"skill/internal/testkit"
)

// measure takes the features of a signal, which is given in µV for a time in seconds.
func measure(epochs int, signal func(float64) float64) (night []*sleep.Features) {
	extractor, samples := features.NewExtractor(), make([]float32, sleep.EpochSamples)
	for epoch := range epochs {
		for i := range samples {
			samples[i] = float32(signal(float64(epoch*sleep.EpochSamples+i) / sleep.Rate))
		}
		measured, _ := extractor.Extract(samples)
		night = append(night, &measured)
	}
	return night
}

func count(found []bool) int {
	return len(slices.DeleteFunc(slices.Clone(found), func(lifeless bool) bool { return !lifeless }))
}

func TestNoiseAndMachinesAreLifeless(t *testing.T) {
	const epochs = 240
	random, walked := rand.New(rand.NewPCG(1, 1)), 0.0
	brown := func(float64) float64 {
		walked = 0.97*walked + 5*random.NormFloat64()
		return walked
	}
	for name, signal := range map[string]func(float64) float64{
		"white":     func(float64) float64 { return 5 * random.NormFloat64() },
		"brown":     brown,
		"wandering": func(at float64) float64 { return brown(at) * math.Exp(math.Sin(at/300)) },
		"bumped": func(at float64) float64 {
			if math.Mod(at+100, 200) < 2 {
				return 10 * brown(at)
			}
			return brown(at)
		},
		"tone": func(at float64) float64 { return 50*math.Sin(4*math.Pi*at) + 0.5*random.NormFloat64() },
		"heartbeat": func(at float64) float64 {
			return 150*math.Exp(-math.Pow((math.Mod(at, 0.93)-0.4)/0.02, 2)) + 2*random.NormFloat64()
		},
	} {
		night := measure(epochs, signal)
		night[7], night[8] = nil, &sleep.Features{}
		if found := Find(night); found[7] || found[8] || count(found) < epochs*98/100 {
			t.Errorf("%s: %d of %d epochs are lifeless", name, count(found), epochs)
		}
	}
}

func TestOnlyTheLifelessStretchIsFound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	found := Find(measure(90, func(at float64) float64 {
		sample := 5 * random.NormFloat64()
		if (at < 900 || at >= 1800) && math.Mod(at, 23) < 3 {
			sample += 20 * (math.Sin(2*math.Pi*at*2.3) + math.Sin(2*math.Pi*at*5) + math.Sin(2*math.Pi*at*12.5))
		}
		return sample
	}))
	if count(found[:27])+count(found[63:]) > 0 || count(found[30:60]) < 30 {
		t.Errorf("found %v", found)
	}
}

func TestPublicNightsAreAlive(t *testing.T) {
	paths, err := filepath.Glob(filepath.Join(testkit.DataPath(t, "sleep", "features"), "*.features.npy"))
	testkit.Check(t, err)
	lost, all, worst := 0, 0, 0.0
	for _, path := range paths {
		file, err := os.ReadFile(path)
		testkit.Check(t, err)
		var values []float32
		testkit.Check(t, npy.Read(bytes.NewReader(file), &values))
		var night []*sleep.Features
		for row := range slices.Chunk(values, sleep.FeatureCount) {
			night = append(night, (*sleep.Features)(row))
		}
		found := count(Find(night))
		lost, all, worst = lost+found, all+len(night), max(worst, float64(found)/float64(len(night)))
	}
	if t.Logf("%d of %d epochs in %d nights; at worst %.1f%% of a night", lost, all, len(paths), 100*worst); all == 0 || lost > all/300 {
		t.Fail()
	}
}
