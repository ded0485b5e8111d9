package pipeline

import "skill/internal/eeg"

// ring holds the most recent samples of one stream, addressed by their index.
type ring struct {
	layout   eeg.Layout
	channels [][]float32
	size     int64
	end      int64       // index after the newest sample
	scratch  [][]float32 // backs the slices that window returns
	view     [][]float32
}

// newRing keeps keepSeconds of signal, and serves windows of up to windowSeconds.
func newRing(layout eeg.Layout, windowSeconds, keepSeconds float64) *ring {
	r := &ring{layout: layout, size: layout.SampleAt(keepSeconds) + 1, view: make([][]float32, len(layout.Channels))}
	for range layout.Channels {
		r.channels = append(r.channels, make([]float32, r.size))
		r.scratch = append(r.scratch, make([]float32, layout.SampleAt(windowSeconds)))
	}
	return r
}

// write adds the block's samples from index `from` up to `to`, after any gap before them.
func (r *ring) write(block eeg.Block, from, to int64) {
	for c, stored := range r.channels {
		for i := max(r.end, from-r.size); i < from; i++ {
			stored[i%r.size] = eeg.Lost
		}
		for i := from; i < to; {
			i += int64(copy(stored[i%r.size:], block.Samples[c][i-block.First:to-block.First]))
		}
	}
	r.end = to
}

// window copies out count samples, with eeg.Lost for those that the ring does
// not hold. The result is valid until the next call.
func (r *ring) window(first, count int64) [][]float32 {
	heldFrom := min(max(first, r.end-r.size, 0), first+count)
	heldTo := max(min(first+count, r.end), heldFrom)
	for c, stored := range r.channels {
		out := r.scratch[c][:count]
		fillLost(out[:heldFrom-first])
		for i := heldFrom; i < heldTo; {
			i += int64(copy(out[i-first:heldTo-first], stored[i%r.size:]))
		}
		fillLost(out[heldTo-first:])
		r.view[c] = out
	}
	return r.view
}

func fillLost(samples []float32) {
	for i := range samples {
		samples[i] = eeg.Lost
	}
}
