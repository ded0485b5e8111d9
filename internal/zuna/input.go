package zuna

import (
	"github.com/viterin/vek/vek32"

	"skill/internal/eeg"
)

// clip limits scaled samples, as scale_input in training/encoder/network.py does.
const clip = 8

// fillInput writes the scaled slots, and zeros for the missing ones.
// It reports whether any slot was present.
func fillInput(input []float32, slots [eeg.SlotCount][]float32) bool {
	present := false
	for slot, samples := range slots {
		row := input[slot*eeg.WindowSamples:][:eeg.WindowSamples]
		if len(samples) == eeg.WindowSamples && scaleChannel(row, samples) {
			present = true
		} else {
			clear(row)
		}
	}
	return present
}

// scaleChannel removes the gain and limits spikes. It fails without a signal.
func scaleChannel(dst, samples []float32) bool {
	size := vek32.ManhattanNorm(samples) / float32(len(samples))
	if !isUsableDivisor(float64(size)) {
		return false
	}
	vek32.MulNumber_Into(dst, samples, 1/size)
	vek32.MinimumNumber_Inplace(dst, clip)
	vek32.MaximumNumber_Inplace(dst, -clip)
	return true
}
