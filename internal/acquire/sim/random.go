package sim

import (
	"math"
	"math/rand/v2"
)

func between(rng *rand.Rand, low, high float64) float64 { return low + (high-low)*rng.Float64() }

// happens draws whether an event with that mean rate starts within the next seconds.
func happens(rng *rand.Rand, perMinute, seconds float64) bool {
	return rng.Float64() < perMinute/60*seconds
}

// drift is a slow random value of unit variance.
type drift struct {
	memorySeconds float64
	value         float64
}

func (d *drift) advance(rng *rand.Rand, seconds float64) float64 {
	forgotten := seconds / d.memorySeconds
	d.value += math.Sqrt(2*forgotten)*rng.NormFloat64() - forgotten*d.value
	return d.value
}

// event is something brief, such as a blink. The zero event is over.
type event struct {
	size, seconds, age float64
}

func (e *event) over() bool { return e.age >= e.seconds }

// next gives the event's next EEG sample, from its shape as it goes from 0 to 1.
func (e *event) next(shape func(progress float64) float64) float64 {
	if e.over() {
		return 0
	}
	value := e.size * shape(e.age/e.seconds)
	e.age += 1.0 / eegRate
	return value
}

// resonator turns white noise of unit variance into a rhythm of unit variance,
// which waxes and wanes more slowly the narrower its band is.
type resonator struct {
	gain, a1, a2 float64
	w1, w2       float64
}

func newResonator(centreHz, widthHz float64) resonator {
	radius := math.Exp(-math.Pi * widthHz / eegRate)
	return resonator{
		gain: math.Sqrt((1 - radius*radius) / 2),
		a1:   2 * radius * math.Cos(2*math.Pi*centreHz/eegRate),
		a2:   -radius * radius,
	}
}

func (r *resonator) filter(white float64) float64 {
	w := white + r.a1*r.w1 + r.a2*r.w2
	out := r.gain * (w - r.w2)
	r.w1, r.w2 = w, r.w1
	return out
}

// pinkShelves alternate poles and zeros so that power falls about as 1/f, and
// faster below 4 Hz, as it does at dry electrodes.
var pinkShelves = [...]struct{ pole, zero float64 }{
	{decayAt(0.6), decayAt(3)}, {decayAt(2), decayAt(4)}, {decayAt(8), decayAt(16)}, {decayAt(32), decayAt(80)},
}

func decayAt(hz float64) float64 { return math.Exp(-2 * math.Pi * hz / eegRate) }

// pinkFilter turns white noise into a 1/f background.
type pinkFilter [len(pinkShelves)]float64

func (p *pinkFilter) filter(x float64) float64 {
	for i, shelf := range pinkShelves {
		w := x + shelf.pole*p[i]
		x = w - shelf.zero*p[i]
		p[i] = w
	}
	return x
}
