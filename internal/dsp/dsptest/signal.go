package dsptest

import (
	"math"
	"math/rand/v2"
)

// Wave gives a signal's value at a time in seconds.
type Wave func(t float64) float64

// Sample gives n samples of the sum of the waves.
func Sample(n int, rate float64, waves ...Wave) []float32 {
	samples := make([]float32, n)
	for i := range samples {
		var sum float64
		for _, wave := range waves {
			sum += wave(float64(i) / rate)
		}
		samples[i] = float32(sum)
	}
	return samples
}

// Sine starts at a phase in radians.
func Sine(amplitude, frequency, phase float64) Wave {
	return func(t float64) float64 { return amplitude * math.Sin(2*math.Pi*frequency*t+phase) }
}

// White is Gaussian noise. It draws anew at each call, whatever the time.
func White(deviation float64, seed uint64) Wave {
	random := rand.New(rand.NewPCG(seed, 0))
	return func(float64) float64 { return deviation * random.NormFloat64() }
}

// Pink is noise with a 1/f spectrum from 0.5 to 45 Hz. It is a function of
// time alone, so every rate samples the same signal.
func Pink(deviation float64, seed uint64) Wave {
	const count, lowHz, highHz = 120, 0.5, 45
	random := rand.New(rand.NewPCG(seed, 1))
	var sines [count]Wave
	for i := range sines {
		// Evenly spaced sines, each with the power that 1/f has around it.
		const spacing = (highHz - lowHz) / count
		frequency := lowHz + (float64(i)+random.Float64())*spacing
		power := deviation * deviation * spacing / frequency / math.Log(highHz/lowHz)
		sines[i] = Sine(math.Sqrt(2*power), frequency, 2*math.Pi*random.Float64())
	}
	return func(t float64) (sum float64) {
		for _, sine := range sines {
			sum += sine(t)
		}
		return sum
	}
}

// During is the wave from one time up to another, and 0 elsewhere.
func During(from, to float64, wave Wave) Wave {
	return func(t float64) float64 {
		if t < from || t >= to {
			return 0
		}
		return wave(t)
	}
}
