package artifact

import (
	"math"
	"slices"

	"github.com/viterin/vek/vek32"

	"skill/internal/dsp"
	"skill/internal/eeg"
)

// Blinks are sought in a slower and smoother copy of the EEG.
const (
	traceRate    = 64
	traceStride  = eeg.WindowRate / traceRate
	traceSamples = eeg.EpochSeconds * traceRate
	traceTopHz   = 7
)

const (
	minBlinkMicrovolts = 55
	// A blink stands this many times above the trace's median size. A train of slow waves does not.
	minBlinkContrast = 4
	// Width at half height, in seconds.
	minBlinkWidth, maxBlinkWidth = 0.06, 0.35
	// The high-pass filter leaves shoulders this near to a large peak, and under this share of it.
	shoulderSamples, maxShoulderShare = traceRate / 2, 0.65
	// reopeningSeconds is how long after closing the lid may make an opposite peak by opening.
	reopeningSeconds = 1.2
)

type trace [traceSamples]float32

// region is electrodes that see a blink with the same sign.
type region struct {
	sides [2][]int // left and right channels; the midline is in both
	// closing is the usual sign of a closing lid.
	closing float32
	trace   trace
}

func (r *region) add(channel int, electrode eeg.Electrode) {
	if !electrode.Right() {
		r.sides[0] = append(r.sides[0], channel)
	}
	if !electrode.Left() {
		r.sides[1] = append(r.sides[1], channel)
	}
}

// blinkCounter looks at the forehead, and also at the sides of the head: against
// a reference on the forehead, as on a Muse, a blink is largest there.
type blinkCounter struct {
	frontal, temporal region
	smoothing         *dsp.ZeroPhase
	scratch           trace
}

func newBlinkCounter(montage eeg.Montage) *blinkCounter {
	b := &blinkCounter{frontal: region{closing: 1}, temporal: region{closing: -1}}
	b.smoothing = dsp.NewZeroPhase(dsp.ButterworthLowPass(2, traceTopHz, traceRate), traceRate/4)
	for channel, electrode := range montage.Electrodes {
		switch {
		case electrode.Frontal():
			b.frontal.add(channel, electrode)
		case electrode.Temporal():
			b.temporal.add(channel, electrode)
		}
	}
	return b
}

func (b *blinkCounter) count(w *eeg.Window) (count int, ok bool) {
	frontalSides, temporalSides := b.combine(w, &b.frontal), b.combine(w, &b.temporal)
	if frontalSides == 0 {
		return 0, false
	}
	// One frontal side alone is a poor witness beside a temporal pair that sees the eyes.
	if frontalSides >= temporalSides {
		count = b.countIn(&b.frontal)
	}
	if temporalSides > 0 {
		count = max(count, b.countIn(&b.temporal))
	}
	return count, true
}

// combine makes a region's trace, and gives the number of sides that had a good electrode.
func (b *blinkCounter) combine(w *eeg.Window, r *region) (sides int) {
	for _, channels := range r.sides {
		if !b.average(w, channels, &b.scratch) {
			continue
		}
		if sides++; sides == 1 {
			r.trace = b.scratch
		} else {
			r.trace.keepCommon(&b.scratch)
		}
	}
	return sides
}

func (b *blinkCounter) countIn(r *region) int {
	sizes := vek32.Abs_Into(b.scratch[:], r.trace[:])
	slices.Sort(sizes)
	return r.trace.countBlinks(max(minBlinkMicrovolts, minBlinkContrast*sizes[traceSamples/2]), r.closing)
}

// average makes the trace of the good ones among some channels, and reports whether there were any.
func (b *blinkCounter) average(w *eeg.Window, channels []int, out *trace) bool {
	*out = trace{}
	summed := 0
	for _, channel := range channels {
		samples := goodSamples(w, channel)
		for i, sample := range samples {
			out[i/traceStride] += sample
		}
		summed += len(samples) / traceSamples
	}
	if summed == 0 {
		return false
	}
	vek32.DivNumber_Inplace(out[:], float32(summed))
	b.smoothing.Apply(out[:], out[:])
	return true
}

// keepCommon keeps what both sides show, since both eyes blink together. A
// glance aside or a loose electrode does not.
func (t *trace) keepCommon(other *trace) {
	for i, value := range other {
		switch {
		case value*t[i] <= 0:
			t[i] = 0
		case value*value < t[i]*t[i]:
			t[i] = value
		}
	}
}

// countBlinks counts brief peaks of either sign beyond a threshold, except those of a lid that opens again.
func (t *trace) countBlinks(threshold, closing float32) (count int) {
	lastPeak, lastSign := 0, closing // a lid may have closed just before the window
	for start := 0; start < len(t); start++ {
		sign := float32(math.Copysign(1, float64(t[start])))
		if !(sign*t[start] >= threshold) {
			continue
		}
		peak, end := t.excursion(start, sign, threshold)
		reopening := sign != lastSign && float64(peak-lastPeak) < reopeningSeconds*traceRate
		if !reopening && t.isBrief(peak) && !t.isShoulder(peak) {
			lastPeak, lastSign = peak, sign
			if start > 0 {
				count++
			}
		}
		start = end
	}
	return count
}

// excursion follows the trace until it is back within half the threshold.
func (t *trace) excursion(start int, sign, threshold float32) (peak, end int) {
	peak = start
	for end = start; end < len(t) && sign*t[end] > threshold/2; end++ {
		if sign*t[end] > sign*t[peak] {
			peak = end
		}
	}
	return peak, end
}

// isBrief reports whether a peak has a blink's width, as far as the window shows it.
func (t *trace) isBrief(peak int) bool {
	first, end := peak, peak
	for first > 0 && t[first-1]/t[peak] > 0.5 {
		first--
	}
	for end < len(t) && t[end]/t[peak] > 0.5 {
		end++
	}
	width := float64(end-first) / traceRate
	return width <= maxBlinkWidth && (width >= minBlinkWidth || end == len(t))
}

func (t *trace) isShoulder(peak int) bool {
	around := t[max(0, peak-shoulderSamples):min(len(t), peak+shoulderSamples)]
	return slices.ContainsFunc(around, func(value float32) bool { return -value/t[peak] > 1/maxShoulderShare })
}
