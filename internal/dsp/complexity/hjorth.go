package complexity

import (
	"math"

	"github.com/viterin/vek/vek32"

	"skill/internal/dsp"
)

// Hjorth gives the three parameters of Hjorth (1970), "EEG analysis based on
// time domain properties". With x' for the first difference:
//
//	activity   = var(x), in the signal's unit squared
//	mobility   = sqrt(var(x') / var(x)), about the mean frequency in radians a sample
//	complexity = mobility(x') / mobility(x), which is 1 for a sine
func (m *Meter) Hjorth() (activity, mobility, complexity float64) {
	n := len(m.x)
	activity = m.variance()
	first := vek32.Sub_Into(m.difference[0], m.x[1:], m.x[:n-1])
	second := vek32.Sub_Into(m.difference[1], first[1:], first[:n-2])
	firstVariance := centredPower(first)
	mobility = math.Sqrt(firstVariance / activity)
	return activity, mobility, math.Sqrt(centredPower(second)/firstVariance) / mobility
}

func (m *Meter) variance() float64 {
	copy(m.difference[0], m.x)
	return centredPower(m.difference[0])
}

// centredPower takes the mean out of x and gives the power that is left.
func centredPower(x []float32) float64 {
	vek32.SubNumber_Inplace(x, vek32.Mean(x))
	return dsp.MeanSquare(x)
}
