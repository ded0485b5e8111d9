package infer

import (
	"github.com/viterin/vek"
	"github.com/viterin/vek/vek32"
)

// combiner writes to dst the sum of a matrix's rows, each times its weight.
// It is a vector-matrix product: given a whole matrix product, vek starts goroutines.
type combiner func(dst, weights, matrix []float32)

// fastestCombiner avoids vek's own fallback, which allocates.
func fastestCombiner() combiner {
	if vek.Info().Acceleration {
		return combineSIMD
	}
	return combinePlain
}

func combineSIMD(dst, weights, matrix []float32) {
	vek32.MatMul_Into(dst, weights, matrix, len(weights))
}

func combinePlain(dst, weights, matrix []float32) {
	clear(dst)
	n := len(dst)
	for ; len(weights) >= 4; weights, matrix = weights[4:], matrix[4*n:] {
		w0, w1, w2, w3 := weights[0], weights[1], weights[2], weights[3]
		r0, r1, r2, r3 := matrix[:n], matrix[n:][:n], matrix[2*n:][:n], matrix[3*n:][:n]
		for i := range dst {
			dst[i] += w0*r0[i] + w1*r1[i] + w2*r2[i] + w3*r3[i]
		}
	}
	for row, weight := range weights {
		for i, x := range matrix[row*n:][:n] {
			dst[i] += weight * x
		}
	}
}
