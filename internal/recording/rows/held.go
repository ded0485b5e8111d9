package rows

import (
	"math"

	"skill/internal/eeg"
)

// heldAccel samples, at its own rate, an accelerometer whose readings ride on the rows of the EEG.
type heldAccel struct {
	rowsPerSample float64
	reading       [3]float32
	staleAt       int64 // the EEG sample from which reading is too old to use
	next          int64
}

// sample gives the block that goes with a block of the EEG's rows. It is empty if they bring no sample.
func (h *heldAccel) sample(rows eeg.Block, into eeg.Block) eeg.Block {
	const freshSamples = 3
	into.Skew, into.First = rows.Skew, max(h.next, int64(float64(rows.First)/h.rowsPerSample))
	for axis := range into.Samples {
		into.Samples[axis] = into.Samples[axis][:0]
	}
	for i := range rows.Len() {
		at := rows.First + int64(i)
		v := [3]float32{rows.Samples[0][i], rows.Samples[1][i], rows.Samples[2][i]}
		if v != [3]float32{} && !eeg.IsLost(v[0]+v[1]+v[2]) {
			h.reading, h.staleAt = v, at+int64(math.Ceil(freshSamples*h.rowsPerSample))
		}
		slot := int64(float64(at) / h.rowsPerSample)
		if at >= h.staleAt || slot < h.next {
			continue
		}
		if into.Len() == 0 {
			into.First = slot
		}
		for axis, value := range h.reading {
			for into.First+int64(len(into.Samples[axis])) < slot {
				into.Samples[axis] = append(into.Samples[axis], eeg.Lost)
			}
			into.Samples[axis] = append(into.Samples[axis], value)
		}
		h.next = slot + 1
	}
	return into
}
