package lslsource

import (
	"math"
	"slices"
)

const (
	// windowSeconds is how long stamps must stay late to show a loss.
	windowSeconds = 1
	windowCount   = 5
	// A step of the stamps is the clock's doing if it goes this far beyond the silence before it, or this far back.
	maxStepAhead, maxStepBack = 2.0, 30.0
	// In samples. Rounding to milliseconds moves a 256 Hz stamp by a quarter of one.
	rounding, leastLoss = 0.3, 0.55
	// maxHeld bounds the samples in doubt, whatever their stamps.
	maxHeld = 1 << 15
)

// numbering gives samples, which LSL does not count, the numbers that their stamps imply.
//
// A sample's lateness is its stamp less the time due by its number, in samples.
// Jitter makes samples late for a moment and leaves the least lateness where it
// was; a loss raises that for good. So a sample that is suddenly late is held
// until one comes on time again, or until a window has passed. Package timeline
// does the same for files, where it can always look seconds ahead.
type numbering struct {
	rate float64

	stamp, arrived float64   // of the sample pushed last
	lateness       float64   // of the same
	held           []float64 // the lateness of each sample not yet numbered
	previous       float64   // the lateness of the sample numbered last
	pushed, next   int64
	noisyUntil     int64    // stamps count as exact once this many have been pushed without another fall
	windows        []window // the last is still filling
}

// window sums up the lateness of a stretch of samples.
type window struct {
	samples               int
	last, lowest, highest float64
	// jitter is the greatest fall, since no loss can cause one.
	jitter float64
}

func (w *window) add(lateness float64) {
	if w.samples++; w.samples == 1 {
		w.last, w.lowest, w.highest = lateness, lateness, math.Inf(-1)
		return
	}
	// Of a packet whose samples all bear the time of its arrival, only the last tells how late it was.
	if sameStamp := math.Abs(w.last-lateness-1) < rounding; !sameStamp {
		w.highest = max(w.highest, w.last)
	}
	w.last, w.lowest = lateness, min(w.lowest, lateness)
	w.jitter = max(w.jitter, w.highest-lateness)
}

// push takes the next sample's stamp and its time of arrival, in seconds on any two clocks.
func (n *numbering) push(stamp, arrived float64) {
	if step := stamp - n.stamp; n.pushed > 0 && step > -maxStepBack && step < arrived-n.arrived+maxStepAhead {
		rise := step*n.rate - 1
		if n.lateness += rise; rise <= -rounding {
			n.noisyUntil = n.pushed + int64(windowCount*windowSeconds*n.rate)
		}
	}
	n.stamp, n.arrived, n.held = stamp, arrived, append(n.held, n.lateness)
	n.pushed++
}

// take numbers the oldest samples as far as they run without a gap. It gives
// none while they are in doubt, unless force says that no more are coming.
func (n *numbering) take(force bool) (first int64, count int) {
	for ; len(n.held) > 0; count++ {
		lost, certain := n.lostBeforeNext()
		if !certain && !force || lost > 0 && count > 0 {
			break
		}
		if lost > 0 {
			n.skip(lost)
		}
		n.accept()
	}
	return n.next - int64(count), count
}

func (n *numbering) lostBeforeNext() (lost int64, certain bool) {
	jump := n.held[0] - n.previous
	if jump < leastLoss {
		return 0, true
	}
	floor := n.usual(func(w window) float64 { return w.lowest })
	jitter := n.usual(func(w window) float64 { return w.jitter })
	exact := n.pushed > n.noisyUntil
	var ahead window
	for _, lateness := range n.held {
		if ahead.add(lateness); !exact && ahead.lowest < floor+leastLoss+max(jitter, ahead.jitter) {
			return 0, true
		}
		// After a delay, a burst of samples may bear one stamp, so the stamps too must have moved on.
		span := float64(ahead.samples)
		if certain = min(span, span+lateness-n.held[0]) >= windowSeconds*n.rate || span >= maxHeld; certain {
			break
		}
	}
	if exact { // the jump is then a better guide than the floor, which drifts
		return int64(math.Round(jump)), certain
	}
	return int64(math.Round(ahead.lowest - floor)), certain
}

// usual gives a median, which one stray stamp cannot move.
func (n *numbering) usual(measure func(window) float64) float64 {
	var values []float64
	for _, w := range n.windows {
		values = append(values, measure(w))
	}
	slices.Sort(values)
	return values[(len(values)-1)/2]
}

func (n *numbering) skip(lost int64) {
	n.next += lost
	n.lateness -= float64(lost)
	for i := range n.held {
		n.held[i] -= float64(lost)
	}
}

func (n *numbering) accept() {
	if last := len(n.windows) - 1; last < 0 || float64(n.windows[last].samples) >= windowSeconds*n.rate {
		n.windows = append(n.windows[max(0, len(n.windows)+1-windowCount):], window{})
	}
	n.previous, n.held = n.held[0], n.held[1:]
	n.windows[len(n.windows)-1].add(n.previous)
	n.next++
}
