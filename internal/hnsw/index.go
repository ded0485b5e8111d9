// Package hnsw finds nearest neighbours by cosine distance, in a hierarchical
// navigable small-world graph (Malkov and Yashunin). The same vectors added in
// the same order give the same index, whether or not it was saved in between.
package hnsw

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sync"
)

const (
	upperLinks     = 16             // M: a node's links in each upper layer
	baseLinks      = 2 * upperLinks // and in layer 0
	constructionEF = 200

	maxDim   = 1 << 16
	maxNodes = 1 << 30 // what a candidate has room for
)

// Index holds vectors under keys. All its methods are safe for concurrent use.
type Index struct {
	dim    int
	stride int // dim, padded with zeros to whole vector registers

	// growing keeps the index as it is without holding up searches, which only
	// wait for mu while a new node's links are put in.
	growing sync.Mutex
	mu      sync.RWMutex

	// Nodes are numbered in the order of their arrival.
	keys    []int64
	nodes   map[int64]uint32
	vectors []float32

	// A node's unused link slots come last and hold its own number.
	base    []uint32
	upper   []uint32
	upperAt []uint32 // each node's first layer in upper, in units of upperLinks
	entry   uint32

	// Equal vectors would fill each other's links and cut the graph apart. So
	// only the first is linked, and its copies hang from it in a chain.
	original []uint32 // the node itself, unless it is a copy
	nextCopy []uint32 // 0 ends the chain
}

// New makes an empty index for vectors of dim elements.
func New(dim int) *Index {
	return &Index{dim: dim, stride: (dim + lanes - 1) / lanes * lanes, nodes: map[int64]uint32{}}
}

// Dim gives the length of the index's vectors.
func (x *Index) Dim() int { return x.dim }

// Len gives the number of vectors.
func (x *Index) Len() int {
	x.mu.RLock()
	defer x.mu.RUnlock()
	return len(x.keys)
}

// Vector gives a copy of the vector under a key, at unit length.
func (x *Index) Vector(key int64) ([]float32, bool) {
	x.mu.RLock()
	defer x.mu.RUnlock()
	node, ok := x.nodes[key]
	if !ok {
		return nil, false
	}
	return slices.Clone(x.vector(node)[:x.dim]), true
}

// Add stores a copy of a vector, scaled to unit length. It refuses a key that
// is in use and a vector that is zero, not finite or of another length, and
// then leaves the index as it was.
func (x *Index) Add(key int64, vector []float32) error {
	x.growing.Lock()
	defer x.growing.Unlock()
	w := newWalker(x)
	defer w.release()
	if err := w.aim(vector); err != nil {
		return fmt.Errorf("cannot index key %d: %w", key, err)
	}
	if _, used := x.nodes[key]; used {
		return fmt.Errorf("cannot index key %d: it is already in the index", key)
	}
	if len(x.keys) == maxNodes {
		return errors.New("the index is full")
	}
	node := uint32(len(x.keys))
	neighbors, original := w.place(node)

	x.mu.Lock()
	defer x.mu.Unlock()
	x.appendNode(key, w.query, original)
	for layer, chosen := range neighbors {
		copy(x.links(node, layer), chosen)
		for _, neighbor := range chosen {
			w.linkBack(neighbor, node, layer)
		}
	}
	return nil
}

// appendNode adds a node that has no links yet.
func (x *Index) appendNode(key int64, vector []float32, original uint32) {
	node := uint32(len(x.keys))
	x.keys, x.nodes[key] = append(x.keys, key), node
	x.vectors = append(x.vectors, vector...)
	x.original, x.nextCopy = append(x.original, original), append(x.nextCopy, 0)
	if original != node {
		x.nextCopy[node], x.nextCopy[original] = x.nextCopy[original], node
	}
	x.upperAt = append(x.upperAt, uint32(len(x.upper)/upperLinks))
	for range baseLinks {
		x.base = append(x.base, node)
	}
	for range x.level(node) * upperLinks {
		x.upper = append(x.upper, node)
	}
	if x.level(node) > x.level(x.entry) {
		x.entry = node
	}
}

func (x *Index) vector(node uint32) []float32 { return x.vectors[int(node)*x.stride:][:x.stride] }

func (x *Index) links(node uint32, layer int) []uint32 {
	if layer == 0 {
		return x.base[int(node)*baseLinks:][:baseLinks]
	}
	return x.upper[(int(x.upperAt[node])+layer-1)*upperLinks:][:upperLinks]
}

// level gives a node's top layer.
func (x *Index) level(node uint32) int {
	if x.original[node] != node {
		return 0
	}
	return drawLevel(node)
}

// drawLevel sends one node in 16 up each further layer. It hashes the node's
// number (SplitMix64), so there is no generator's state to save. Saved indexes
// depend on it.
func drawLevel(node uint32) int {
	z := (uint64(node) + 1) * 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return bits.LeadingZeros64(z^z>>31) / 4
}

func length(vector []float32) float64 {
	var sum float64
	for _, v := range vector {
		sum += float64(v) * float64(v)
	}
	return math.Sqrt(sum)
}
