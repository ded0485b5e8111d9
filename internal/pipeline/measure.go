package pipeline

import (
	"skill/internal/eeg"
	"skill/internal/metrics"
	"skill/internal/metrics/artifact"
	"skill/internal/metrics/heart"
	"skill/internal/metrics/motion"
	"skill/internal/metrics/scores"
	"skill/internal/pipeline/clean"
	"skill/internal/zuna"
)

// windows is the raw signal that one reading is made from.
type windows struct {
	samples    [eeg.StreamCount][][]float32 // nil for an absent stream
	endSeconds float64                      // since the recording's start
}

// measurer runs every measure over a set of windows.
type measurer struct {
	montage   eeg.Montage
	models    eeg.Models
	cleaner   *clean.Cleaner
	brain     *metrics.Analyzer
	artifacts *artifact.Detector
	heart     *heart.Analyzer // nil without PPG
	motion    *motion.Analyzer
	encoder   *zuna.Encoder
	history   history
}

// Models names what a pipeline with this configuration stamps on its epochs.
func (c Config) Models() eeg.Models {
	return eeg.Models{Encoder: c.Encoder.ID(), Scorer: scores.ID}
}

func newMeasurer(recording eeg.Recording, config Config) *measurer {
	montage := eeg.NewMontage(recording.Streams[eeg.EEG].Channels)
	m := &measurer{
		montage:   montage,
		models:    config.Models(),
		cleaner:   clean.New(recording.Streams[eeg.EEG], config.MainsHz),
		brain:     metrics.NewAnalyzer(montage),
		artifacts: artifact.NewDetector(montage),
		motion:    motion.NewAnalyzer(recording.Streams[eeg.Accel], recording.Streams[eeg.Gyro]),
		encoder:   config.Encoder.NewEncoder(),
	}
	if layout := recording.Streams[eeg.PPG]; layout.Present() {
		m.heart = heart.NewAnalyzer(layout)
	}
	return m
}

// live measures without touching the history, so that epochs do not depend on
// whether anyone watched. It reports false for a gap.
func (m *measurer) live(w windows) (eeg.Epoch, bool) {
	cleaned, ok := m.cleaner.Clean(w.samples[eeg.EEG])
	if !ok {
		return eeg.Epoch{}, false
	}
	return m.measure(cleaned, w), true
}

// epoch measures, embeds and remembers. It reports false for a gap.
func (m *measurer) epoch(w windows) (eeg.Epoch, bool) {
	cleaned, ok := m.cleaner.Clean(w.samples[eeg.EEG])
	if !ok {
		return eeg.Epoch{}, false
	}
	epoch := m.measure(cleaned, w)
	epoch.Embedding = m.embed(cleaned)
	m.history.remember(w.endSeconds, &epoch.Metrics)
	return epoch, true
}

func (m *measurer) measure(cleaned *eeg.Window, w windows) eeg.Epoch {
	epoch := eeg.Epoch{Channels: make([]eeg.ChannelReading, len(cleaned.Channels)), Models: m.models}
	values := &epoch.Metrics
	m.brain.Measure(cleaned, values, epoch.Channels)
	m.artifacts.Measure(cleaned, values)
	m.motion.Measure(w.samples[eeg.Accel], w.samples[eeg.Gyro], values)
	if m.heart != nil {
		m.heart.Measure(w.samples[eeg.PPG], values)
	}
	m.history.addRates(w.endSeconds, values)
	m.history.addMuSuppression(values)
	scores.Add(values, m.montage, epoch.Channels)
	scores.AddPatterns(values, m.history.earlierMeans(w.endSeconds))
	return epoch
}

func (m *measurer) embed(cleaned *eeg.Window) *eeg.Embedding {
	var slots [eeg.SlotCount][]float32
	for slot, channel := range m.montage.Slots {
		if channel != eeg.NoChannel && cleaned.Channels[channel].Good {
			slots[slot] = cleaned.Channels[channel].Samples
		}
	}
	embedding := new(eeg.Embedding)
	if !m.encoder.Embed(slots, embedding) {
		return nil
	}
	return embedding
}
