// Package simkit makes simulated signal and files for tests.
package simkit

import (
	"slices"
	"time"

	"skill/internal/acquire/sim"
	"skill/internal/eeg"
	"skill/internal/testkit"
)

// Signal holds a whole recording: for each stream, a slice a channel, with eeg.Lost in the gaps.
type Signal [eeg.StreamCount][][]float32

// Generate simulates exactly that many seconds.
func Generate(options sim.Options, start time.Time, seconds float64) (eeg.Recording, Signal) {
	generator := sim.NewGenerator(options)
	recording := generator.Recording(start)
	var signal Signal
	for stream, layout := range recording.Streams {
		for range layout.Channels {
			signal[stream] = append(signal[stream], slices.Repeat([]float32{eeg.Lost}, int(layout.SampleAt(seconds))))
		}
	}
	for generator.Elapsed().Seconds() < seconds+1 {
		if block, ok := generator.Next().(eeg.Block); ok {
			for channel, samples := range signal[block.Stream] {
				copy(samples[min(int(block.First), len(samples)):], block.Samples[channel])
			}
		}
	}
	return recording, signal
}

// EEG simulates a Muse's four channels without a lost sample.
func EEG(options sim.Options, seconds float64) [][]float32 {
	_, signal := Generate(options, time.Time{}, seconds)
	for _, samples := range signal[eeg.EEG] {
		var held float32
		for i, sample := range samples {
			if !eeg.IsLost(sample) {
				held = sample
			}
			samples[i] = held
		}
	}
	return signal[eeg.EEG]
}

// EDF simulates an EDF file that starts at a Unix time.
func EDF(options sim.Options, start int64, seconds float64) []byte {
	return testkit.NewEDF(time.Unix(start, 0), eeg.WindowRate, eeg.MuseChannels[:], EEG(options, seconds)).Bytes()
}
