package dsp

import (
	"math"

	"github.com/viterin/vek/vek32"
)

// accelerated selects this package's assembly over its plain Go twin.
var accelerated = hasAVX2

// SetAcceleration chooses between vector instructions, which are the default
// where the processor has them, and plain Go, here and in vek. It reports
// whether the choice holds. Nothing else may compute while it is called.
func SetAcceleration(on bool) bool {
	accelerated = on && hasAVX2
	vek32.SetAcceleration(accelerated)
	return accelerated == on
}

// MeanSquare gives the power of a signal that is not empty.
func MeanSquare(x []float32) float64 { return float64(vek32.Dot(x, x)) / float64(len(x)) }

// Slope gives the least-squares slope of y against x.
func Slope(x, y []float64) float64 {
	var sumX, sumY, sumXX, sumXY float64
	for i := range x {
		sumX, sumY = sumX+x[i], sumY+y[i]
		sumXX, sumXY = sumXX+x[i]*x[i], sumXY+x[i]*y[i]
	}
	n := float64(len(x))
	return (n*sumXY - sumX*sumY) / (n*sumXX - sumX*sumX)
}

// mirror reflects the signal in the middle of padded into the pad samples at
// each end, without repeating its first and last. It is longer than pad.
func mirror[T any](padded []T, pad int) {
	last := len(padded) - pad - 1
	for i := 1; i <= pad; i++ {
		padded[pad-i], padded[last+i] = padded[pad+i], padded[last-i]
	}
}

// Entropy gives the Shannon entropy of the shares that the weights have in their
// sum, over its maximum: 0 if one holds all, 1 if all are equal, NaN if all are 0.
func Entropy(weights []float64) float64 {
	var total, sum float64
	for _, weight := range weights {
		if weight != 0 {
			total, sum = total+weight, sum+weight*math.Log(weight)
		}
	}
	return (math.Log(total) - sum/total) / math.Log(float64(len(weights)))
}
