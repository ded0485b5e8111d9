package export_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"time"

	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/recording"
	"skill/internal/recording/reading"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
)

// take describes a made-up recording.
type take struct {
	eeg.Recording
	seconds int
	// offset is added to the EEG.
	offset float64
	// drift is each stream's gain of skew in a second.
	drift   [eeg.StreamCount]time.Duration
	lost    func(stream eeg.Stream, channel int, sample int64) bool
	markers []eeg.Marker
}

func newTake(start time.Time, rate float64, seconds int) take {
	t := take{Recording: archivekit.Recording(0), seconds: seconds}
	t.Start, t.Streams[eeg.EEG].Rate = start, rate
	return t
}

func (t take) withBody() take {
	axes := []string{"x", "y", "z"}
	t.Streams[eeg.PPG] = eeg.Layout{Channels: []string{eeg.PPGAmbient, eeg.PPGInfrared}, Rate: 64}
	t.Streams[eeg.Accel], t.Streams[eeg.Gyro] = eeg.Layout{Channels: axes, Rate: 52}, eeg.Layout{Channels: axes, Rate: 52}
	return t
}

func (t take) length(stream eeg.Stream) int64 { return t.Streams[stream].SampleAt(float64(t.seconds)) }

// value differs widely from one sample to the next, so that a shift shows. It spans 200.
func (t take) value(stream eeg.Stream, channel int, sample int64) float32 {
	if sample < 0 || sample >= t.length(stream) || t.lost != nil && t.lost(stream, channel, sample) {
		return eeg.Lost
	}
	value := 100 * math.Sin(1.3*float64(sample)+float64(channel)+float64(stream))
	if stream == eeg.EEG {
		value += t.offset
	}
	return float32(value)
}

// halfStep is the rounding of a span of 200 in 16 bits, with room for that of the header and of float32.
const halfStep = 0.0016

func (f fixture) record(t take) {
	writer := f.Archive.Record(t.Recording, true)
	for second := range t.seconds {
		for stream := range eeg.StreamCount {
			layout := t.Streams[stream]
			block := eeg.Block{Stream: stream, First: layout.SampleAt(float64(second)), Skew: time.Duration(second) * t.drift[stream]}
			block.Samples = make([][]float32, len(layout.Channels))
			for channel := range block.Samples {
				for sample := block.First; sample < layout.SampleAt(float64(second+1)); sample++ {
					block.Samples[channel] = append(block.Samples[channel], t.value(stream, channel, sample))
				}
			}
			writer.AddBlock(block)
		}
		for _, marker := range t.markers {
			if int(float64(marker.Sample)/t.Streams[eeg.EEG].Rate) == second {
				writer.AddMarker(marker)
			}
		}
	}
	f.finish(writer)
}

// imported is what our own reader makes of an export.
type imported struct {
	eeg.Recording
	protocol.ExportReply
	samples map[place]float32 // without the lost
	markers []eeg.Marker
	content []byte
}

type place struct {
	stream  eeg.Stream
	channel int
	sample  int64
}

func (f fixture) roundTrip(params protocol.ExportParams) imported {
	f.Helper()
	params.Zone = "Asia/Kolkata"
	zone, err := time.LoadLocation(params.Zone)
	testkit.Check(f, err)
	got := imported{samples: map[place]float32{}}
	got.content, got.ExportReply = f.export(params)
	reader, err := recording.Open(bytes.NewReader(got.content), reading.Options{Zone: zone})
	testkit.Check(f, err)
	defer reader.Close()
	got.Recording = reader.Recording()
	for {
		packet, err := reader.Next()
		if errors.Is(err, io.EOF) {
			return got
		}
		testkit.Check(f, err)
		if marker, ok := packet.(eeg.Marker); ok {
			marker.Words = false
			got.markers = append(got.markers, marker)
		}
		block, _ := packet.(eeg.Block)
		for channel, samples := range block.Samples {
			for i, value := range samples {
				if !eeg.IsLost(value) {
					got.samples[place{block.Stream, channel, block.First + int64(i)}] = value
				}
			}
		}
	}
}

// wantSamples checks a stream's positions up to end, and that there is nothing after them.
func (f fixture) wantSamples(got imported, stream eeg.Stream, end int64, tolerance float64, want func(channel int, position int64) float32) {
	f.Helper()
	for channel := range got.Streams[stream].Channels {
		for position := range end + 3000 {
			expected := eeg.Lost
			if position < end {
				expected = want(channel, position)
			}
			value, present := got.samples[place{stream, channel, position}]
			if present == eeg.IsLost(expected) || math.Abs(float64(value-expected)) > tolerance {
				f.Fatalf("%s channel %d has %v (present: %v) at %d, want %v", stream, channel, value, present, position, expected)
			}
		}
	}
}
