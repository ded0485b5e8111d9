package timing

import "math"

const (
	// lateArrival is above the half second of a Cyton's bursts, and below the second in which its counter wraps.
	lateArrival = 0.75
	// lateStamp, with two samples and the stamps' own jitter, is the least step in them that is a loss.
	lateStamp = 0.02
	// Lateness is steady when its least in one period is within steadySeconds of that in the one before.
	periodSeconds = 0.6
	steadySeconds = 0.06
	// maxHoldSeconds is well short of acquire.StallTimeout.
	maxHoldSeconds = 3
	// maxHiddenSeconds is longer than any silence that a link lives through.
	maxHiddenSeconds = 60
)

// gate holds blocks that come late until it is clear why. A backlog catches up.
// After samples that the counter missed, every block is late by the same amount.
type gate struct {
	clock     *clock
	stamped   bool
	blindSpan int64
	pass      func(arrival)

	hidden int64   // samples found missing so far
	next   int64   // after the last sample passed on, in the sequencer's numbers
	jitter float64 // mean lateness of the blocks that were on time
	jumped bool    // the stamps have moved to another clock

	held            []arrival
	periodEnd       float64
	least, previous float64 // lateness in this period and the one before
}

func (g *gate) lateness(a arrival) float64 {
	if !g.clock.known() {
		return 0
	}
	return a.at - g.clock.timeOf(a.end()-1+g.hidden)
}

func (g *gate) onTime(lateness float64) bool {
	switch {
	case g.stamped:
		return lateness > -trustedJump && lateness < lateStamp+2/g.clock.rate+3*g.jitter
	case g.blindSpan > 0:
		return lateness < lateArrival*min(1, float64(g.blindSpan)/g.clock.rate)
	}
	return lateness < lateArrival
}

func (g *gate) add(a arrival) {
	lateness := g.lateness(a)
	if g.onTime(lateness) {
		g.jitter += (math.Abs(lateness) - g.jitter) / 32
		g.release(len(g.held), false)
		g.emit(a, true)
		return
	}
	if len(g.held) == 0 {
		g.periodEnd, g.least, g.previous = a.seen+periodSeconds, lateness, math.Inf(1)
	}
	g.held, g.least = append(g.held, a), min(g.least, lateness)
	if a.seen < g.periodEnd {
		return
	}
	if g.stamped || math.Abs(g.least-g.previous) < steadySeconds {
		g.openGap()
		return
	}
	g.periodEnd, g.least, g.previous = a.seen+periodSeconds, math.Inf(1), g.least
}

// expire stops holding blocks that have shown neither pattern. Stamps are believed, and otherwise the counter.
func (g *gate) expire(now float64) {
	for len(g.held) > 0 && now-g.held[0].seen >= maxHoldSeconds {
		if g.stamped {
			g.openGap()
		} else {
			g.release(len(g.held), true)
		}
	}
}

// openGap makes room for the samples whose absence explains the held blocks. It passes on at least one.
func (g *gate) openGap() {
	best := 0
	for i, a := range g.held {
		if math.Abs(g.lateness(a)) < math.Abs(g.lateness(g.held[best])) {
			best = i
		}
	}
	lateness := g.lateness(g.held[best])
	if wild := math.Abs(lateness) > maxHiddenSeconds; wild || lateness < 0 {
		g.jumped = g.jumped || wild
		g.release(len(g.held), !wild)
		return
	}
	before := g.widestJump(best)
	g.release(before, false)
	g.hidden += g.missing(lateness)
	g.release(best-before+1, true)
	rest := g.held
	g.held = nil
	for _, a := range rest {
		g.add(a)
	}
}

// widestJump finds the held block, up to the given one, before which the
// counter skips most. A loss is seldom a whole number of turns, so it lies there.
func (g *gate) widestJump(upTo int) (index int) {
	next, widest := g.next, int64(0)
	for i, a := range g.held[:upTo+1] {
		if a.first-next > widest {
			index, widest = i, a.first-next
		}
		next = a.end()
	}
	return index
}

// missing gives the samples in that many seconds: whole turns of the counter, if that is close.
func (g *gate) missing(seconds float64) int64 {
	samples := g.clock.samplesIn(seconds)
	if g.blindSpan > 0 {
		turns := (samples + g.blindSpan/2) / g.blindSpan * g.blindSpan
		if off := max(samples-turns, turns-samples); off <= min(g.blindSpan/4, g.clock.samplesIn(trustedJump)) {
			return turns
		}
	}
	return samples
}

func (g *gate) release(count int, learn bool) {
	for _, a := range g.held[:count] {
		g.emit(a, learn)
	}
	if g.held = g.held[count:]; len(g.held) == 0 {
		g.held = nil
	}
}

func (g *gate) emit(a arrival, learn bool) {
	g.next = a.end()
	a.first += g.hidden
	if learn {
		g.clock.learn(a.end()-1, a.at)
	}
	g.pass(a)
}
