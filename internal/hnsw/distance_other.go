//go:build !amd64 || purego

package hnsw

func distances(out, from, vectors []float32, rows []uint32) { distancesPlain(out, from, vectors, rows) }

func prefetch(*uint32) {}
