package complexity

import (
	"math"
	"math/bits"
)

// SampleEntropy gives the entropy of Richman and Moorman (2000), "Physiological
// time-series analysis using approximate entropy and sample entropy", in nats:
// -ln(A/B), where B counts the pairs of 2-sample runs that differ nowhere by 0.2
// standard deviations, and A those that still match at their third sample. It is
// near 0 for a regular signal and 2.2 for white Gaussian noise.
func (m *Meter) SampleEntropy() float64 {
	tolerance := float32(0.2 * math.Sqrt(m.variance()))
	if tolerance == 0 {
		return math.NaN()
	}
	m.runs.rank(m.sorted, m.order, tolerance)
	var pairs, triples int
	for first := 0; first < len(m.order); first += 64 {
		p, t := m.runs.matchBlock(m.order, first)
		pairs, triples = pairs+p, triples+t
	}
	return math.Log(float64(pairs) / float64(triples))
}

// runMatcher counts matching runs without comparing them one by one. Once the
// signal is sorted, the samples near a value are a range of ranks. Runs are
// taken 64 at a time, by the rank of their first sample, as the bits of a word.
// Those that match another run in one sample are then the difference of two
// words of a table, and those that match in all are what three such words share.
type runMatcher struct {
	samples []rankedSample // in the signal's order
	below   []runSets      // for each rank
}

// rankedSample lies within the tolerance of the samples whose ranks are low:high.
type rankedSample struct{ rank, low, high int32 }

// runSets holds the runs of a block whose second, and whose third, sample ranks below some rank.
type runSets struct{ second, third uint64 }

func newRunMatcher(n int) runMatcher {
	return runMatcher{samples: make([]rankedSample, n), below: make([]runSets, n+1)}
}

// rank slides a window of values along the sorted signal, which ends in lookAhead infinities.
func (r *runMatcher) rank(sorted []float32, order []int32, tolerance float32) {
	low, high, tooLow := 0, 0, math.Nextafter32(-tolerance, 0)
	for rank, sample := range order {
		value := sorted[rank]
		for step := lookAhead; step == lookAhead; high += step {
			step = countBelow((*[lookAhead]float32)(sorted[high:]), value, tolerance)
		}
		for step := lookAhead; step == lookAhead; low += step {
			step = countBelow((*[lookAhead]float32)(sorted[low:]), value, tooLow)
		}
		r.samples[sample] = rankedSample{int32(rank), int32(low), int32(high)}
	}
}

// countBelow counts the samples that exceed value by less than limit. A loop
// that stopped at the first other one would end unpredictably, which costs more.
func countBelow(x *[lookAhead]float32, value, limit float32) int {
	return oneIf(x[0]-value < limit) + oneIf(x[1]-value < limit) + oneIf(x[2]-value < limit) + oneIf(x[3]-value < limit)
}

// matchBlock counts the matches of the 64 runs from a rank on with runs of higher rank.
func (r *runMatcher) matchBlock(order []int32, first int) (pairs, triples int) {
	block := order[first:min(first+64, len(order))]
	r.tabulate(block)
	below, samples := r.below, r.samples
	end := samples[block[len(block)-1]].high
	for offset, start := range order[first:end] {
		if int(start)+2 >= len(samples) {
			continue
		}
		run := (*[3]rankedSample)(samples[start:])
		matches := (uint64(1)<<offset - 1) &^ (uint64(1)<<max(0, int(run[0].low)-first) - 1)
		matches &= below[run[1].high].second ^ below[run[1].low].second
		pairs += bits.OnesCount64(matches)
		triples += bits.OnesCount64(matches & (below[run[2].high].third ^ below[run[2].low].third))
	}
	return pairs, triples
}

// tabulate fills below for the runs that start at the block's samples. The
// signal's last two samples start none.
func (r *runMatcher) tabulate(block []int32) {
	below := r.below
	clear(below)
	for bit, start := range block {
		if int(start)+2 < len(r.samples) {
			below[r.samples[start+1].rank+1].second = 1 << bit
			below[r.samples[start+2].rank+1].third = 1 << bit
		}
	}
	var second, third uint64
	for rank := range below {
		second, third = second|below[rank].second, third|below[rank].third
		below[rank] = runSets{second, third}
	}
}
