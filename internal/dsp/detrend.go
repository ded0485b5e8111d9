package dsp

import "github.com/viterin/vek/vek32"

// Detrender removes the least-squares parabola from signals of one length.
type Detrender struct {
	shapes  [2][]float32 // a line and a parabola, orthonormal and of zero mean
	scratch []float32
}

// NewDetrender plans for signals of n samples, from 3.
func NewDetrender(n int) *Detrender {
	line, parabola := make([]float32, n), make([]float32, n)
	for i := range n {
		t := float64(i) - float64(n-1)/2
		line[i], parabola[i] = float32(t), float32(t*t-(float64(n)*float64(n)-1)/12)
	}
	vek32.DivNumber_Inplace(line, vek32.Norm(line))
	vek32.DivNumber_Inplace(parabola, vek32.Norm(parabola))
	return &Detrender{shapes: [2][]float32{line, parabola}, scratch: make([]float32, n)}
}

// Apply detrends x in place, and gives the variance of what it removed.
func (d *Detrender) Apply(x []float32) float64 {
	for range 2 { // the first mean of a large offset is coarsely rounded
		vek32.SubNumber_Inplace(x, vek32.Mean(x))
	}
	var energy float64
	for _, shape := range d.shapes {
		weight := vek32.Dot(x, shape)
		vek32.Sub_Inplace(x, vek32.MulNumber_Into(d.scratch, shape, weight))
		energy += float64(weight) * float64(weight)
	}
	return energy / float64(len(x))
}
