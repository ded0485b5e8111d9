// Package zuna is the encoder: it maps five seconds of EEG to a unit vector,
// so that like states of mind lie close together. docs/encoder.md describes
// the model and what it achieves.
package zuna

import (
	"crypto/sha256"
	_ "embed" // for the shipped model
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"sync"

	"skill/internal/eeg"
	"skill/internal/zuna/infer"
)

//go:embed zuna.onnx
var shippedONNX []byte

const idBytes = 6

var (
	inputShape  = infer.Shape{1, eeg.SlotCount, eeg.WindowSamples}
	outputShape = infer.Shape{1, eeg.EmbeddingDim}

	loadShipped = sync.OnceValues(func() (*Model, error) { return Load(shippedONNX) })
)

// Model is a loaded network. It never changes, and goroutines may share it.
type Model struct {
	id      string
	program *infer.Program
}

// Default gives the model that is built into the program.
func Default() (*Model, error) { return loadShipped() }

// Load reads an ONNX model from [1 4 1280] to [1 32]. It refuses, with the
// reason, one that it could not run; one that it accepts never panics.
func Load(onnx []byte) (*Model, error) {
	program, err := infer.Compile(onnx, inputShape, outputShape)
	if err != nil {
		return nil, fmt.Errorf("encoder model: %w", err)
	}
	hash := sha256.Sum256(onnx)
	model := &Model{id: hex.EncodeToString(hash[:idBytes]), program: program}
	if !model.embedsTestSignal() {
		return nil, errors.New("encoder model: its output for a test signal is zero or not finite")
	}
	return model, nil
}

// ID names the model by the first 12 hex digits of its file's SHA-256.
// Embeddings are comparable only if their models' IDs are equal.
func (m *Model) ID() string { return m.id }

func (m *Model) embedsTestSignal() bool {
	const alphaHz = 10
	alpha := make([]float32, eeg.WindowSamples)
	for i := range alpha {
		alpha[i] = float32(math.Sin(2 * math.Pi * alphaHz * float64(i) / eeg.WindowRate))
	}
	return m.NewEncoder().Embed([eeg.SlotCount][]float32{alpha, alpha, alpha, alpha}, new(eeg.Embedding))
}
