package hnsw

import "slices"

// DefaultEF is the search width that gives a recall@10 above 0.98 among
// 100,000 uniform vectors of 32 elements, which is the hard case.
const DefaultEF = 200

// scannedPerEF is how many vectors an exact scan covers in the time that a
// graph search takes for each unit of ef.
const scannedPerEF = 32

// Neighbor is a result of a search.
type Neighbor struct {
	Key int64
	// Distance is 1 minus the cosine: 0 for the same direction, 2 for the opposite.
	Distance float32
}

// Search gives the k vectors nearest to a query, nearest first, and fewer only
// when there are no more. A query that Add would refuse finds nothing.
//
// A larger ef is slower and misses less; 0 means DefaultEF. skip, unless nil,
// names keys to leave out, however many; it must not call the index. The
// search is an exact scan in a small index, and where the graph would miss too
// much: when the query's surroundings are skipped, or it lies outside the data.
func (x *Index) Search(query []float32, k, ef int, skip func(key int64) bool) []Neighbor {
	x.mu.RLock()
	defer x.mu.RUnlock()
	w := newWalker(x)
	defer w.release()
	if k = min(k, len(x.keys)); k <= 0 || w.aim(query) != nil {
		return nil
	}
	if ef <= 0 {
		ef = DefaultEF
	}
	wanted := max(k, leastResults)
	if ef = max(ef, wanted); ef < len(x.keys)/scannedPerEF {
		if found := w.searchGraph(wanted, ef, skip, ef); len(found) == wanted && !w.outsideCluster(found) {
			return found[:k]
		}
	}
	return w.scan(k, skip)
}

// outsideCluster reports whether a search's last result lies much nearer to many
// of the beam than to the query. One cluster has then filled the beam, and may
// hide another that is as near.
func (w *walker) outsideCluster(found []Neighbor) bool {
	x, last := w.index, found[len(found)-1]
	w.batch = w.batch[:0]
	for _, c := range w.beam {
		w.batch = append(w.batch, c.node())
	}
	crowd := 0
	for _, distance := range w.measure(x.vector(x.nodes[last.Key]), w.batch) {
		if distance < last.Distance/2 {
			crowd++
		}
	}
	return crowd > len(found)
}

// leastResults is how many results outsideCluster needs to judge by.
const leastResults = 10

// searchGraph gives nothing if it meets more than maxSkipped skipped nodes on its way.
func (w *walker) searchGraph(k, ef int, skip func(int64) bool, maxSkipped int) []Neighbor {
	x := w.index
	w.descend(0)
	if !w.explore(0, ef, skip, maxSkipped) {
		return nil
	}
	found := make([]Neighbor, 0, k)
	for _, c := range w.beam {
		for node, more := c.node(), c&skipped == 0; more && len(found) < k; more = node != 0 {
			if skip == nil || !skip(x.keys[node]) {
				found = append(found, Neighbor{x.keys[node], c.distance()})
			}
			node = x.nextCopy[node]
		}
	}
	return found
}

// allSkipped reports whether a node and all its copies are left out.
func (x *Index) allSkipped(node uint32, skip func(int64) bool) bool {
	for skip(x.keys[node]) {
		if node = x.nextCopy[node]; node == 0 {
			return true
		}
	}
	return false
}

// scan measures every vector, and asks skip only about those that are near enough to matter.
func (w *walker) scan(k int, skip func(int64) bool) []Neighbor {
	const batchSize = 64
	x := w.index
	w.beam = w.beam[:0]
	limit := farthest
	for first := 0; first < len(x.keys); first += batchSize {
		w.batch = zeroed(w.batch, min(batchSize, len(x.keys)-first))
		for i := range w.batch {
			w.batch[i] = uint32(first + i)
		}
		for i, distance := range w.measure(w.query, w.batch) {
			if c := newCandidate(distance, uint32(first+i)); c < limit && (skip == nil || !skip(x.keys[first+i])) {
				w.beam = append(w.beam, c)
			}
		}
		if len(w.beam) >= 2*k {
			slices.Sort(w.beam)
			w.beam, limit = w.beam[:k], w.beam[k-1]
		}
	}
	slices.Sort(w.beam)
	found := make([]Neighbor, min(k, len(w.beam)))
	for i := range found {
		found[i] = Neighbor{x.keys[w.beam[i].node()], w.beam[i].distance()}
	}
	return found
}
