package openbcitest

import (
	"context"
	"maps"
	"math"
	"slices"
	"testing"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg"
	"skill/internal/testkit"
)

// Received is what a driver or a decoder gave.
type Received struct {
	// Samples has each stream's values, one a channel, by the device's count. Of two with one count, the first is kept.
	Samples   [eeg.StreamCount]map[int64][]float32
	Markers   []eeg.Marker
	Telemetry []eeg.Telemetry
}

// Add takes packets.
func (r *Received) Add(packets ...eeg.Packet) {
	for _, packet := range packets {
		switch packet := packet.(type) {
		case eeg.Marker:
			r.Markers = append(r.Markers, packet)
		case eeg.Telemetry:
			r.Telemetry = append(r.Telemetry, packet)
		case eeg.Block:
			if r.Samples[packet.Stream] == nil {
				r.Samples[packet.Stream] = map[int64][]float32{}
			}
			for i := range packet.Len() {
				var values []float32
				for _, channel := range packet.Samples {
					values = append(values, channel[i])
				}
				if index := packet.First + int64(i); r.Samples[packet.Stream][index] == nil {
					r.Samples[packet.Stream][index] = values
				}
			}
		}
	}
}

// Indices gives the counts of a stream's samples, in order.
func (r *Received) Indices(stream eeg.Stream) []int64 {
	return slices.Sorted(maps.Keys(r.Samples[stream]))
}

// Want fails the test unless a stream has at least that many samples, and each value is near the wanted one. NaN wants a lost value.
func (r *Received) Want(tb testing.TB, stream eeg.Stream, least int, tolerance float64, want func(channel int, sample int64) float64) {
	tb.Helper()
	if len(r.Samples[stream]) < least {
		tb.Fatalf("%d samples of %s, want at least %d", len(r.Samples[stream]), stream, least)
	}
	for _, sample := range r.Indices(stream) {
		for channel, got := range r.Samples[stream][sample] {
			if want := want(channel, sample); eeg.IsLost(got) != math.IsNaN(want) || math.Abs(float64(got)-want) > tolerance {
				tb.Fatalf("%s sample %d of channel %d is %v, want %v", stream, sample, channel, got, want)
			}
		}
	}
}

// Record connects, receives at least that many EEG samples, and disconnects.
func Record(tb testing.TB, driver acquire.Driver, samples int) (acquire.Description, *Received) {
	tb.Helper()
	ctx, cancel := context.WithTimeout(tb.Context(), time.Minute)
	defer cancel()
	link, err := driver.Connect(ctx)
	testkit.Check(tb, err)
	defer func() { testkit.Check(tb, link.Close()) }()
	var received Received
	for len(received.Samples[eeg.EEG]) < samples {
		delivery, err := link.Receive(ctx)
		testkit.Check(tb, err)
		received.Add(delivery.Packet)
	}
	return link.Describe(), &received
}
