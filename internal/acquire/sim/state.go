package sim

import (
	"fmt"
	"math/rand/v2"
)

// State is what the simulated wearer is doing. The zero State wanders through
// all the others, for about a minute each.
type State uint8

// The states.
const (
	Relaxed State = iota + 1 // alpha, a slow pulse and deep breaths
	Focused                  // beta and a quick pulse
	Drowsy                   // theta and the slowest pulse
	Neutral                  // no rhythm stands out
)

var stateNames = [...]string{"wandering", "relaxed", "focused", "drowsy", "neutral"}

// String gives the state's name, which is also the text of its marker.
func (s State) String() string {
	if s > Neutral {
		return fmt.Sprintf("State(%d)", s)
	}
	return stateNames[s]
}

// trait is one thing that differs between states.
type trait int

const (
	thetaMicrovolts trait = iota // RMS, where the rhythm is strongest
	alphaMicrovolts
	betaMicrovolts
	beatsPerMinute
	breathsPerMinute
	breathSwing // share by which breathing speeds and slows the heart
	blinksPerMinute
	clenchesPerMinute
	gesturesPerMinute

	// Only a night has the rest.
	stillness      // share of the head's sway that is gone
	slowMicrovolts // RMS between the forehead and the ears, before smoothing
	deltaMicrovolts
	mixedMicrovolts
	fastMicrovolts
	muscleMicrovolts
	spindlesPerMinute
	kComplexesPerMinute
	glancesPerMinute
	traitCount
)

type profile [traitCount]float64

// glide moves the profile towards a target.
func (p *profile) glide(target *profile, seconds float64) {
	for i := range p {
		p[i] += (target[i] - p[i]) * seconds / transitionSeconds
	}
}

var profiles = [...]profile{
	Relaxed: {1.8, 7.5, 1.4, 63, 12, 0.060, 4, 0.1, 0.2},
	Focused: {1.0, 1.2, 4.5, 78, 17, 0.022, 9, 0.8, 0.6},
	Drowsy:  {7.0, 2.2, 0.7, 57, 13, 0.045, 6, 0.1, 0.4},
	Neutral: {2.0, 3.2, 2.2, 70, 15, 0.035, 14, 0.5, 1.2},
}

const (
	shortestStaySeconds = 50
	longestStaySeconds  = 80
	transitionSeconds   = 3 // time constant
)

// mind decides what the wearer does.
type mind interface {
	// advance lets a tick pass, and reports whether the state changed.
	advance() (changed bool)
	// now gives the state's name, and a profile that glides towards that state's.
	now() (string, *profile)
}

// wakingMind stays in one State, or wanders.
type wakingMind struct {
	rng       *rand.Rand
	wanders   bool
	state     State
	profile   profile
	upcoming  []State
	remaining float64 // seconds in this state
}

func newWakingMind(state State, rng *rand.Rand) *wakingMind {
	m := &wakingMind{rng: rng, state: state, wanders: state < Relaxed || state > Neutral}
	if m.wanders {
		m.moveOn()
	}
	m.profile = profiles[m.state]
	return m
}

func (m *wakingMind) now() (string, *profile) { return m.state.String(), &m.profile }

func (m *wakingMind) advance() (changed bool) {
	m.profile.glide(&profiles[m.state], tick.Seconds())
	m.remaining -= tick.Seconds()
	if !m.wanders || m.remaining > 0 {
		return false
	}
	m.moveOn()
	return true
}

// moveOn visits the states in shuffled rounds, so that a few minutes show them all.
func (m *wakingMind) moveOn() {
	if len(m.upcoming) == 0 {
		round := []State{Relaxed, Focused, Drowsy, Neutral}
		m.rng.Shuffle(len(round), func(i, j int) { round[i], round[j] = round[j], round[i] })
		if round[0] == m.state {
			round[0], round[1] = round[1], round[0]
		}
		m.upcoming = round
	}
	m.state, m.upcoming = m.upcoming[0], m.upcoming[1:]
	m.remaining = between(m.rng, shortestStaySeconds, longestStaySeconds)
}
