package hnsw

import (
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
)

// graphSearch never falls back on a scan, which a test's small index otherwise would.
func graphSearch(t *testing.T, x *Index, query []float32, k, ef int, skip func(int64) bool) []Neighbor {
	t.Helper()
	w := newWalker(x)
	defer w.release()
	if err := w.aim(query); err != nil {
		t.Fatal(err)
	}
	return w.searchGraph(k, ef, skip, x.Len())
}

func TestGraphRecall(t *testing.T) {
	skips := map[string]func(int64) bool{"none": nil, "two in three": func(key int64) bool { return key%3 != 0 }}
	for _, d := range distributions {
		vectors, queries := holdOut(d.draw(newRandom(2), 32, 2100), 50)
		x := build(t, vectors)
		for name, skip := range skips {
			var sum float64
			for _, query := range queries {
				sum += recall(graphSearch(t, x, query, 10, 50, skip), exact(vectors, query, 10, skip))
			}
			if mean := sum / float64(len(queries)); mean < targetRecall {
				t.Errorf("%s, skipping %s: recall %.3f", d.name, name, mean)
			}
		}
	}
}

func TestSearchAgreesWithTheCosineInAnyDimension(t *testing.T) {
	rng := newRandom(3)
	for _, dim := range []int{2, 7, 32, 100} {
		vectors := uniform(rng, dim, 200)
		for i, v := range vectors {
			for j := range v {
				v[j] *= float32(math.Pow10(i%60 - 30)) // length must not matter
			}
		}
		x := build(t, vectors)
		got, want := x.Search(vectors[5], math.MaxInt, 0, nil), exact(vectors, vectors[5], 200, nil)
		if !slices.EqualFunc(got, want, func(a, b Neighbor) bool { return math.Abs(float64(a.Distance-b.Distance)) < 1e-5 }) {
			t.Errorf("dim %d: got %v, want %v", dim, got, want)
		}
		if got[0] != (Neighbor{5, 0}) {
			t.Errorf("dim %d: a stored vector finds %v first", dim, got[0])
		}
	}
}

func TestSkipLeavesTheBestOfTheRest(t *testing.T) {
	vectors := clustered(newRandom(4), 32, 2000)
	x := build(t, vectors)
	for _, count := range []int{500, 1990, 1997, 2000} {
		skip := skipNearest(x, vectors[0], count)
		got, want := x.Search(vectors[0], 10, 20, skip), exact(vectors, vectors[0], 10, skip)
		if len(got) != len(want) || len(want) > 0 && recall(got, want) != 1 {
			t.Errorf("without the nearest %d: got %v, want %v", count, got, want)
		}
	}
}

// Skipping a query's own cluster leaves it outside all the others, where a graph search alone often misses.
func TestSearchFromOutsideTheClusters(t *testing.T) {
	const clusters, size, ef = 50, 40, 20
	rng := newRandom(11)
	var vectors [][]float32
	for _, center := range uniform(rng, 32, clusters) {
		vectors = append(vectors, around(rng, center, 0.01, size)...)
	}
	x := build(t, vectors)
	var sum float64
	for _, query := range uniform(rng, 32, 200) {
		sum += recall(x.Search(query, 10, ef, nil), exact(vectors, query, 10, nil))
	}
	if sum/200 < targetRecall {
		t.Errorf("recall %.3f", sum/200)
	}
}

func TestEqualVectorsKeepTheGraphWhole(t *testing.T) {
	for _, spread := range []float64{0, 1e-7, 1e-4} {
		rng := newRandom(5)
		others := uniform(rng, 32, 401)
		same := around(rng, others[400], spread, 800)
		vectors := slices.Concat(same[:400], others[:200], same[400:], others[200:400])
		x := build(t, vectors)
		if reached := len(graphSearch(t, x, others[0], x.Len(), x.Len(), nil)); reached != x.Len() {
			t.Errorf("spread %g: links reach %d of %d vectors", spread, reached, x.Len())
		}
		for key, v := range vectors {
			if found := x.Search(v, 1, 30, nil); found[0].Distance > 1e-6 {
				t.Fatalf("spread %g: key %d finds only %v", spread, key, found)
			}
		}
		found := graphSearch(t, x, same[0], 20, 50, func(key int64) bool { return key < 900 })
		if len(found) != 20 || slices.ContainsFunc(found, func(n Neighbor) bool { return n.Key < 900 || n.Key >= 1000 }) {
			t.Errorf("spread %g: the last hundred copies are wanted, got %v", spread, found)
		}
	}
}

func TestBadVectorsAreRefused(t *testing.T) {
	x := build(t, [][]float32{{3, 4}})
	for cause, vector := range map[string][]float32{
		"NaN": {float32(math.NaN()), 1}, "infinity": {1, float32(math.Inf(-1))}, "zero": {0, 0}, "3 elements": {1, 2, 3},
	} {
		if err := x.Add(1, vector); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: %v", cause, err)
		}
		if found := x.Search(vector, 1, 0, nil); found != nil {
			t.Errorf("%s: found %v", cause, found)
		}
	}
	if err := x.Add(0, []float32{1, 0}); err == nil || !strings.Contains(err.Error(), "already") {
		t.Errorf("a used key: %v", err)
	}
	if v, _ := x.Vector(0); x.Len() != 1 || !slices.Equal(v, []float32{0.6, 0.8}) {
		t.Errorf("the index holds %d vectors, the first %v", x.Len(), v)
	}
	if _, ok := x.Vector(1); ok {
		t.Error("a refused key has a vector")
	}
	if found := New(2).Search([]float32{1, 0}, 1, 0, nil); found != nil {
		t.Errorf("an empty index finds %v", found)
	}
}

func TestSearchesAndSavesRunBesideAdd(t *testing.T) {
	vectors := uniform(newRandom(6), 8, 800)
	x := build(t, vectors[:400])
	var readers sync.WaitGroup
	defer readers.Wait()
	for range 2 {
		readers.Go(func() {
			for key, v := range vectors[:400] {
				if found := x.Search(v, 3, 10, nil); found[0].Key != int64(key) {
					t.Errorf("key %d finds %v", key, found)
				}
			}
		})
	}
	readers.Go(func() {
		for range 5 {
			if _, err := Read(strings.NewReader(string(save(t, x)))); err != nil {
				t.Error(err)
			}
		}
	})
	extend(t, x, vectors[400:])
}

func TestKernelMatchesItsPlainTwin(t *testing.T) {
	rng := newRandom(7)
	for _, dim := range []int{8, 24, 32, 40, 256} {
		vectors := slices.Concat(uniform(rng, dim, 9)...)
		for _, rows := range [][]uint32{{}, {8}, {3, 0, 8, 3, 5}} {
			got, want := make([]float32, len(rows)), make([]float32, len(rows))
			distances(got, vectors[:dim], vectors, rows)
			distancesPlain(want, vectors[:dim], vectors, rows)
			if !slices.EqualFunc(got, want, func(a, b float32) bool { return math.Abs(float64(a-b)) < 1e-6 }) {
				t.Errorf("dim %d: got %v, want %v", dim, got, want)
			}
		}
	}
}
