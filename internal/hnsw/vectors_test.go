package hnsw

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

const targetRecall = 0.98

func newRandom(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// around gives unit vectors scattered about a centre.
func around(rng *rand.Rand, center []float32, spread float64, count int) [][]float32 {
	vectors := make([][]float32, count)
	for i := range vectors {
		v := slices.Clone(center)
		for j := range v {
			v[j] += float32(spread * rng.NormFloat64())
		}
		norm := float32(length(v))
		for j := range v {
			v[j] /= norm
		}
		vectors[i] = v
	}
	return vectors
}

func uniform(rng *rand.Rand, dim, count int) [][]float32 {
	return around(rng, make([]float32, dim), 1, count)
}

// clustered gives 100 clusters, tight and loose, one after another as sessions would come.
func clustered(rng *rand.Rand, dim, count int) [][]float32 {
	const clusters = 100
	var vectors [][]float32
	for _, center := range uniform(rng, dim, clusters) {
		vectors = append(vectors, around(rng, center, 0.01+0.1*rng.Float64(), count/clusters)...)
	}
	return vectors
}

var distributions = []struct {
	name string
	draw func(rng *rand.Rand, dim, count int) [][]float32
}{{"uniform", uniform}, {"clustered", clustered}}

// holdOut takes evenly spaced vectors away, as queries.
func holdOut(all [][]float32, count int) (vectors, queries [][]float32) {
	for i, v := range all {
		if i%(len(all)/count) == 0 && len(queries) < count {
			queries = append(queries, v)
		} else {
			vectors = append(vectors, v)
		}
	}
	return vectors, queries
}

// build indexes vectors under their positions.
func build(tb testing.TB, vectors [][]float32) *Index {
	tb.Helper()
	x := New(len(vectors[0]))
	extend(tb, x, vectors)
	return x
}

func extend(tb testing.TB, x *Index, vectors [][]float32) {
	tb.Helper()
	for _, v := range vectors {
		if err := x.Add(int64(x.Len()), v); err != nil {
			tb.Fatal(err)
		}
	}
}

// exact searches by the definition of the cosine, sharing no code with the index.
func exact(vectors [][]float32, query []float32, k int, skip func(int64) bool) []Neighbor {
	var best []Neighbor
	for key, v := range vectors {
		var dot, vv, qq float64
		for i := range v {
			a, b := float64(v[i]), float64(query[i])
			dot, vv, qq = dot+a*b, vv+a*a, qq+b*b
		}
		n := Neighbor{int64(key), float32(1 - dot/math.Sqrt(vv*qq))}
		if len(best) == k && n.Distance >= best[k-1].Distance || skip != nil && skip(n.Key) {
			continue
		}
		at, _ := slices.BinarySearchFunc(best, n, func(a, b Neighbor) int { return cmp.Compare(a.Distance, b.Distance) })
		best = slices.Insert(best, at, n)
		best = best[:min(k, len(best))]
	}
	return best
}

func skipNearest(x *Index, query []float32, count int) func(int64) bool {
	near := make([]bool, x.Len())
	for _, n := range x.Search(query, count, x.Len(), nil) {
		near[n.Key] = true
	}
	return func(key int64) bool { return near[key] }
}

func recall(found, want []Neighbor) float64 {
	hits := 0
	for _, w := range want {
		if slices.ContainsFunc(found, func(n Neighbor) bool { return n.Key == w.Key }) {
			hits++
		}
	}
	return float64(hits) / float64(len(want))
}
