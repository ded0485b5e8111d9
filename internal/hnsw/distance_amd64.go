//go:build !purego

package hnsw

import "golang.org/x/sys/cpu"

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

func distances(out, from, vectors []float32, rows []uint32) {
	if hasAVX2 {
		distancesAVX2(out, from, vectors, rows)
	} else {
		distancesPlain(out, from, vectors, rows)
	}
}

// distancesAVX2 is distancesPlain without bounds checks. It asks for every row
// before it reads any, since a search mostly waits for memory.
//
//go:noescape
func distancesAVX2(out, from, vectors []float32, rows []uint32)

// prefetch starts to load a node's links.
//
//go:noescape
func prefetch(links *uint32)
