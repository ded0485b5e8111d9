// Package outlet publishes what the daemon records and measures on the Lab Streaming Layer.
package outlet

import (
	"errors"
	"slices"
	"sync"
	"time"

	"skill/internal/eeg"
	"skill/internal/lsl"
	"skill/internal/metrics/catalog"
)

// Options says where and as whom to publish.
type Options struct {
	// LAN lets other machines read the streams. LSL has no authentication.
	LAN bool
	// Home is the data folder. With the host's name it gives the source ids, by which inlets find the streams after a restart.
	Home string
}

// Outlet is the daemon's set of streams. It is safe for concurrent use, and no
// method waits for a consumer. After Close, the others do nothing.
//
// A recording's streams outlast it, and go silent, so that consumers miss
// nothing when the same device comes back. There is therefore no call to end one.
type Outlet struct {
	server           *lsl.Server
	identity         string
	metrics, markers *lsl.Outlet

	mu        sync.Mutex
	recording eeg.Recording
	start     float64       // of the recording, on LSL's clock
	skew      time.Duration // of the newest EEG
	raw       [eeg.StreamCount]*lsl.Outlet
	closed    bool
}

// Open publishes the streams of metrics and markers. The caller must Close it.
func Open(options Options) (*Outlet, error) {
	server, err := lsl.Listen(options.LAN)
	if err != nil {
		return nil, err
	}
	o := &Outlet{server: server, identity: identity(options.Home)}
	if o.metrics, err = server.Publish(metricsInfo(o.identity)); err == nil {
		o.markers, err = server.Publish(markersInfo(o.identity))
	}
	if err != nil {
		server.Close()
		return nil, err
	}
	return o, nil
}

// Begin publishes the raw streams of the recording that packets and epochs
// belong to from now on. After an error, the streams that could be published still work.
func (o *Outlet) Begin(recording eeg.Recording) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.closed {
		return nil
	}
	var problems []error
	for stream := range eeg.StreamCount {
		layout, before := recording.Streams[stream], o.recording.Streams[stream]
		if o.raw[stream] != nil && (layout.Rate != before.Rate || !slices.Equal(layout.Channels, before.Channels)) {
			o.raw[stream].Close()
			o.raw[stream] = nil
		}
		if o.raw[stream] == nil && layout.Present() {
			var err error
			o.raw[stream], err = o.server.Publish(rawInfo(o.identity, stream, layout))
			problems = append(problems, err)
		}
	}
	o.recording, o.start, o.skew = recording, lsl.Seconds(recording.Start), 0
	return errors.Join(problems...)
}

// Packet publishes a block or a marker of the recording. It does not keep the packet.
func (o *Outlet) Packet(packet eeg.Packet) {
	o.mu.Lock()
	defer o.mu.Unlock()
	switch packet := packet.(type) {
	case eeg.Block:
		o.pushBlock(packet)
	case eeg.Marker:
		if o.recording.Streams[eeg.EEG].Present() {
			o.markers.Push(lsl.Sample{Stamp: o.stamp(eeg.EEG, packet.Sample, o.skew), Strings: []string{packet.Text}})
		}
	}
}

func (o *Outlet) stamp(stream eeg.Stream, sample int64, skew time.Duration) float64 {
	return o.start + (o.recording.Streams[stream].Offset(sample) + skew).Seconds()
}

func (o *Outlet) pushBlock(block eeg.Block) {
	if block.Stream == eeg.EEG {
		o.skew = block.Skew
	}
	raw, width := o.raw[block.Stream], len(o.recording.Streams[block.Stream].Channels)
	if raw == nil || !raw.HasConsumers() || len(block.Samples) != width {
		return
	}
	samples, numbers := make([]lsl.Sample, block.Len()), make([]float64, block.Len()*width)
	for i := range samples {
		samples[i] = lsl.Sample{Stamp: o.stamp(block.Stream, block.First+int64(i), block.Skew), Numbers: numbers[i*width:][:width]}
		for channel, values := range block.Samples {
			samples[i].Numbers[channel] = float64(values[i])
		}
	}
	raw.Push(samples...)
}

// Epoch publishes an epoch's metrics, stamped with its first sample.
func (o *Outlet) Epoch(epoch eeg.Epoch) {
	o.mu.Lock()
	defer o.mu.Unlock()
	sample := lsl.Sample{Stamp: o.start + epoch.Time.Sub(o.recording.Start).Seconds()}
	for id := range catalog.Count {
		sample.Numbers = append(sample.Numbers, epoch.Metrics.OrNaN(id))
	}
	o.metrics.Push(sample)
}

// Marker publishes a text that belongs to no packet, such as a label.
func (o *Outlet) Marker(text string, at time.Time) {
	o.markers.Push(lsl.Sample{Stamp: lsl.Seconds(at), Strings: []string{text}})
}

// Close withdraws the streams and releases their ports.
func (o *Outlet) Close() {
	o.mu.Lock()
	o.closed = true
	o.mu.Unlock()
	o.server.Close()
}
