package heart

import (
	"cmp"
	"math"
)

const (
	// Beat intervals in seconds: 220 to 30 a minute.
	shortestInterval, longestInterval = 0.27, 2.0
	// minRivalShare is the strength that a beat needs beside the strongest rise
	// near it. A dicrotic wave is both lower and slower than its beat.
	minRivalShare = 0.25
	rivalSeconds  = 1.5
	// minCloseLead is how far a beat outdoes any rise too close to be another. In a flicker, none does.
	minCloseLead = 2
	// edgeSeconds from either end of the window, the filter's padding shifts a beat.
	edgeSeconds = 0.25
	// minDepth is a share of the level, below which a rise is only rounding error.
	minDepth = 1e-6
)

// beat is one rise of the pulse.
type beat struct {
	time     float64 // seconds from the window's start to the middle of the steep part
	height   float64
	strength float64 // height times steepest slope
}

func compareTime(b beat, time float64) int { return cmp.Compare(b.time, time) }

// beatFinder picks the systolic rises out of a wave.
type beatFinder struct {
	rises, beats []beat
}

// find gives the beats in order. They are valid until the next call.
func (f *beatFinder) find(w *wave) []beat {
	f.findRises(w)
	f.beats = f.beats[:0]
	for i, rise := range f.rises {
		// An artifact dwarfs its neighbours from one side only, so the weaker side decides.
		closeBefore, before := f.rivals(i, -1)
		closeAfter, after := f.rivals(i, +1)
		switch {
		case rise.time < edgeSeconds || rise.time > w.seconds()-edgeSeconds:
			continue
		case rise.time < rivalSeconds:
			before = max(before, after)
		case rise.time > w.seconds()-rivalSeconds:
			after = max(before, after)
		}
		if rise.strength > minCloseLead*max(closeBefore, closeAfter) && rise.strength >= minRivalShare*min(before, after) {
			f.beats = append(f.beats, rise)
		}
	}
	return f.beats
}

// findRises lists every climb from a trough to a peak that ends within the window.
func (f *beatFinder) findRises(w *wave) {
	f.rises = f.rises[:0]
	trough := 0
	for i := 1; i < len(w.pulse); i++ {
		if w.pulse[i] > w.pulse[i-1] {
			continue
		}
		peak := i - 1
		if float64(w.pulse[peak]-w.pulse[trough]) > minDepth*math.Abs(float64(w.level[peak])) {
			f.rises = append(f.rises, measureRise(w, trough, peak))
		}
		trough = i
	}
}

// measureRise times a rise by the centroid of its slope, raised to a power
// that favours the steep part. This resolves far less than a sample, and moves
// less with noise and baseline than the rounded peak does.
func measureRise(w *wave, trough, peak int) beat {
	var steepest, weights, moment float64
	for i := trough; i < peak; i++ {
		slope := float64(w.pulse[i+1] - w.pulse[i])
		if slope > steepest {
			steepest = slope
		}
		weight := slope * slope * slope
		weights += weight
		moment += weight * (float64(i-trough) + 0.5)
	}
	height := float64(w.pulse[peak] - w.pulse[trough])
	return beat{time: (float64(trough) + moment/weights) / w.rate, height: height, strength: height * steepest}
}

// rivals gives the strongest rise on one side of rise i that is too close to
// be another beat, and the strongest within rivalSeconds.
func (f *beatFinder) rivals(i, direction int) (tooClose, near float64) {
	for j := i + direction; j >= 0 && j < len(f.rises); j += direction {
		apart := math.Abs(f.rises[j].time - f.rises[i].time)
		if apart > rivalSeconds {
			break
		}
		near = max(near, f.rises[j].strength)
		if apart < shortestInterval {
			tooClose = near
		}
	}
	return tooClose, near
}
