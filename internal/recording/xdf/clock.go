package xdf

import (
	"math"
	"slices"
)

const (
	resetSeconds = 1 // offsets that differ by more are of different runs of a clock
	maxRuns      = 64
	maxDrift     = 1e-3
)

// plausible is false for NaN, and for what is beyond any clock.
func plausible(seconds float64) bool { return math.Abs(seconds) < 7e9 }

// isUnix tells Unix time from LSL's clock, which counts from boot.
func isUnix(seconds float64) bool { return seconds > 1e9 && plausible(seconds) }

// offset says that at a time on a stream's clock, the recorder's clock was ahead by value.
type offset struct {
	at, value  float64
	latestUnix float64 // the newest Unix stamp before it in the file, or 0
	run        int
}

// run is a line through the offsets between two resets of a clock.
type run struct{ first, last, value, drift float64 }

func (r run) distance(stamp float64) float64 { return max(r.first-stamp, stamp-r.last, 0) }

// clock brings a stream's stamps to the recorder's clock.
type clock struct {
	offsets []offset
	runs    []run
	// unixAhead is Unix time minus the recorder's. Programs such as muselsl stamp in Unix time, to which offsets do not apply.
	unixAhead float64
}

func (c *clock) fit() {
	apart := func(i, j int) bool { return math.Abs(c.offsets[i].value-c.offsets[j].value) > resetSeconds }
	for i := 1; i+1 < len(c.offsets); i++ {
		if apart(i-1, i) && !apart(i-1, i+1) { // one bad measurement is no reset
			c.offsets[i] = c.offsets[i-1]
		}
	}
	from := 0
	for i := range c.offsets {
		c.offsets[i].run = len(c.runs)
		if i+1 == len(c.offsets) || apart(i, i+1) && len(c.runs) < maxRuns {
			c.runs, from = append(c.runs, fitRun(c.offsets[from:i+1])), i+1
		}
	}
}

// fitRun uses medians, since a busy network spoils single offsets.
func fitRun(offsets []offset) run {
	r := run{first: offsets[0].at, last: offsets[len(offsets)-1].at}
	var drifts, values []float64
	for i, late := range offsets[(len(offsets)+1)/2:] {
		if drift := (late.value - offsets[i].value) / (late.at - offsets[i].at); math.Abs(drift) <= maxDrift {
			drifts = append(drifts, drift)
		}
	}
	r.drift = quantile(drifts, 0.5)
	for _, o := range offsets {
		values = append(values, o.value-r.drift*(o.at-r.first))
	}
	r.value = quantile(values, 0.5)
	return r
}

// quantile sorts values, and gives 0 for none.
func quantile(values []float64, part float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[int(part*float64(len(values)))]
}

// recorderTime converts a stamp that came after so many of the offsets.
func (c *clock) recorderTime(stamp float64, after int) float64 {
	if c.foreign(stamp) {
		return stamp - c.unixAhead
	}
	if len(c.runs) == 0 {
		return stamp
	}
	r := c.runOf(stamp, after)
	return stamp + r.value + r.drift*(stamp-r.first)
}

// foreign reports a Unix stamp in a stream whose clock, if it was measured, is not Unix time.
func (c *clock) foreign(stamp float64) bool {
	return isUnix(stamp) && (len(c.runs) == 0 || !isUnix(c.runs[0].first))
}

// runOf first asks the offsets beside the stamp in the file, since two runs may pass through the same times.
func (c *clock) runOf(stamp float64, after int) run {
	if len(c.runs) == 1 {
		return c.runs[0]
	}
	best, nearest := -1, 30.0 // seconds
	for _, o := range c.offsets[max(after-2, 0):min(after+2, len(c.offsets))] {
		if distance := math.Abs(o.at - stamp); distance < nearest {
			best, nearest = o.run, distance
		}
	}
	if best >= 0 {
		return c.runs[best]
	}
	r := c.runs[0]
	for _, other := range c.runs {
		if other.distance(stamp) < r.distance(stamp) {
			r = other
		}
	}
	return r
}

// fitClocks gives the recorder's first and last measured times, and Unix time minus the recorder's.
// That shows by what had just arrived when each offset was written, and is 0 if nothing tells.
func (f *file) fitClocks() (first, last, unixAhead float64) {
	first, last = math.Inf(1), math.Inf(-1)
	var aheads []float64
	for _, s := range f.streams {
		s.clock.fit()
		for _, o := range s.clock.offsets {
			recorded := o.at + o.value
			first, last = min(first, recorded), max(last, recorded)
			if o.latestUnix != 0 && !isUnix(recorded) {
				aheads = append(aheads, o.latestUnix-recorded)
			}
		}
	}
	unixAhead = quantile(aheads, 0.9) // the freshest arrivals
	for _, s := range f.streams {
		s.clock.unixAhead = unixAhead
	}
	return first, last, unixAhead
}
