package heart

import (
	"math"

	"skill/internal/metrics/catalog"
)

const (
	minSuccessivePairs = 10
	stressBinSeconds   = 0.05
)

// measureVariability sets the measures that need no spectrum.
func measureVariability(intervals []interval, out *catalog.Values) {
	count := float64(len(intervals))
	mean := totalSeconds(intervals) / count
	var deviations, steps, largeSteps, pairs float64
	for n, i := range intervals {
		deviations += (i.seconds() - mean) * (i.seconds() - mean)
		if n == 0 || intervals[n-1].to != i.from {
			continue // a difference across a rejected beat is not a successive one
		}
		step := i.seconds() - intervals[n-1].seconds()
		steps += step * step
		pairs++
		if math.Abs(step) > 0.05 {
			largeSteps++
		}
	}
	out.Set(catalog.SDNN, 1000*math.Sqrt(deviations/(count-1)))
	out.Set(catalog.StressIndex, stressIndex(intervals))
	if pairs >= minSuccessivePairs {
		out.Set(catalog.RMSSD, 1000*math.Sqrt(steps/pairs))
		out.Set(catalog.PNN50, 100*largeSteps/pairs)
	}
}

// stressIndex is Baevsky's AMo / (2 Mo MxDMn): the percentage of intervals in
// the fullest bin, over twice that bin's centre times the range, in seconds.
func stressIndex(intervals []interval) float64 {
	var histogram [longestInterval/stressBinSeconds + 1]int
	fullest, shortest, longest := 0, math.Inf(1), 0.0
	for _, i := range intervals {
		histogram[int(i.seconds()/stressBinSeconds)]++
		shortest, longest = min(shortest, i.seconds()), max(longest, i.seconds())
	}
	for bin, count := range histogram {
		if count > histogram[fullest] {
			fullest = bin
		}
	}
	mode := (float64(fullest) + 0.5) * stressBinSeconds
	return 100 * float64(histogram[fullest]) / float64(len(intervals)) / (2 * mode * (longest - shortest))
}
