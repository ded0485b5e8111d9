//go:build unix

package hnsw

import (
	"encoding/binary"
	"os"
	"path/filepath"
	"slices"
	"syscall"
	"testing"
	"time"
)

const (
	benchVectors = 100_000
	benchQueries = 500
)

// BenchmarkSearch builds an index of 100,000 vectors, and reports the time and
// recall@10 of a search: plain, without the query's 5,000 nearest, and without
// all but 500. With HNSW_BENCH_DIR set, it leaves the vectors there for a peer.
func BenchmarkSearch(b *testing.B) {
	for _, d := range distributions {
		b.Run(d.name, func(b *testing.B) {
			vectors, queries := holdOut(d.draw(newRandom(1), 32, benchVectors+benchQueries), benchQueries)
			share(b, d.name+".vectors", vectors)
			share(b, d.name+".queries", queries)
			began := cpuTime(b)
			x := build(b, vectors)
			perAdd := (cpuTime(b) - began) / benchVectors

			b.Run("plain", func(b *testing.B) {
				benchSearch(b, x, vectors, queries, func([]float32) func(int64) bool { return nil })
				b.ReportMetric(float64(perAdd), "cpu-ns/add")
			})
			b.Run("skip-nearest", func(b *testing.B) {
				benchSearch(b, x, vectors, queries[:100], func(query []float32) func(int64) bool {
					return skipNearest(x, query, 5000)
				})
			})
			b.Run("skip-most", func(b *testing.B) {
				benchSearch(b, x, vectors, queries[:100], func([]float32) func(int64) bool {
					return func(key int64) bool { return key < benchVectors-500 }
				})
			})
		})
	}
}

// cpuTime lets a busy machine compare fairly with a peer.
func cpuTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func benchSearch(b *testing.B, x *Index, vectors, queries [][]float32, skipFor func([]float32) func(int64) bool) {
	var skips []func(int64) bool
	var sum float64
	for i, query := range queries {
		skips = append(skips, skipFor(query))
		sum += recall(x.Search(query, 10, 0, skips[i]), exact(vectors, query, 10, skips[i]))
	}
	began := cpuTime(b)
	for i := 0; b.Loop(); i = (i + 1) % len(queries) {
		x.Search(queries[i], 10, 0, skips[i])
	}
	b.ReportMetric(float64(cpuTime(b)-began)/float64(b.N), "cpu-ns/op")
	mean := sum / float64(len(queries))
	b.ReportMetric(mean, "recall")
	b.ReportMetric(DefaultEF, "ef")
	if mean < targetRecall {
		b.Errorf("recall@10 is %.4f, below %v", mean, targetRecall)
	}
}

func share(b *testing.B, name string, vectors [][]float32) {
	dir := os.Getenv("HNSW_BENCH_DIR")
	if dir == "" {
		return
	}
	data, err := binary.Append(nil, binary.LittleEndian, slices.Concat(vectors...))
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, name), data, 0o600)
	}
	if err != nil {
		b.Fatal(err)
	}
}
