package hnsw

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
)

// candidate packs a distance, a node and two flags so that candidates sort by
// distance: the bits of floats that are not negative sort as the floats do.
type candidate uint64

const (
	expanded candidate = 1 << iota
	skipped
	flagBits = iota

	farthest candidate = math.MaxUint64
)

func newCandidate(distance float32, node uint32) candidate {
	return candidate(math.Float32bits(distance))<<32 | candidate(node)<<flagBits
}

func (c candidate) node() uint32      { return uint32(c) >> flagBits }
func (c candidate) distance() float32 { return math.Float32frombits(uint32(c >> 32)) }

// walker is the scratch space of one search or insertion.
type walker struct {
	index *Index
	query []float32

	visited []uint64    // a bit a node
	beam    []candidate // nearest first
	wanted  int         // how many in the beam are not skipped
	next    int         // no candidate before this is left to expand

	batch     []uint32
	distances []float32
	toCenter  []float32
}

var walkers = sync.Pool{New: func() any { return new(walker) }}

func newWalker(x *Index) *walker {
	w := walkers.Get().(*walker)
	w.index = x
	return w
}

func (w *walker) release() {
	w.index = nil
	walkers.Put(w)
}

// aim sets the query to a vector at unit length.
func (w *walker) aim(vector []float32) error {
	norm := length(vector)
	switch dim := w.index.dim; {
	case len(vector) != dim:
		return fmt.Errorf("the vector has %d elements, not %d", len(vector), dim)
	case dim > maxDim:
		return fmt.Errorf("the vector has %d elements, and the limit is %d", dim, maxDim)
	case math.IsNaN(norm) || math.IsInf(norm, 0):
		return errors.New("the vector holds NaN or an infinity")
	case norm == 0:
		return errors.New("the vector is zero, and has no direction")
	}
	w.query = zeroed(w.query, w.index.stride)
	for i, v := range vector {
		w.query[i] = float32(float64(v) / norm)
	}
	return nil
}

func zeroed[T any](buffer []T, size int) []T {
	buffer = slices.Grow(buffer[:0], size)[:size]
	clear(buffer)
	return buffer
}

// measure gives the distances from a vector to nodes. They last until the next call.
func (w *walker) measure(from []float32, nodes []uint32) []float32 {
	w.distances = slices.Grow(w.distances[:0], len(nodes))[:len(nodes)]
	distances(w.distances, from, w.index.vectors, nodes)
	return w.distances
}

// descend starts at the entry, and leaves in the beam where to enter a layer.
func (w *walker) descend(layer int) {
	x := w.index
	w.batch = append(w.batch[:0], x.entry)
	w.beam = append(w.beam[:0], newCandidate(w.measure(w.query, w.batch)[0], x.entry))
	for above := x.level(x.entry); above > layer; above-- {
		w.explore(above, descentEF, nil, 0)
	}
}

// descentEF is wider than the usual 1, which strands a search in the wrong cluster now and then.
const descentEF = 8

// explore searches a layer from the nodes in the beam, until that holds the ef
// nearest that it can find. Skipped nodes lead the way like others, but do not
// count. It gives up, and returns false, on meeting more than maxSkipped.
func (w *walker) explore(layer, ef int, skip func(int64) bool, maxSkipped int) bool {
	x := w.index
	w.visited = zeroed(w.visited, len(x.keys)/64+1)
	w.batch = w.batch[:0]
	for _, c := range w.beam {
		w.batch = append(w.batch, c.node())
	}
	w.beam, w.wanted, w.next = w.beam[:0], 0, 0
	limit := farthest
	for nodes := w.batch; nodes != nil; nodes = w.expandNext(layer) {
		nodes = w.unvisited(nodes)
		for i, distance := range w.measure(w.query, nodes) {
			c := newCandidate(distance, nodes[i])
			if c >= limit {
				continue
			}
			if skip != nil && x.allSkipped(nodes[i], skip) {
				if maxSkipped--; maxSkipped < 0 {
					return false
				}
				c |= skipped
			}
			limit = w.admit(c, ef)
		}
	}
	return true
}

// expandNext gives the links of the nearest candidate that has not been expanded, or nil.
func (w *walker) expandNext(layer int) []uint32 {
	w.passExpanded()
	if w.next == len(w.beam) {
		return nil
	}
	w.beam[w.next] |= expanded
	links := w.index.links(w.beam[w.next].node(), layer)
	if w.passExpanded(); w.next < len(w.beam) {
		prefetch(&w.index.links(w.beam[w.next].node(), layer)[0])
	}
	return links
}

func (w *walker) passExpanded() {
	for w.next < len(w.beam) && w.beam[w.next]&expanded != 0 {
		w.next++
	}
}

// unvisited marks nodes as visited, and gives those that were not. It does not
// branch on that, since no predictor could guess it.
func (w *walker) unvisited(nodes []uint32) []uint32 {
	w.batch = slices.Grow(w.batch[:0], len(nodes))
	fresh, visited, count := w.batch[:len(nodes)], w.visited, 0
	for _, node := range nodes {
		word := &visited[node/64]
		fresh[count] = node
		count += int(^*word >> (node % 64) & 1)
		*word |= 1 << (node % 64)
	}
	return fresh[:count]
}

// admit puts a candidate in the beam, and gives the limit that the next must beat.
func (w *walker) admit(c candidate, ef int) candidate {
	at := rank(w.beam, c)
	w.beam = append(w.beam, 0)
	copy(w.beam[at+1:], w.beam[at:])
	w.beam[at] = c
	w.next = min(w.next, at)
	if c&skipped == 0 {
		w.wanted++
	}
	if w.wanted < ef {
		return farthest
	}
	last := len(w.beam) - 1
	for ; w.wanted > ef || w.beam[last]&skipped != 0; last-- {
		if w.beam[last]&skipped == 0 {
			w.wanted--
		}
	}
	w.beam = w.beam[:last+1]
	return w.beam[last]
}

// rank counts the sorted candidates that are nearer than c: a binary search
// without branches. A candidate's top bit is clear, so that of a difference is its sign.
func rank(sorted []candidate, c candidate) int {
	at := 0
	for size := len(sorted); size > 0; size /= 2 {
		nearer := int(int64(sorted[at+size/2]-c) >> 63)
		at += (size - size/2) & nearer
	}
	return at
}
