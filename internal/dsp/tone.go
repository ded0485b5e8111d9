package dsp

import (
	"math"
	"math/cmplx"

	"github.com/viterin/vek/vek32"
)

// toneOverlap is how many segments of a ToneTracker cover each sample.
const toneOverlap = 4

// ToneTracker follows a sinusoid whose amplitude and phase change slowly, by
// least squares in overlapping Hann-weighted segments. Unlike a notch it has no
// start-up, so it holds to a signal's first and last sample.
type ToneTracker struct {
	rate, frequency float64
	window          []float32
	segments        []toneSegment
	cos, sin        []float32
	product         [2][]float32
}

type toneSegment struct {
	start int
	// The inverse of the weighted Gram matrix of the cosine and the sine.
	cosCos, cosSin, sinSin float32
	// The fitted amplitudes.
	cos, sin float32
}

// Tone is what a ToneTracker found.
type Tone struct {
	// Power is the mean square of the fitted sinusoid, with the noise near it.
	Power float64
	// Steadiness is near 1 for a sinusoid, and near 0 for noise.
	Steadiness float64
	// Frequency is right if within half a cycle a segment of the tuned one.
	Frequency float64
}

// NewToneTracker plans for signals of n samples, in segments of at most half
// as many. It must be tuned before use.
func NewToneTracker(n, segment int, rate float64) *ToneTracker {
	segment -= segment % 2
	t := &ToneTracker{
		rate: rate, window: hann(segment), segments: make([]toneSegment, toneOverlap*(n-segment)/segment+1),
		cos: make([]float32, n), sin: make([]float32, n), product: [2][]float32{make([]float32, n), make([]float32, n)},
	}
	for i := range t.segments {
		t.segments[i].start = i * (n - segment) / (len(t.segments) - 1)
	}
	return t
}

// Tune sets the frequency to follow. One above half the rate is followed at
// its alias, which must lie clear of 0 and of half the rate.
func (t *ToneTracker) Tune(frequency float64) {
	t.frequency = frequency
	step, carrier := cmplx.Rect(1, 2*math.Pi*frequency/t.rate), complex(1, 0)
	for i := range t.cos {
		t.cos[i], t.sin[i] = float32(real(carrier)), float32(imag(carrier))
		carrier *= step
	}
	t.demodulate(t.cos)
	for i := range t.segments {
		s := &t.segments[i]
		cosCos, cosSin := t.weigh(s.start)
		sinSin := float32(len(t.window))/2 - cosCos
		determinant := cosCos*sinSin - cosSin*cosSin
		s.cosCos, s.cosSin, s.sinSin = sinSin/determinant, -cosSin/determinant, cosCos/determinant
	}
}

// Fit follows the tone through x.
func (t *ToneTracker) Fit(x []float32) Tone {
	t.demodulate(x)
	var energy float64
	for i := range t.segments {
		s := &t.segments[i]
		cos, sin := t.weigh(s.start)
		s.cos, s.sin = s.cosCos*cos+s.cosSin*sin, s.cosSin*cos+s.sinSin*sin
		energy += squaredAbs(s.phasor())
	}
	if energy == 0 {
		return Tone{Frequency: t.frequency}
	}
	// Segments that share no sample agree in their turn only if the tone is real.
	var turn complex128
	later := t.segments[toneOverlap:]
	for i := range later {
		turn += later[i].phasor() * cmplx.Conj(t.segments[i].phasor())
	}
	count := float64(len(t.segments))
	lagSeconds := toneOverlap * float64(len(t.cos)-len(t.window)) / (count - 1) / t.rate
	return Tone{
		Power:      energy / count / 2,
		Steadiness: cmplx.Abs(turn) / float64(len(later)) / (energy / count),
		Frequency:  t.frequency + cmplx.Phase(turn)/(2*math.Pi*lagSeconds),
	}
}

// Subtract takes the tone of the last Fit out of x. Its amplitudes run straight
// from one segment's centre to the next, and on to the signal's ends.
func (t *ToneTracker) Subtract(x []float32) {
	from := 0
	for i := 1; i < len(t.segments); i++ {
		before, after := &t.segments[i-1], &t.segments[i]
		centre := after.start + len(t.window)/2
		to := centre
		if i == len(t.segments)-1 {
			to = len(x)
		}
		span := float32(after.start - before.start)
		cosSlope, sinSlope := (after.cos-before.cos)/span, (after.sin-before.sin)/span
		part, cos, sin := x[from:to], t.cos[from:to], t.sin[from:to]
		offset := float32(from - centre)
		for j := range part {
			part[j] -= (after.cos+cosSlope*offset)*cos[j] + (after.sin+sinSlope*offset)*sin[j]
			offset++
		}
		from = to
	}
}

func (t *ToneTracker) demodulate(x []float32) {
	vek32.Mul_Into(t.product[0], x, t.cos)
	vek32.Mul_Into(t.product[1], x, t.sin)
}

// weigh sums the demodulated signal over one segment.
func (t *ToneTracker) weigh(start int) (cos, sin float32) {
	end := start + len(t.window)
	return vek32.Dot(t.product[0][start:end], t.window), vek32.Dot(t.product[1][start:end], t.window)
}

func (s *toneSegment) phasor() complex128 { return complex(float64(s.cos), -float64(s.sin)) }
