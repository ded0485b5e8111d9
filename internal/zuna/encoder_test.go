package zuna

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"sync"
	"testing"

	"github.com/viterin/vek"
	"github.com/viterin/vek/vek32"

	"skill/internal/eeg"
	"skill/internal/testkit"
)

type window = [eeg.SlotCount][]float32

// reference is what training/encoder_reference.py writes.
type reference struct {
	ModelID  string `json:"model_id"`
	Channels window
	Cases    []struct {
		Slots     [eeg.SlotCount]*int
		Embedding eeg.Embedding
	}
}

func readReference(tb testing.TB) reference {
	tb.Helper()
	file, err := os.ReadFile(testkit.RepoPath("testdata", "reference", "encoder.json"))
	if err != nil {
		tb.Fatal(err)
	}
	var ref reference
	if err := json.Unmarshal(file, &ref); err != nil || len(ref.Cases) == 0 {
		tb.Fatalf("%d reference cases, error %v", len(ref.Cases), err)
	}
	return ref
}

// shipped loads afresh, since a model is bound to the path in use when it was loaded.
func shipped(tb testing.TB) *Model {
	tb.Helper()
	model, err := Load(shippedONNX)
	if err != nil {
		tb.Fatal(err)
	}
	return model
}

func embed(tb testing.TB, encoder *Encoder, slots window) (embedding eeg.Embedding) {
	tb.Helper()
	if !encoder.Embed(slots, &embedding) {
		tb.Error("nothing was embedded")
	}
	return embedding
}

func largestDifference(a, b eeg.Embedding) (largest float64) {
	for i := range a {
		largest = max(largest, math.Abs(float64(a[i]-b[i])))
	}
	return largest
}

// onEachPath runs body in plain Go, and with SIMD where the processor has it.
func onEachPath[T interface{ Run(string, func(T)) bool }](t T, body func(T)) {
	hasSIMD := vek.Info().Acceleration
	defer vek.SetAcceleration(hasSIMD)
	for _, simd := range slices.Compact([]bool{false, hasSIMD}) {
		vek.SetAcceleration(simd)
		t.Run(fmt.Sprintf("simd=%v", simd), body)
	}
}

func TestAgreesWithONNXRuntime(t *testing.T) {
	ref := readReference(t)
	model, err := Default()
	if err != nil {
		t.Fatal(err)
	}
	if ref.ModelID != model.ID() {
		t.Fatalf("the reference is for model %s, not %s: run training/encoder_reference.py", ref.ModelID, model.ID())
	}
	onEachPath(t, func(t *testing.T) {
		encoder, worst := shipped(t).NewEncoder(), 0.0
		for _, c := range ref.Cases {
			var slots window
			for slot, channel := range c.Slots {
				if channel != nil {
					slots[slot] = ref.Channels[*channel]
				}
			}
			worst = max(worst, largestDifference(embed(t, encoder, slots), c.Embedding))
		}
		t.Logf("largest difference: %.2g", worst)
		if !(worst <= 1e-4) {
			t.Error("the limit is 1e-4")
		}
	})
}

func TestAnySlotsGiveAUnitVectorWhateverTheirGain(t *testing.T) {
	channels, encoder := readReference(t).Channels, shipped(t).NewEncoder()
	rng := rand.New(rand.NewPCG(1, 2))
	for present := 1; present < 1<<eeg.SlotCount; present++ {
		var plain, amplified window
		for slot, samples := range channels {
			if present>>slot&1 == 1 {
				plain[slot] = samples
				amplified[slot] = vek32.MulNumber(samples, float32(math.Pow(10, 12*rng.Float64()-6)))
			}
		}
		want, got := embed(t, encoder, plain), embed(t, encoder, amplified)
		if length := float64(vek32.Dot(got[:], got[:])); !(math.Abs(length-1) < 1e-5) {
			t.Errorf("slots %04b: squared length %v", present, length)
		}
		if difference := largestDifference(got, want); !(difference < 1e-4) {
			t.Errorf("slots %04b: gain moved the embedding by %v", present, difference)
		}
	}
}

func TestUnusableSlotsCountAsMissing(t *testing.T) {
	good := readReference(t).Channels[0]
	spoilt := func(x float64) []float32 { return slices.Replace(slices.Clone(good), 700, 701, float32(x)) }
	unusable := map[string][]float32{
		"nil":      nil,
		"short":    good[1:],
		"long":     slices.Concat(good, good),
		"zeros":    make([]float32, eeg.WindowSamples),
		"NaN":      spoilt(math.NaN()),
		"infinite": spoilt(math.Inf(-1)),
		"overflow": slices.Repeat([]float32{math.MaxFloat32}, eeg.WindowSamples),
	}
	onEachPath(t, func(t *testing.T) {
		encoder := shipped(t).NewEncoder()
		want := embed(t, encoder, window{good})
		for name, bad := range unusable {
			got := embed(t, encoder, window{good, bad, bad, bad})
			if encoder.Embed(window{bad, bad, bad, bad}, &got) {
				t.Errorf("%s: embedded with no good slot", name)
			}
			if got != want {
				t.Errorf("%s: got %v, want %v", name, got, want)
			}
		}
	})
}

func TestEncodersShareAModel(t *testing.T) {
	channels, model := readReference(t).Channels, shipped(t)
	var group sync.WaitGroup
	for _, samples := range channels {
		want := embed(t, model.NewEncoder(), window{samples})
		group.Go(func() {
			encoder := model.NewEncoder()
			for range 10 {
				if embed(t, encoder, window{samples}) != want {
					t.Error("another encoder changed the result")
				}
			}
		})
	}
	group.Wait()
}

func TestEmbedDoesNotAllocate(t *testing.T) {
	channels := readReference(t).Channels
	var embedding eeg.Embedding
	onEachPath(t, func(t *testing.T) {
		encoder := shipped(t).NewEncoder()
		if count := testing.AllocsPerRun(5, func() { encoder.Embed(channels, &embedding) }); count != 0 {
			t.Errorf("%v allocations", count)
		}
	})
}

func BenchmarkEmbed(b *testing.B) {
	channels := readReference(b).Channels
	var embedding eeg.Embedding
	onEachPath(b, func(b *testing.B) {
		encoder := shipped(b).NewEncoder()
		b.ReportAllocs()
		for b.Loop() {
			encoder.Embed(channels, &embedding)
		}
	})
}
