package hnsw

import "slices"

// place chooses the query's neighbours in each layer, as the given new node.
// If its vector is there already, it gives that node in place of any.
func (w *walker) place(node uint32) (neighbors [][]uint32, original uint32) {
	x := w.index
	if node == 0 {
		return nil, node
	}
	top := min(drawLevel(node), x.level(x.entry))
	neighbors = make([][]uint32, top+1)
	w.descend(top)
	for layer := top; layer >= 0; layer-- {
		w.explore(layer, constructionEF, nil, 0)
		if nearest := w.beam[0]; nearest.distance() < sameDistance {
			return nil, nearest.node()
		}
		neighbors[layer] = w.diverse(make([]uint32, 0, len(x.links(x.entry, layer))), w.beam)
	}
	return neighbors, node
}

// sameDistance is what rounding leaves between two vectors of one direction.
const sameDistance = 1e-12

// diverse fills chosen, up to its capacity, from candidates sorted by distance.
// It passes over each that is nearer to one already chosen than to the centre,
// so that links lead in all directions, and out of clusters.
func (w *walker) diverse(chosen []uint32, candidates []candidate) []uint32 {
	w.batch, w.toCenter = w.batch[:0], w.toCenter[:0]
	for _, c := range candidates {
		w.batch, w.toCenter = append(w.batch, c.node()), append(w.toCenter, c.distance())
	}
	nodes, toCenter := w.batch, w.toCenter
	for len(nodes) > 0 && len(chosen) < cap(chosen) {
		chosen = append(chosen, nodes[0])
		kept := 0
		for i, toChosen := range w.measure(w.index.vector(nodes[0]), nodes[1:]) {
			nodes[kept], toCenter[kept] = nodes[i+1], toCenter[i+1]
			if toChosen >= toCenter[kept] {
				kept++
			}
		}
		nodes = nodes[:kept]
	}
	return chosen
}

// linkBack links a neighbour to a new node. With no slot free, it chooses its links afresh.
func (w *walker) linkBack(neighbor, node uint32, layer int) {
	links := w.index.links(neighbor, layer)
	if free := slices.Index(links, neighbor); free >= 0 {
		links[free] = node
		return
	}
	w.batch = append(append(w.batch[:0], links...), node)
	w.beam = w.beam[:0]
	for i, distance := range w.measure(w.index.vector(neighbor), w.batch) {
		w.beam = append(w.beam, newCandidate(distance, w.batch[i]))
	}
	slices.Sort(w.beam)
	for i := len(w.diverse(links[:0:len(links)], w.beam)); i < len(links); i++ {
		links[i] = neighbor
	}
}
