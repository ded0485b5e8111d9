package stager

import (
	"bytes"
	"crypto/sha256"
	_ "embed" // for the shipped model
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/viterin/vek/vek32"
)

//go:embed stager.bin
var shippedFile []byte

var loadShipped = sync.OnceValues(func() (*Model, error) { return Load(shippedFile) })

const (
	// A model file is the magic, the norms, then one or more networks, all in little-endian float32.
	magic   = "SKSTAGE1"
	idBytes = 6
	// maxWeight is far beyond what training gives, and small enough that no sum overflows.
	maxWeight = 100
)

// Model is a few networks that vote together. It never changes, and goroutines may share it.
type Model struct {
	id       string
	norms    norms
	networks []network
}

// Default gives the model that is built into the program.
func Default() (*Model, error) { return loadShipped() }

// Load reads what training/train_stager.py wrote.
func Load(file []byte) (*Model, error) {
	values, known := bytes.CutPrefix(file, []byte(magic))
	if !known {
		return nil, fmt.Errorf("stager model: it does not begin with %s", magic)
	}
	hash := sha256.Sum256(file)
	m := &Model{id: hex.EncodeToString(hash[:idBytes])}
	normsSize, networkSize := binary.Size(&m.norms), binary.Size(&network{})
	if size := len(values) - normsSize; size <= 0 || size%networkSize != 0 {
		return nil, fmt.Errorf("stager model: %d bytes is not the size of a whole number of networks", len(file))
	}
	for value := range slices.Chunk(values, 4) {
		if !(math.Abs(float64(math.Float32frombits(binary.LittleEndian.Uint32(value)))) <= maxWeight) {
			return nil, errors.New("stager model: a weight is damaged")
		}
	}
	m.networks = make([]network, (len(values)-normsSize)/networkSize)
	reader := bytes.NewReader(values)
	if err := errors.Join(binary.Read(reader, binary.LittleEndian, &m.norms), binary.Read(reader, binary.LittleEndian, m.networks)); err != nil {
		return nil, fmt.Errorf("stager model: %w", err)
	}
	if min(slices.Min(m.norms.Spread[:]), slices.Min(m.norms.ShapeSpread[:])) <= 0 {
		return nil, errors.New("stager model: a spread is not positive")
	}
	return m, nil
}

// ID names the model by the first 12 hex digits of its file's SHA-256.
func (m *Model) ID() string { return m.id }

// predict gives the networks' mean chances of the stages, a row for each row of inputs.
func (m *Model) predict(inputs []float32) []float32 {
	chances := m.networks[0].predict(inputs)
	for i := range m.networks[1:] {
		vek32.Add_Inplace(chances, m.networks[1+i].predict(inputs))
	}
	vek32.DivNumber_Inplace(chances, float32(len(m.networks)))
	return chances
}
