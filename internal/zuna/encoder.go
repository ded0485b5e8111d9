package zuna

import (
	"math"

	"github.com/viterin/vek/vek32"

	"skill/internal/eeg"
	"skill/internal/zuna/infer"
)

// Encoder runs a Model in buffers of its own. It belongs to one goroutine.
type Encoder struct {
	runner *infer.Runner
}

// NewEncoder allocates all that Embed will need.
func (m *Model) NewEncoder() *Encoder { return &Encoder{runner: m.program.NewRunner()} }

// Embed writes a window's unit-length embedding to dst, without allocating.
//
// The slots follow eeg.MuseChannels. Each holds eeg.WindowSamples notched and
// band-passed values in µV, or is nil if its electrode is missing or bad. One
// of another length, of zeros, or with a value that is not finite counts as
// missing. With nothing to embed, Embed leaves dst alone and returns false.
func (e *Encoder) Embed(slots [eeg.SlotCount][]float32, dst *eeg.Embedding) bool {
	if !fillInput(e.runner.Input(), slots) {
		return false
	}
	output := e.runner.Run()
	length := math.Sqrt(float64(vek32.Dot(output, output)))
	if !isUsableDivisor(length) {
		return false
	}
	vek32.MulNumber_Into(dst[:], output, float32(1/length))
	return true
}

// isUsableDivisor is false for NaN, for infinity and for next to nothing.
func isUsableDivisor(x float64) bool { return x > 1e-15 && x <= math.MaxFloat32 }
