package complexity

import "skill/internal/dsp"

// PermutationEntropy gives the entropy of Bandt and Pompe (2002), "Permutation
// entropy: a natural complexity measure for time series": -Σ p ln p over the
// orders in which 5 successive samples can stand, divided by ln 5!. It is 0 for
// a ramp and near 1 for white noise. Of equal samples, the earlier is the smaller.
func (m *Meter) PermutationEntropy() float64 {
	const patterns = 120
	var counts [patterns]float64
	// A pattern's number has a digit for each sample: how many before it in the
	// pattern are greater. Four patterns are in the making at any time.
	var of2, of3, of4 int
	var a, b, c, d float32 // the samples before, latest first
	for i, sample := range m.x {
		in1 := oneIf(a > sample)
		in2 := in1 + oneIf(b > sample)
		in3 := in2 + oneIf(c > sample)
		in4 := in3 + oneIf(d > sample)
		if i >= 4 {
			counts[of4+24*in4]++
		}
		of2, of3, of4 = in1, of2+2*in2, of3+6*in3
		a, b, c, d = sample, a, b, c
	}
	return dsp.Entropy(counts[:])
}
