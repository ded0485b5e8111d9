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
// signal, or as many as the signal has, for its start-up to die away in. It
// keeps the cascade, so a section that is changed later retunes the filter.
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
	mirror(x, pad)
	z.cascade.run(x)
	x = x[pad:] // nothing that is kept depends on the first pad any more
	slices.Reverse(x)
	z.cascade.run(x)
	for i := range n {
		dst[i] = float32(x[len(x)-1-i])
	}
}

// run filters x in place, as if x[0] had stood for ever. Each section waits on
// its own last output, so two at a time cost little more than one.
func (c Cascade) run(x []float64) {
	for ; len(c) >= 2; c = c[2:] {
		runPair(x, &c[0], &c[1])
	}
	if len(c) == 1 {
		runPair(x, &c[0], &Biquad{B0: 1})
	}
}

func runPair(x []float64, first, second *Biquad) {
	in1, in2 := x[0], x[0]
	mid1 := in1 * first.steadyGain()
	out1 := mid1 * second.steadyGain()
	mid2, out2 := mid1, out1
	for i, in := range x {
		mid := first.B0*in + first.B1*in1 + first.B2*in2 - first.A2*mid2 - first.A1*mid1
		out := second.B0*mid + second.B1*mid1 + second.B2*mid2 - second.A2*out2 - second.A1*out1
		in1, in2, mid1, mid2, out1, out2 = in, in1, mid, mid1, out, out1
		x[i] = out
	}
}

func (s *Biquad) steadyGain() float64 { return (s.B0 + s.B1 + s.B2) / (1 + s.A1 + s.A2) }
