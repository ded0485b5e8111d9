package hnsw

// lanes is how many floats a vector register holds.
const lanes = 8

// distancesPlain writes the cosine distance from a unit vector to each of the
// given rows of vectors. Rows are as long as from, a multiple of lanes.
//
// It takes half the squared difference, which equals 1 minus the dot product
// but is never negative, and keeps its precision between close vectors.
func distancesPlain(out, from, vectors []float32, rows []uint32) {
	for i, row := range rows {
		to := vectors[int(row)*len(from):][:len(from)]
		var s0, s1, s2, s3 float32
		for j := 0; j+4 <= len(from); j += 4 {
			a, b := (*[4]float32)(from[j:]), (*[4]float32)(to[j:])
			d0, d1, d2, d3 := a[0]-b[0], a[1]-b[1], a[2]-b[2], a[3]-b[3]
			s0, s1, s2, s3 = s0+d0*d0, s1+d1*d1, s2+d2*d2, s3+d3*d3
		}
		out[i] = (s0 + s1 + s2 + s3) / 2
	}
}
