package dsp

import "slices"

// ZeroPhase runs a filter forwards and then backwards, which squares its gain
// and cancels its delay. It matches scipy.signal.sosfiltfilt with padtype "even".
type ZeroPhase struct {
	cascade Cascade
	pad     int
	padded  []float64
}

// NewZeroPhase makes a filter that mirrors pad samples beyond each end of a
// signal, or as many as the signal has, for its start-up to die away in.
func NewZeroPhase(cascade Cascade, pad int) *ZeroPhase {
	return &ZeroPhase{cascade: cascade, pad: pad}
}

// Apply filters src into dst, which has the same length and may be src itself.
// It allocates only for a signal longer than any before it.
func (z *ZeroPhase) Apply(dst, src []float32) {
	n := len(src)
	if n == 0 {
		return
	}
	pad := min(z.pad, n-1)
	x := slices.Grow(z.padded[:0], n+2*pad)[:n+2*pad]
	z.padded = x
	for i, sample := range src {
		x[pad+i] = float64(sample)
	}
	for i := 1; i <= pad; i++ {
		x[pad-i], x[pad+n-1+i] = x[pad+i], x[pad+n-1-i]
	}
	for range 2 {
		for _, s := range z.cascade {
			y := x[0] * (s.B0 + s.B1 + s.B2) / (1 + s.A1 + s.A2)
			z1, z2 := y-s.B0*x[0], s.B2*x[0]-s.A2*y
			for i, in := range x {
				y = s.B0*in + z1
				z1, z2 = s.B1*in+z2-s.A1*y, s.B2*in-s.A2*y
				x[i] = y
			}
		}
		slices.Reverse(x)
	}
	for i := range n {
		dst[i] = float32(x[pad+i])
	}
}
