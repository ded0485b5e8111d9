package sim

import (
	"math"
	"math/rand/v2"

	"skill/internal/eeg"
)

// A Muse's converter: 12 bits about zero.
const (
	stepMicrovolts = 0.48828125
	lowestCount    = -2048
	highestCount   = 2047
)

const (
	mainsHz              = 50
	backgroundMicrovolts = 3.0  // of the white noise that is made pink
	sharedVariance       = 0.45 // of each component, between any two electrodes
)

// perElectrode is in the order of eeg.MuseChannels.
type perElectrode [eeg.SlotCount]float64

// The reference electrode is on the forehead, so a blink is small at AF7 and
// AF8, and large and upside down behind the ears.
var (
	blinkField  = perElectrode{-1, 0.35, 0.35, -1}
	clenchField = perElectrode{1, 0.5, 0.5, 1}
)

type rhythm struct {
	strength trait
	field    perElectrode
	filters  [eeg.SlotCount]resonator
}

func newRhythm(strength trait, centreHz, widthHz float64, field perElectrode) rhythm {
	r := rhythm{strength: strength, field: field}
	for channel := range r.filters {
		r.filters[channel] = newResonator(centreHz, widthHz)
	}
	return r
}

// scalp makes the EEG.
type scalp struct {
	rng           *rand.Rand
	background    [eeg.SlotCount]pinkFilter
	rhythms       [3]rhythm
	asymmetry     drift
	muscle        [eeg.SlotCount]resonator
	blink, clench event
	offset, hum   perElectrode
	mainsCycle    [eegRate]float64 // one second
	sample        int
	sleeper       *sleeper // nil by day
}

func newScalp(rng *rand.Rand) *scalp {
	s := &scalp{rng: rng, asymmetry: drift{memorySeconds: 40}, rhythms: [...]rhythm{
		newRhythm(thetaMicrovolts, between(rng, 5.5, 6.2), 1.6, perElectrode{0.9, 1, 1, 0.9}),
		newRhythm(alphaMicrovolts, between(rng, 9.6, 10.6), 0.9, perElectrode{1, 0.55, 0.55, 1}),
		newRhythm(betaMicrovolts, between(rng, 18, 21), 6, perElectrode{0.9, 1, 1, 0.9}),
	}}
	for channel := range eeg.SlotCount {
		s.muscle[channel] = newResonator(55, 45)
		s.offset[channel] = between(rng, 10, 35)
		s.hum[channel] = between(rng, 1.5, 5) * clenchField[channel] // hair behind the ears lets in more
	}
	for i := range s.mainsCycle {
		s.mainsCycle[i] = math.Sin(2 * math.Pi * mainsHz * float64(i) / eegRate)
	}
	return s
}

// fill writes the next samples of every electrode.
func (s *scalp) fill(block [][]float32, now *profile) {
	seconds := float64(len(block[0])) / eegRate
	s.startEvents(now, seconds)
	if s.sleeper != nil {
		s.sleeper.advance(now, seconds)
	}
	lean := 0.1 * s.asymmetry.advance(s.rng, seconds)
	sides := perElectrode{1 - lean, 1 - lean, 1 + lean, 1 + lean}
	for i := range block[0] {
		microvolts := s.brain(now, &sides)
		s.addBlink(&microvolts)
		s.addClench(&microvolts)
		if s.sleeper != nil {
			s.sleeper.add(&microvolts)
		}
		mains := s.mainsCycle[s.sample]
		s.sample = (s.sample + 1) % eegRate
		for channel, value := range microvolts {
			block[channel][i] = quantise(value + s.offset[channel] + s.hum[channel]*mains)
		}
	}
}

func (s *scalp) startEvents(now *profile, seconds float64) {
	if s.blink.over() && happens(s.rng, now[blinksPerMinute], seconds) {
		s.blink = event{size: between(s.rng, 100, 180), seconds: between(s.rng, 0.7, 0.9)}
	}
	if s.clench.over() && happens(s.rng, now[clenchesPerMinute], seconds) {
		s.clench = event{size: between(s.rng, 35, 60), seconds: between(s.rng, 0.6, 1.2)}
	}
}

func (s *scalp) brain(now *profile, sides *perElectrode) (microvolts perElectrode) {
	for channel, white := range s.whiteNoise() {
		microvolts[channel] = backgroundMicrovolts * s.background[channel].filter(white)
	}
	for i := range s.rhythms {
		r := &s.rhythms[i]
		for channel, white := range s.whiteNoise() {
			microvolts[channel] += now[r.strength] * r.field[channel] * sides[channel] * r.filters[channel].filter(white)
		}
	}
	return microvolts
}

// whiteNoise draws a value of unit variance for each electrode, partly the same at all.
func (s *scalp) whiteNoise() (noise perElectrode) {
	shared := math.Sqrt(sharedVariance) * s.rng.NormFloat64()
	for channel := range noise {
		noise[channel] = shared + math.Sqrt(1-sharedVariance)*s.rng.NormFloat64()
	}
	return noise
}

// addBlink adds a sharp peak as the lid closes, and a shallow rebound as it opens.
func (s *scalp) addBlink(microvolts *perElectrode) {
	if s.blink.over() {
		return
	}
	progress := s.blink.age / s.blink.seconds
	s.blink.age += 1.0 / eegRate
	shape := hump(progress/0.4) - 0.25*hump((progress-0.2)/0.8)
	for channel, share := range blinkField {
		microvolts[channel] += s.blink.size * share * shape
	}
}

func (s *scalp) addClench(microvolts *perElectrode) {
	if s.clench.over() {
		return
	}
	effort := min(1, 3*hump(s.clench.age/s.clench.seconds))
	s.clench.age += 1.0 / eegRate
	for channel, share := range clenchField {
		microvolts[channel] += s.clench.size * share * effort * s.muscle[channel].filter(s.rng.NormFloat64())
	}
}

// hump rises smoothly from 0 to 1 and back as x goes from 0 to 1, and is 0 elsewhere.
func hump(x float64) float64 {
	if x <= 0 || x >= 1 {
		return 0
	}
	return (1 - math.Cos(2*math.Pi*x)) / 2
}

func quantise(microvolts float64) float32 {
	count := min(max(int(math.RoundToEven(microvolts/stepMicrovolts)), lowestCount), highestCount)
	return float32(count) * stepMicrovolts
}
