package zuna

import (
	"github.com/viterin/vek/vek32"

	"skill/internal/eeg"
)

// The model was trained on input scaled with these; see training/encoder/network.py.
const (
	preEmphasis = 0.9
	clip        = 8
)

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

// scaleChannel flattens the 1/f slope, so that drift does not drown the
// rhythms, then removes the gain and limits spikes. It fails without a signal.
func scaleChannel(dst, samples []float32) bool {
	dst[0] = 0
	vek32.MulNumber_Into(dst[1:], samples[:len(samples)-1], -preEmphasis)
	vek32.Add_Inplace(dst[1:], samples[1:])
	size := vek32.ManhattanNorm(dst) / float32(len(dst))
	if !isUsableDivisor(float64(size)) {
		return false
	}
	vek32.MulNumber_Inplace(dst, 1/size)
	vek32.MinimumNumber_Inplace(dst, clip)
	vek32.MaximumNumber_Inplace(dst, -clip)
	return true
}
