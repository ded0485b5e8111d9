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

// medianRate is the rate over the median span of that many rows.
func medianRate(times []float64, span int) float64 {
	span = max(1, min(span, len(times)/4))
	lengths := make([]float64, len(times)-span)
	for i := range lengths {
		lengths[i] = times[i+span] - times[i]
	}
	slices.Sort(lengths)
	if median := lengths[len(lengths)/2]; median > 0 {
		return float64(span) / median
	}
	return 0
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
