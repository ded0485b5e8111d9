package complexity

import (
	"math"

	"github.com/viterin/vek/vek32"

	"skill/internal/dsp"
)

const higuchiMaxLag = 10

// Higuchi gives the fractal dimension of Higuchi (1988), "Approach to an
// irregular time series on the basis of the fractal theory": the slope of
// ln L(k) against ln 1/k for k = 1-10, where L(k) is the mean normalised length
// of the k curves through every k-th sample. It is 1 for a line and 2 for white noise.
func (m *Meter) Higuchi() float64 {
	var logScale, logLength [higuchiMaxLag]float64
	for i, weights := range m.higuchiWeights {
		lag := i + 1
		steps := vek32.Sub_Into(m.difference[0], m.x[lag:], m.x[:len(weights)])
		vek32.Abs_Inplace(steps)
		logScale[i], logLength[i] = -math.Log(float64(lag)), math.Log(float64(vek32.Dot(steps, weights)))
	}
	return dsp.Slope(logScale[:], logLength[:])
}

// newHiguchiWeights gives what each step |x[i+k] - x[i]| counts for in L(k).
func newHiguchiWeights(n int) (weights [higuchiMaxLag][]float32) {
	for lag := 1; lag <= higuchiMaxLag; lag++ {
		weights[lag-1] = make([]float32, n-lag)
		for i := range n - lag {
			stepsInCurve := (n - 1 - i%lag) / lag
			weights[lag-1][i] = float32(n-1) / float32(lag*lag*lag*stepsInCurve)
		}
	}
	return weights
}

// MaxScales is the most box lengths that DFA takes.
const MaxScales = 32

// walkSum holds running sums of the integrated signal y, from which the line
// through any box follows without a pass over the box.
type walkSum struct{ y, yy, ty float64 }

// DFA gives the exponent of the detrended fluctuation analysis of Peng et al.
// (1994), "Mosaic organization of DNA nucleotides": the slope of ln F(s) against
// ln s, where F(s) is the RMS of the integrated signal about a line fitted in
// each box of s samples. Boxes do not overlap, and their lengths run from 3 to
// the signal's. It is 0.5 for white noise, 1 for 1/f noise and 1.5 for a random walk.
func (m *Meter) DFA(scales []int) float64 {
	mean := float64(vek32.Mean(m.x))
	var walk, t float64
	var sum walkSum
	for i, sample := range m.x {
		walk += float64(sample) - mean
		sum = walkSum{sum.y + walk, sum.yy + walk*walk, sum.ty + t*walk}
		m.walkSums[i+1] = sum
		t++
	}
	var logScale, logFluctuation [MaxScales]float64
	for i, scale := range scales {
		logScale[i], logFluctuation[i] = math.Log(float64(scale)), math.Log(m.squaredFluctuation(scale))/2
	}
	return dsp.Slope(logScale[:len(scales)], logFluctuation[:len(scales)])
}

func (m *Meter) squaredFluctuation(scale int) float64 {
	s := float64(scale)
	timeSpread := s * (s*s - 1) / 12
	boxes := len(m.x) / scale
	var residual float64
	for box := range boxes {
		from, to := m.walkSums[box*scale], m.walkSums[(box+1)*scale]
		y := to.y - from.y
		covariance := to.ty - from.ty - (float64(box*scale)+(s-1)/2)*y
		residual += to.yy - from.yy - y*y/s - covariance*covariance/timeSpread
	}
	return residual / float64(boxes*scale)
}
