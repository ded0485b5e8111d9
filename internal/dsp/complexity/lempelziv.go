package complexity

import "math"

// LempelZiv gives the complexity of Lempel and Ziv (1976), "On the complexity of
// finite sequences", of the signal turned into ones above its median and zeros
// elsewhere: the number of phrases, each the shortest that did not occur before,
// over n / log2 n. It is near 0 for a periodic signal and near 1 for white noise.
func (m *Meter) LempelZiv() float64 {
	n := len(m.x)
	median := m.sorted[(n-1)/2] // no sample lies between this and the true one
	for word := range m.matches {
		var ones uint64
		for bit, sample := range m.x[64*word : min(64*word+64, n)] {
			ones |= uint64(oneIf(sample > median)) << (bit & 63)
		}
		m.symbols[0][word], m.symbols[1][word] = ^ones, ones
	}
	phrases := 0
	for start := 0; start < n; start = m.phraseEnd(start) {
		phrases++
	}
	return float64(phrases) * math.Log2(float64(n)) / float64(n)
}

// phraseEnd gives the index after the phrase that begins at start. It follows
// all earlier occurrences at once, as a set of bits that marks where each goes on.
func (m *Meter) phraseEnd(start int) int {
	clear(m.matches)
	for word := range start / 64 {
		m.matches[word] = math.MaxUint64
	}
	m.matches[start/64] = 1<<(start%64) - 1
	for i := start; i < len(m.x); i++ {
		matches := m.matches[:i/64+1]
		same := m.symbols[m.symbols[1][i/64]>>(i%64)&1][:len(matches)]
		var carry, left uint64
		for word, match := range matches {
			match &= same[word]
			matches[word], carry = match<<1|carry, match>>63
			left |= match
		}
		if left == 0 {
			return i + 1
		}
	}
	return len(m.x)
}
