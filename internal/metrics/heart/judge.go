package heart

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	shapePoints = 16
	// A beat's shape is taken over one usual interval, of which this share lies before its rise.
	shapeLead = 0.4
	// Each beat must correlate this well with the others.
	minLikeness = 0.8
	// So must the median beat. Noise that leaves the rate right still passes for variability.
	likenessForRate, likenessForVariability = 0.9, 0.95
	maxHeightRatio                          = 2.5
	// An interval may depart from the median of those around it by this share.
	// A missed or a premature beat departs further.
	maxDeparture = 0.25
	neighbours   = 2 // on each side
)

// interval is the time between two successive beats that are both sound.
type interval struct {
	span
	height float64 // of the beat that ends it
}

func (i interval) seconds() float64 { return i.to - i.from }

func totalSeconds(intervals []interval) (total float64) {
	for _, i := range intervals {
		total += i.seconds()
	}
	return total
}

// shape is one cycle of the pulse, with no mean and unit length.
type shape [shapePoints]float64

// judge tells a heart's beats, which are alike and evenly spaced, from noise and movement.
type judge struct {
	shapes      []shape
	all, others shape // sums
	likeness    []float64
	scratch     []float64
	intervals   []interval
}

// soundIntervals gives the intervals that can be trusted. They are valid until the next call.
func (j *judge) soundIntervals(w *wave, beats []beat, minMedianLikeness float64) []interval {
	j.intervals = j.intervals[:0]
	if len(beats) <= minRecentIntervals {
		return nil
	}
	j.compareShapes(w, beats)
	j.scratch = append(j.scratch[:0], j.likeness...)
	if !(median(j.scratch) >= minMedianLikeness) {
		return nil
	}
	usualHeight := j.medianHeight(beats)
	sound := func(i int) bool {
		ratio := beats[i].height / usualHeight
		return j.likeness[i] >= minLikeness && ratio < maxHeightRatio && ratio > 1/maxHeightRatio
	}
	for i := 1; i < len(beats); i++ {
		candidate := interval{span{beats[i-1].time, beats[i].time}, beats[i].height}
		if !sound(i-1) || !sound(i) || candidate.seconds() > longestInterval || w.hasGap(candidate.span) {
			continue
		}
		usual := j.medianInterval(beats[max(0, i-1-neighbours):min(len(beats), i+1+neighbours)])
		if math.Abs(candidate.seconds()-usual) <= maxDeparture*usual {
			j.intervals = append(j.intervals, candidate)
		}
	}
	return j.intervals
}

// compareShapes correlates each beat with the sum of all the others.
func (j *judge) compareShapes(w *wave, beats []beat) {
	period := j.medianInterval(beats)
	j.shapes = resize(j.shapes, len(beats))
	all, others := j.all[:], j.others[:]
	clear(all)
	for i, b := range beats {
		j.shapes[i].take(w, b.time-shapeLead*period, period)
		floats.Add(all, j.shapes[i][:])
	}
	j.likeness = j.likeness[:0]
	for i := range j.shapes {
		floats.SubTo(others, all, j.shapes[i][:])
		j.likeness = append(j.likeness, floats.Dot(j.shapes[i][:], others)/math.Sqrt(floats.Dot(others, others)))
	}
}

func (s *shape) take(w *wave, from, seconds float64) {
	for i := range s {
		s[i] = float64(w.pulseAt(from + seconds*float64(i)/shapePoints))
	}
	floats.AddConst(-floats.Sum(s[:])/shapePoints, s[:])
	if energy := floats.Dot(s[:], s[:]); energy > 0 {
		floats.Scale(1/math.Sqrt(energy), s[:])
	}
}

func (j *judge) medianInterval(beats []beat) float64 {
	j.scratch = j.scratch[:0]
	for i := 1; i < len(beats); i++ {
		j.scratch = append(j.scratch, beats[i].time-beats[i-1].time)
	}
	return median(j.scratch)
}

func (j *judge) medianHeight(beats []beat) float64 {
	j.scratch = j.scratch[:0]
	for _, b := range beats {
		j.scratch = append(j.scratch, b.height)
	}
	return median(j.scratch)
}
