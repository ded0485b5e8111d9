package sim

import (
	"math"
	"math/rand/v2"
)

const (
	pressureWaveHz    = 0.1 // the baroreflex
	pressureWaveSwing = 0.025
	beatJitter        = 0.012
)

// lights gives ambient, infrared and red, in counts. The depths of the pulse
// stand in the ratio of blood that is about 97% saturated.
var lights = [...]struct{ level, pulseDepth, noise float64 }{
	{level: 520, noise: 1.5},
	{level: 112000, pulseDepth: 0.009, noise: 20},
	{level: 52000, pulseDepth: 0.0047, noise: 8},
}

// pulse makes the PPG. Phases are in cycles.
type pulse struct {
	rng                        *rand.Rand
	beat, breath, pressureWave float64
	thisBeat                   float64 // its departure from the smooth rate
	pace, breathPace, contact  drift
}

func newPulse(rng *rand.Rand) *pulse {
	return &pulse{
		rng: rng, beat: rng.Float64(), breath: rng.Float64(), pressureWave: rng.Float64(),
		pace: drift{memorySeconds: 30}, breathPace: drift{memorySeconds: 20}, contact: drift{memorySeconds: 120},
	}
}

// fill writes the next samples of every light.
func (p *pulse) fill(block [][]float32, now *profile) {
	const step = 1.0 / ppgRate
	for i := range block[0] {
		p.breath += step * now[breathsPerMinute] / 60 * (1 + 0.04*p.breathPace.advance(p.rng, step))
		p.pressureWave += step * pressureWaveHz
		lungs := math.Sin(2 * math.Pi * p.breath)
		swing := now[breathSwing]*lungs + pressureWaveSwing*math.Sin(2*math.Pi*p.pressureWave) +
			0.015*p.pace.advance(p.rng, step) + p.thisBeat
		p.beat += step * now[beatsPerMinute] / 60 * (1 + swing)
		if p.beat >= 1 {
			p.beat--
			p.thisBeat = beatJitter * p.rng.NormFloat64()
		}
		blood := bloodVolume(p.beat)*(1-0.08*lungs) - 0.15*lungs + 1.5*p.contact.advance(p.rng, step)
		for channel, light := range lights {
			counts := light.level*(1-light.pulseDepth*blood) + light.noise*p.rng.NormFloat64()
			block[channel][i] = float32(math.Round(counts))
		}
	}
}

// bloodVolume is one beat, from 0 to about 1: a quick rise, then a slow fall
// that carries the dicrotic wave. More blood absorbs more light.
func bloodVolume(phase float64) float64 {
	const rise = 0.2
	if phase < rise {
		return hump(phase / rise / 2)
	}
	fall := (phase - rise) / (1 - rise)
	return (1-fall)*(1-0.3*hump(fall)) + 0.12*hump((fall-0.2)/0.4)
}
