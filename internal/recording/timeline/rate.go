package timeline

import (
	"math"
	"slices"
)

// RateRows is how many timestamps NominalRate needs to be sure.
const RateRows = 8192

// NominalRate finds the rate from a file's first timestamps, in seconds. It
// gives the first of the known rates that fits them, or else the measured
// rate and false. That is 0 if the timestamps do not advance.
func NominalRate(times []float64, known []float64) (rate float64, isKnown bool) {
	if len(times) < 2 {
		return known[0], true
	}
	// Long spans see through bursts and coarse timestamps, short ones through frequent losses.
	const longSpan, shortSpan, drift, jitterRows = 1536, 24, 0.01, 8
	measured := medianRate(times, longSpan)
	for _, rate := range known {
		for _, estimate := range []float64{measured, medianRate(times, shortSpan), rateBetweenJumps(times, jitterRows/rate)} {
			if math.Abs(estimate/rate-1) <= drift+min(jitterRows/float64(len(times)), 0.1) {
				return rate, true
			}
		}
	}
	if measured > 10 {
		measured = math.Round(measured)
	}
	return measured, false
}

// medianRate is the rate over the median span of at least that many rows. Spans lie between
// changes of the timestamp, the only rows whose time is known if it is coarse.
func medianRate(times []float64, span int) float64 {
	span = max(1, min(span, len(times)/4))
	var changes, all []int
	for row := range times {
		if all = append(all, row); row > 0 && times[row] != times[row-1] {
			changes = append(changes, row)
		}
	}
	periods := periodsBetween(times, changes, span)
	if len(periods) == 0 {
		periods = periodsBetween(times, all, span)
	}
	slices.Sort(periods)
	if median := periods[len(periods)/2]; median > 0 {
		return 1 / median
	}
	return 0
}

// periodsBetween gives the seconds a row, from each of some rows to the first of them that is a span later.
func periodsBetween(times []float64, rows []int, span int) (periods []float64) {
	for _, from := range rows {
		if i, _ := slices.BinarySearch(rows, from+span); i < len(rows) {
			periods = append(periods, (times[rows[i]]-times[from])/float64(rows[i]-from))
		}
	}
	return periods
}

// rateBetweenJumps is the mean rate over the steps that are shorter than jump.
func rateBetweenJumps(times []float64, jump float64) float64 {
	var steps, seconds float64
	for i := 1; i < len(times); i++ {
		if step := times[i] - times[i-1]; math.Abs(step) < jump {
			steps, seconds = steps+1, seconds+step
		}
	}
	return steps / seconds
}
