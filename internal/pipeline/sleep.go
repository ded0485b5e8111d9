package pipeline

import (
	"skill/internal/eeg"
	"skill/internal/sleep"
	"skill/internal/sleep/derive"
	"skill/internal/sleep/events"
	"skill/internal/sleep/features"
)

const windowsPerSleepEpoch = sleep.EpochSeconds / eeg.EpochSeconds

// sleepMeter measures each 30 s for sleep, so that a night can be staged without its raw samples.
type sleepMeter struct {
	deriver   *derive.Deriver
	extractor *features.Extractor
	detector  *events.Detector
	channels  []int
	ring      *ring // of those channels alone
	selected  [][]float32
	// contact sums up the windows so far of the sleep epoch numbered `current`.
	contact []derive.Contact
	current int64
}

func newSleepMeter(layout eeg.Layout) *sleepMeter {
	m := &sleepMeter{deriver: derive.New(layout, eeg.NewMontage(layout.Channels)), extractor: features.NewExtractor(), detector: events.NewDetector()}
	m.channels = m.deriver.Channels()
	m.selected, m.contact = make([][]float32, len(m.channels)), make([]derive.Contact, len(m.channels))
	_, length := m.deriver.Shape()
	seconds := float64(length) / layout.Rate
	m.ring = newRing(eeg.Layout{Channels: make([]string, len(m.channels)), Rate: layout.Rate}, seconds, seconds+eeg.MaxStreamLag.Seconds()+eegLeadSeconds)
	return m
}

func (m *sleepMeter) write(block eeg.Block, from, to int64) {
	for i, channel := range m.channels {
		m.selected[i] = block.Samples[channel]
	}
	m.ring.write(eeg.Block{First: block.First, Samples: m.selected}, from, to)
}

// afterWindow takes the readings of the 5 s epoch with that number, or nil for
// a gap. If it completes a usable sleep epoch, that is given, without its Time.
func (m *sleepMeter) afterWindow(number int64, readings []eeg.ChannelReading) (sleep.Epoch, bool) {
	if number/windowsPerSleepEpoch != m.current {
		m.current = number / windowsPerSleepEpoch
		clear(m.contact)
	}
	for i, channel := range m.channels {
		if readings != nil {
			m.contact[i].Add(readings[channel])
		}
	}
	if (number+1)%windowsPerSleepEpoch != 0 {
		return sleep.Epoch{}, false
	}
	first := m.ring.layout.SampleAt(float64(m.current * sleep.EpochSeconds))
	lead, length := m.deriver.Shape()
	signal, ok := m.deriver.Derive(m.ring.window(first-int64(lead), int64(length)), m.contact)
	if !ok {
		return sleep.Epoch{}, false
	}
	epoch := sleep.Epoch{Sample: first, Derivation: signal.Derivation, Quality: signal.Quality, Noisy: signal.Noisy, Findings: m.detector.Find(signal.Samples)}
	epoch.Features, epoch.Spectrum = m.extractor.Extract(signal.Samples[len(signal.Samples)-sleep.EpochSamples:])
	return epoch, true
}
