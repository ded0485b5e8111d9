// Package timeline turns the timestamps of a file's rows into sample numbers.
//
// A row's lateness is its timestamp minus the time due by its sample number,
// counted in samples. Delays in delivery make rows late for a moment, but the
// floor of the lateness stays where it was. Lost samples raise the floor at a
// stroke and for good, and a drifting clock moves it slowly.
package timeline

import (
	"math"
	"slices"
	"time"
)

const (
	lookaheadSeconds = 4   // how long rows must stay late to show a loss
	delaySeconds     = 0.2 // how late a packet often is
	segmentSeconds   = 0.5
	segmentCount     = 9   // the floor is the median of this many segments' minima
	skewSegments     = 16  // the time constant with which skew follows the floor
	clockStepSeconds = 0.5 // a floor that drops this far was set back, and did not drift

	// In samples. Rounding to milliseconds moves a 256 Hz timestamp by a quarter of one.
	rounding   = 0.45
	driftAhead = 1.5 // how far drift may lower the lateness within the lookahead
)

// Timeline numbers rows in the order in which they are pushed.
type Timeline struct {
	rate      float64
	packet    float64
	lookahead int

	origin     float64   // the first timestamp
	waiting    []float64 // each row's lateness, as if nothing had been lost
	previous   float64   // the same, for the row taken last
	pushed     int64
	taken      int64
	lost       int64
	cleanAfter int64 // the first row far enough from any jitter

	// Rows that share a timestamp, as when it is in whole seconds, seem late by up to their count.
	latest           float64
	alike, mostAlike int

	floor floor
}

// New makes a timeline for a nominal rate and a device that sends, and loses, packet rows at a time.
func New(rate float64, packet int) *Timeline {
	return &Timeline{
		rate: rate, packet: float64(packet), lookahead: int(lookaheadSeconds * rate),
		floor: floor{segmentRows: int(segmentSeconds * rate), clockStep: clockStepSeconds * rate},
	}
}

// Push adds the next row's timestamp, in seconds.
func (t *Timeline) Push(seconds float64) {
	if t.pushed == 0 {
		t.origin = seconds
	}
	if seconds != t.latest {
		t.latest, t.alike = seconds, 0
	}
	t.alike++
	t.mostAlike = max(t.mostAlike, t.alike)
	lateness := (seconds-t.origin)*t.rate - float64(t.pushed)
	if n := len(t.waiting); n > 0 && lateness < t.waiting[n-1]-rounding {
		t.cleanAfter = t.pushed + int64(t.lookahead)
	}
	t.waiting = append(t.waiting, lateness)
	t.pushed++
}

// Ready reports whether enough rows have been pushed to Take that many. Only
// at the end of the file should rows be taken sooner.
func (t *Timeline) Ready(rows int) bool { return len(t.waiting) >= rows+t.lookahead }

// Run is a series of rows without a gap.
type Run struct {
	First int64 // the first row's sample number
	Rows  int
	Skew  time.Duration // as in eeg.Block
}

// Take gives the next run, of at most limit rows, and of none when no row is waiting.
func (t *Timeline) Take(limit int) Run {
	run := Run{Skew: time.Duration(t.floor.drift / t.rate * float64(time.Second))}
	for ; run.Rows < limit && len(t.waiting) > 0; run.Rows++ {
		lost := t.lostBeforeNext()
		if run.Rows == 0 {
			t.lost += lost
			run.First = t.taken + t.lost
		} else if lost > 0 {
			break
		}
		t.previous, t.waiting = t.waiting[0], t.waiting[1:]
		t.taken++
		t.floor.add(t.previous-float64(t.lost), t.leastLoss())
	}
	return run
}

// ClockSteps counts the times that the clock was set back. The rows after each simply follow on.
func (t *Timeline) ClockSteps() int { return t.floor.clockSteps }

// leastLoss is the smallest rise of the floor that counts as a loss amid jitter.
func (t *Timeline) leastLoss() float64 { return t.packet * 2 / 3 }

func (t *Timeline) lostBeforeNext() int64 {
	jump := t.waiting[0] - t.previous
	if jump <= 1-rounding {
		return 0
	}
	ahead := t.waiting[:min(t.lookahead, len(t.waiting))]
	if t.taken >= t.cleanAfter && noneBelow(ahead, t.waiting[0]-driftAhead) {
		return int64(math.Round(jump))
	}
	floor := t.floor.level + float64(t.lost)
	least := t.leastLoss()
	if delay := max(delaySeconds*t.rate, min(float64(t.mostAlike), t.rate)); float64(len(ahead)) <= delay {
		least = max(least, delay+1) // the file ends too soon to show late rows catching up
	}
	if !noneBelow(ahead, floor+least) {
		return 0
	}
	return t.roundToPackets(slices.Min(ahead) - floor)
}

func noneBelow(values []float64, limit float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return v < limit })
}

// roundToPackets takes the jitter out of a loss. A long one may be a
// reconnection, and so of any length.
func (t *Timeline) roundToPackets(rise float64) int64 {
	const shortLoss, jitter = 4, 2 // packets, samples
	whole := math.Floor((rise+t.packet-t.leastLoss())/t.packet) * t.packet
	if rise < shortLoss*t.packet || math.Abs(rise-whole) <= jitter {
		return int64(whole)
	}
	return int64(math.Round(rise))
}

// floor follows the lateness of the rows that came promptly.
type floor struct {
	segmentRows int
	clockStep   float64

	minima   [segmentCount]float64
	segments int
	rows     int // in the open segment
	lowest   float64

	level      float64
	settled    float64 // the level that means no drift
	drift      float64 // smoothed
	clockSteps int
}

// add takes a row's lateness. The level rises by at most maxRise a time, so
// that a loss which a stray timestamp hid is found late rather than never.
func (f *floor) add(lateness, maxRise float64) {
	if f.rows == 0 {
		f.lowest = f.level + maxRise
	}
	f.lowest = min(f.lowest, lateness)
	if f.rows++; f.rows < f.segmentRows {
		return
	}
	f.minima[f.segments%segmentCount] = f.lowest
	f.segments, f.rows = f.segments+1, 0
	sorted := f.minima
	slices.Sort(sorted[:])
	change := sorted[segmentCount/2] - f.level
	f.level += change
	if change < -f.clockStep {
		f.clockSteps++
		f.settled += change
	}
	if f.segments <= segmentCount {
		f.settled = f.level
	}
	f.drift += (f.level - f.settled - f.drift) / skewSegments
}
