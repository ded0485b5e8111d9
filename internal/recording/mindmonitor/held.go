package mindmonitor

import (
	"math"
	"slices"

	"skill/internal/eeg"
)

// held recovers a sensor's stream from the EEG's rows, each of which repeats its newest value.
// Of each Bluetooth packet the app keeps only the last sample, so the stream is slower than the sensor.
type held struct {
	sensor int // in row.sensors
	stride int64
	block  eeg.Block
}

// strideOf gives the number of rows for which a sensor's value typically stands, or 0 if it never
// changes. Typical is the median over rows, so that a burst of changes does not pass for a higher rate.
func strideOf(rows []row, sensor int, rate float64) int64 {
	same := func(a, b float32) bool { return a == b || eeg.IsLost(a) && eeg.IsLost(b) }
	var lengths []int
	changed, total := 0, 0
	for i := 1; i < len(rows); i++ {
		if slices.EqualFunc(rows[i].sensors[sensor][:], rows[i-1].sensors[sensor][:], same) {
			continue
		}
		if length := i - changed; changed > 0 && float64(length) <= rate {
			lengths, total = append(lengths, length), total+length
		}
		changed = i
	}
	slices.Sort(lengths)
	covered := 0
	for _, length := range lengths {
		if covered += length; 2*covered >= total {
			return int64(length)
		}
	}
	return 0
}

// cut gives the sensor's samples that fall on the rows of a block of EEG.
func (h *held) cut(rows []row, signal eeg.Block) eeg.Block {
	h.block.First = int64(math.Ceil(float64(signal.First) / float64(h.stride)))
	h.block.Skew = signal.Skew
	for c, samples := range h.block.Samples {
		samples = samples[:0]
		for i := h.block.First*h.stride - signal.First; i < int64(len(rows)); i += h.stride {
			samples = append(samples, rows[i].sensors[h.sensor][c])
		}
		h.block.Samples[c] = samples
	}
	return h.block
}
