package sim

import (
	"math"
	"math/rand/v2"
)

var (
	// sleepField is 1 from the ears to the forehead, where the reference electrode takes most of it.
	sleepField = perElectrode{-0.75, 0.25, 0.25, -0.75}
	// A glance is mostly sideways, which the two sides see with opposite signs.
	glanceField = perElectrode{-1, -0.4, 0.9, -0.5}
)

// sleepBand is activity in one band, whose strength wanders about its trait's.
type sleepBand struct {
	strength      trait
	filter        resonator
	decay, smooth float64 // a low-pass above the band: a resonator alone falls off too slowly
	wander        drift
	microvolts    float64
}

func newSleepBand(strength trait, centreHz, widthHz float64) sleepBand {
	return sleepBand{
		strength: strength, filter: newResonator(centreHz, widthHz), decay: decayAt(centreHz + widthHz),
		wander: drift{memorySeconds: 60},
	}
}

func (b *sleepBand) next(white float64) float64 {
	b.smooth += (1 - b.decay) * (b.filter.filter(white) - b.smooth)
	return b.microvolts * b.smooth
}

// sleeper makes what a night adds to the waking EEG.
type sleeper struct {
	rng                       *rand.Rand
	bands                     [5]sleepBand
	surge                     drift
	spindleHz                 float64
	spindle, kComplex, glance event
}

func newSleeper(rng *rand.Rand) *sleeper {
	return &sleeper{rng: rng, surge: drift{memorySeconds: 1.5}, spindleHz: between(rng, 12.5, 13.5), bands: [...]sleepBand{
		newSleepBand(slowMicrovolts, 0.8, 0.6),
		newSleepBand(deltaMicrovolts, 2, 1.6),
		newSleepBand(mixedMicrovolts, 5, 5),
		newSleepBand(fastMicrovolts, 14, 10),
		newSleepBand(muscleMicrovolts, 42, 30),
	}}
}

// advance sets the strengths for the next seconds, and starts their events.
func (s *sleeper) advance(now *profile, seconds float64) {
	// EEG waxes and wanes within seconds, which tells it from noise. The mean power stays.
	const surgeSpread = 0.33
	surge := math.Exp(surgeSpread * (s.surge.advance(s.rng, seconds) - surgeSpread))
	for i := range s.bands {
		band := &s.bands[i]
		band.microvolts = now[band.strength] * surge * math.Exp(0.15*band.wander.advance(s.rng, seconds))
	}
	if s.spindle.over() && happens(s.rng, now[spindlesPerMinute], seconds) {
		s.spindle = event{size: between(s.rng, 14, 26), seconds: between(s.rng, 1, 2)}
	}
	if s.kComplex.over() && happens(s.rng, now[kComplexesPerMinute], seconds) {
		s.kComplex = event{size: between(s.rng, 65, 110), seconds: between(s.rng, 1.1, 1.5)}
	}
	if s.glance.over() && happens(s.rng, now[glancesPerMinute], seconds) {
		s.glance = event{size: 25 * s.rng.NormFloat64(), seconds: between(s.rng, 0.8, 1.6)}
	}
}

// add adds the next sample.
func (s *sleeper) add(microvolts *perElectrode) {
	brain := s.spindle.next(s.spindleShape) + s.kComplex.next(kComplexShape)
	for i := range s.bands {
		brain += s.bands[i].next(s.rng.NormFloat64())
	}
	eyes := s.glance.next(glanceShape)
	for channel := range microvolts {
		microvolts[channel] += brain*sleepField[channel] + eyes*glanceField[channel]
	}
}

func (s *sleeper) spindleShape(progress float64) float64 {
	return hump(progress) * math.Sin(2*math.Pi*s.spindleHz*s.spindle.age)
}

// kComplexShape is a sharp trough, and then a broader crest.
func kComplexShape(progress float64) float64 {
	return 0.65*hump((progress-0.3)/0.7) - hump(progress/0.45)
}

// glanceShape is a jump, which the amplifier then forgets.
func glanceShape(progress float64) float64 {
	const jump = 0.08
	if progress < jump {
		return hump(progress / jump / 2)
	}
	left := (1 - progress) / (1 - jump)
	return left * left
}
