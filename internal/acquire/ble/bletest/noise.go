package bletest

import "math/rand/v2"

// Noise is white noise from -1 to 1 that depends on its arguments alone, so a test can know any sample of it.
func Noise(channel int, sample int64) float64 {
	var source rand.PCG
	source.Seed(uint64(sample)*0x9e3779b97f4a7c15, uint64(channel))
	return float64(source.Uint64()>>11)/(1<<52) - 1
}
