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
//
// Runs are never compared one by one. The sorted signal gives each sample's set
// of neighbours in value, and the runs that match the one at i are what the
// sets of i, i+1 and i+2 share, once shifted into line: 64 pairs an instruction.
func (m *Meter) SampleEntropy() float64 {
	tolerance := float32(0.2 * math.Sqrt(m.variance()))
	if tolerance == 0 {
		return math.NaN()
	}
	m.neighbours.fill(m.sorted, m.order, tolerance)
	runs := len(m.x) - 2
	pairs, triples := m.neighbours.countMatches(0, runs)
	// The last two samples have no third, so matches with them do not count. Nor does a run's with itself.
	withLast, _ := m.neighbours.countMatches(runs, runs+1)
	return math.Log(float64(pairs-(withLast-1)-runs) / float64(triples-runs))
}

// neighbourSets has a row of bits for each sample, and an empty one after them.
//
// Sample j is bit j/words of word j%words, so a set is shifted by one sample by
// reading it from its second word. For that, each row ends with its first two
// words again, shifted by one bit.
type neighbourSets struct {
	words   int
	rows    []uint64
	current []uint64
}

func newNeighbourSets(n, words int) neighbourSets {
	return neighbourSets{words: words, rows: make([]uint64, (n+1)*(words+2)), current: make([]uint64, words)}
}

func (s *neighbourSets) row(sample int) []uint64 { return s.rows[sample*(s.words+2):][:s.words+2] }

// fill slides a window of values along the sorted signal.
func (s *neighbourSets) fill(sorted []float32, order []int32, tolerance float32) {
	current, words := s.current, uint32(s.words)
	clear(current)
	toggle := func(sample int32) { current[uint32(sample)%words] ^= 1 << (uint32(sample) / words & 63) }
	low, high := 0, 0
	for rank, value := range sorted {
		for ; high < len(sorted) && sorted[high]-value < tolerance; high++ {
			toggle(order[high])
		}
		for ; value-sorted[low] >= tolerance; low++ {
			toggle(order[low])
		}
		row := s.row(int(order[rank]))
		copy(row, current)
		row[words], row[words+1] = current[0]>>1, current[1]>>1
	}
}

// countMatches counts the runs of two and of three samples that match those that begin in from:to.
func (s *neighbourSets) countMatches(from, to int) (pairs, triples int) {
	for i := from; i < to; i++ {
		first := s.row(i)[:s.words]
		second, third := s.row(i + 1)[1:][:len(first)], s.row(i + 2)[2:][:len(first)]
		for word := range first {
			both := first[word] & second[word]
			pairs += bits.OnesCount64(both)
			triples += bits.OnesCount64(both & third[word])
		}
	}
	return pairs, triples
}
