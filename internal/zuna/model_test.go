package zuna

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/viterin/vek/vek32"

	"skill/internal/eeg"
)

func TestLoadRefusesWithTheReason(t *testing.T) {
	// An epsilon of -1e5 in place of 1e-5 is well formed, but makes every result NaN.
	negativeEpsilon := bytes.ReplaceAll(shippedONNX, []byte{0xac, 0xc5, 0x27, 0x37}, []byte{0x00, 0x50, 0xc3, 0xc7})
	for reason, file := range map[string][]byte{
		"no ONNX graph":    nil,
		"not an ONNX file": []byte("timestamps,TP9,AF7,AF8,TP10\n"),
		"cut short":        shippedONNX[:len(shippedONNX)/2],
		`"Selu" node`:      bytes.ReplaceAll(shippedONNX, []byte("Relu"), []byte("Selu")),
		"test signal":      negativeEpsilon,
	} {
		if _, err := Load(file); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("got error %v, want one with %q", err, reason)
		}
	}
}

func TestIDFollowsTheContent(t *testing.T) {
	renamed, err := Load(bytes.Replace(shippedONNX, []byte("zuna"), []byte("mine"), 1))
	if err != nil {
		t.Fatal(err)
	}
	if renamed.ID() == shipped(t).ID() {
		t.Errorf("two files have the ID %s", renamed.ID())
	}
}

// loadAndEmbed reports whether Load accepts the file, and checks what then comes of it.
func loadAndEmbed(t *testing.T, file []byte, slots window) bool {
	t.Helper()
	model, err := Load(file)
	if err != nil {
		return false
	}
	var got eeg.Embedding
	if model.NewEncoder().Embed(slots, &got) && !(math.Abs(float64(vek32.Dot(got[:], got[:]))-1) < 1e-4) {
		t.Errorf("not a unit vector: %v", got)
	}
	return true
}

func TestDamagedModelsAreRefusedOrRun(t *testing.T) {
	const trials, graphBytes = 300, 3000 // the nodes come first; the rest is mostly weights
	channels, rng := readReference(t).Channels, rand.New(rand.NewPCG(3, 4))
	accepted := 0
	for trial := range trials {
		file := slices.Clone(shippedONNX)
		file[rng.IntN([]int{graphBytes, len(file)}[trial%2])] ^= 1 << rng.IntN(8)
		if loadAndEmbed(t, file, channels) {
			accepted++
		}
	}
	if accepted == 0 || accepted == trials {
		t.Errorf("%d of %d accepted: one of the two outcomes went untested", accepted, trials)
	}
}

func FuzzLoad(f *testing.F) {
	channels := readReference(f).Channels
	f.Add(shippedONNX)
	f.Fuzz(func(t *testing.T, file []byte) { loadAndEmbed(t, file, channels) })
}
