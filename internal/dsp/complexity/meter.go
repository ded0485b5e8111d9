// Package complexity measures how irregular a signal is. Its definitions are
// those of AntroPy. A measure that a signal does not define is NaN or infinite.
package complexity

import (
	"math"
	"slices"
)

// lookAhead is how many sorted samples are compared at once.
const lookAhead = 4

// Meter measures signals of one length without allocating. One goroutine uses it.
type Meter struct {
	x      []float32
	sorted []float32 // x in rising order, then lookAhead infinities
	order  []int32   // where in x each of those is

	sortKeys       [2][]uint64
	difference     [2][]float32
	higuchiWeights [higuchiMaxLag][]float32
	walkSums       []walkSum
	runs           runMatcher
	symbols        [2][]uint64
	matches        []uint64
}

// NewMeter plans for signals of n samples, from 128.
func NewMeter(n int) *Meter {
	words := (n + 63) / 64
	return &Meter{
		sorted:         slices.Repeat([]float32{float32(math.Inf(1))}, n+lookAhead),
		order:          make([]int32, n),
		sortKeys:       [2][]uint64{make([]uint64, n), make([]uint64, n)},
		difference:     [2][]float32{make([]float32, n), make([]float32, n)},
		higuchiWeights: newHiguchiWeights(n),
		walkSums:       make([]walkSum, n+1),
		runs:           newRunMatcher(n),
		symbols:        [2][]uint64{make([]uint64, words), make([]uint64, words)},
		matches:        make([]uint64, words),
	}
}

// Load sets the signal that the measures read. It is finite, has the planned
// length, and must not change until they have been taken.
func (m *Meter) Load(x []float32) {
	m.x = x[:len(m.order)]
	m.sort()
}

// sort is a radix sort on the samples' bits, which ride above their indices.
func (m *Meter) sort() {
	var starts [4][256]int32
	keys, spare := m.sortKeys[0], m.sortKeys[1]
	for i, sample := range m.x {
		key := math.Float32bits(sample)
		key ^= uint32(int32(key)>>31) | 1<<31 // now ordered like the numbers
		keys[i] = uint64(key)<<32 | uint64(i)
		starts[0][byte(key)]++
		starts[1][byte(key>>8)]++
		starts[2][byte(key>>16)]++
		starts[3][byte(key>>24)]++
	}
	for digit := range starts {
		scatter(spare, keys, &starts[digit], uint(32+8*digit))
		keys, spare = spare, keys
	}
	for rank, key := range keys {
		m.order[rank], m.sorted[rank] = int32(key), m.x[uint32(key)]
	}
}

// scatter orders keys by one byte, whose values have been counted, and keeps the order of equals.
func scatter(dst, keys []uint64, counts *[256]int32, shift uint) {
	var total int32
	for value, count := range counts {
		counts[value], total = total, total+count
	}
	for _, key := range keys {
		next := &counts[byte(key>>(shift&63))]
		dst[*next] = key
		*next++
	}
}

// oneIf compiles without a branch, which noise would mispredict half the time.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
