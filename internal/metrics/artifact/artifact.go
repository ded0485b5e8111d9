// Package artifact counts blinks and jaw clenches in a window of EEG.
//
// An event belongs to the window in which it begins: one that is already under
// way at the first sample was the previous window's.
package artifact

import (
	"github.com/viterin/vek/vek32"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

// maxMicrovolts, as RMS, is beyond any scalp. A lost sample fails this limit too.
const maxMicrovolts = 1e5

// Detector measures windows of one recording. It keeps only scratch space
// between calls, and is not safe for concurrent use.
type Detector struct {
	blinks   *blinkCounter
	clenches *clenchCounter
}

// NewDetector prepares for windows whose channels follow the montage.
func NewDetector(montage eeg.Montage) *Detector {
	return &Detector{blinks: newBlinkCounter(montage), clenches: newClenchCounter(montage)}
}

// Measure sets or clears blink_count, which needs a good frontal electrode, and
// jaw_clench_count, which needs any good electrode.
func (d *Detector) Measure(w *eeg.Window, out *catalog.Values) {
	out.Clear(catalog.BlinkCount)
	if count, ok := d.blinks.count(w); ok {
		out.Set(catalog.BlinkCount, float64(count))
	}
	out.Clear(catalog.JawClenchCount)
	if count, ok := d.clenches.count(w); ok {
		out.Set(catalog.JawClenchCount, float64(count))
	}
}

// goodSamples gives a channel's samples, or nil if it is not fit to be measured.
func goodSamples(w *eeg.Window, channel int) []float32 {
	if channel >= len(w.Channels) || !w.Channels[channel].Good {
		return nil
	}
	samples := w.Channels[channel].Samples
	if len(samples) != eeg.WindowSamples {
		return nil
	}
	if energy := vek32.Dot(samples, samples); !(energy < maxMicrovolts*maxMicrovolts*eeg.WindowSamples) {
		return nil
	}
	return samples
}
