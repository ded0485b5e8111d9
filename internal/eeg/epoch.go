package eeg

import (
	"math"
	"time"

	"skill/internal/metrics/catalog"
)

// EpochDuration is the length of an epoch.
const EpochDuration = EpochSeconds * time.Second

// EmbeddingDim is the length of an embedding.
const EmbeddingDim = 32

// Embedding is an epoch's place on the encoder's unit sphere.
type Embedding [EmbeddingDim]float32

// Band is a range of EEG frequencies.
type Band uint8

// The bands. Those before HighGamma share out the 1-45 Hz power.
const (
	Delta Band = iota
	Theta
	Alpha
	Beta
	Gamma
	HighGamma
	BandCount
)

var bandNames = [BandCount]string{"delta", "theta", "alpha", "beta", "gamma", "high_gamma"}

func (b Band) String() string { return bandNames[b] }

// BandPowers holds µV² in each band, and NaN where it was not measured.
type BandPowers [BandCount]float64

// Relative gives a band's share: of 1-45 Hz, or of 1-80 Hz for HighGamma.
func (p BandPowers) Relative(band Band) float64 {
	total := p[Delta] + p[Theta] + p[Alpha] + p[Beta] + p[Gamma]
	if band == HighGamma {
		total += p[HighGamma]
	}
	return p[band] / total
}

// ChannelReading is what one electrode measured in an epoch.
type ChannelReading struct {
	Quality float64
	Power   BandPowers
}

// Good reports whether the electrode was fit to be measured.
func (r ChannelReading) Good() bool { return !math.IsNaN(r.Power[Delta]) }

// Models names what computed an epoch. Values from different models are not comparable.
type Models struct {
	Encoder     string
	Scorer      string
	Calibration string // empty without one
}

// Epoch is everything measured in five seconds.
type Epoch struct {
	Time      time.Time // of the first sample
	Sample    int64     // index of the first EEG sample in the recording
	Metrics   catalog.Values
	Channels  []ChannelReading
	Embedding *Embedding // nil without a good electrode
	Models    Models
}
