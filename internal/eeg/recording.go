// Package eeg is the vocabulary that the other packages share: recordings,
// the packets that they are made of, montages, windows and epochs.
package eeg

import (
	"errors"
	"fmt"
	"math"
	"time"
)

// Limits on what a recording may hold.
const (
	MaxChannels = 128
	MinRate     = 100   // Hz, for EEG
	MaxRate     = 20000 // Hz, for every stream
	MaxDuration = 10 * 365 * 24 * time.Hour
)

// Stream is one kind of sampled signal. Each has its own rate and counter.
type Stream uint8

// The streams, with the unit of their samples.
const (
	EEG   Stream = iota // µV
	PPG                 // sensor counts; see PPGInfrared
	Accel               // g; x forward, y left, z up
	Gyro                // degrees a second about the same axes
	StreamCount
)

var streamNames = [StreamCount]string{"eeg", "ppg", "accel", "gyro"}

// String gives the name under which the stream is stored.
func (s Stream) String() string { return streamNames[s] }

// Names of PPG channels whose light is known. Others keep their own names.
const (
	PPGAmbient  = "ambient"
	PPGInfrared = "infrared"
	PPGRed      = "red"
)

// Layout describes one stream. The zero Layout means that it is absent.
type Layout struct {
	Channels []string `json:"channels"`
	Rate     float64  `json:"rate"` // nominal, Hz
}

// Present reports whether the recording has this stream.
func (l Layout) Present() bool { return len(l.Channels) > 0 }

// SampleAt gives the index of the sample taken that many seconds after the start.
func (l Layout) SampleAt(seconds float64) int64 { return int64(math.Round(seconds * l.Rate)) }

// Offset gives the nominal time from the start to a sample.
func (l Layout) Offset(sample int64) time.Duration {
	return time.Duration(math.Round(float64(sample) / l.Rate * float64(time.Second)))
}

// Device names what made a recording. Unknown fields are empty.
type Device struct {
	Kind      string // "sim", "replay", "file", ...
	Name      string
	ID        string
	Firmware  string
	Simulated bool
	// Serial, Address, Hardware and Preset are shown while it is connected, and are not stored.
	Serial, Address, Hardware, Preset string
}

// Recording is one unbroken use of a device, or one file.
type Recording struct {
	Device Device
	// Start is the time of sample 0 of every stream.
	Start   time.Time
	Streams [StreamCount]Layout
	// AppBands says that it has an app's band powers in place of a signal. Each block is then one row
	// of the file, with Block.AppBands; its sample is counted, and neither measured nor kept.
	AppBands bool
}

// SampleTime gives the nominal time of a stream's sample.
func (r Recording) SampleTime(stream Stream, sample int64) time.Time {
	return r.Start.Add(r.Streams[stream].Offset(sample))
}

// Validate reports why the pipeline could not take the recording.
func (r Recording) Validate() error {
	layout := r.Streams[EEG]
	if !layout.Present() {
		return errors.New("it has no EEG channel")
	}
	if layout.Rate < MinRate && !r.AppBands {
		return fmt.Errorf("its EEG is sampled at %g Hz, and at least %d Hz is needed", layout.Rate, MinRate)
	}
	for stream, layout := range r.Streams {
		if len(layout.Channels) > MaxChannels {
			return fmt.Errorf("it has %d %s channels, and the limit is %d", len(layout.Channels), Stream(stream), MaxChannels)
		}
		if layout.Present() && !(layout.Rate > 0 && layout.Rate <= MaxRate) {
			return fmt.Errorf("its %s rate of %g Hz is outside 0-%d Hz", Stream(stream), layout.Rate, MaxRate)
		}
	}
	return nil
}
