package clean

import (
	"math"
	"slices"

	"skill/internal/eeg"
)

// minFitness is the score below which a channel is not measured.
const minFitness = 0.5

// limit scores one kind of evidence: 1 up to fine, minFitness at unfit, and on
// down to 0, evenly on a logarithmic scale. unfit may lie on either side of fine.
type limit struct{ fine, unfit float64 }

func (l limit) score(value float64) float64 {
	return min(1, max(0, 1-(1-minFitness)*math.Log(value/l.fine)/math.Log(l.unfit/l.fine)))
}

// The limits, in the units of evidence. docs/signal.md lists them.
var (
	pinnedLimit    = limit{0.01, 0.08}
	blankLimit     = limit{0.03, 0.2}
	flatLimit      = limit{1, 0.3}
	levelLimit     = limit{120, 250}
	roughnessLimit = limit{11, 24}
	hissLimit      = limit{22, 55}
	peakLimit      = limit{600, 1500}
	wanderLimit    = limit{200, 600}
	trendLimit     = limit{1500, 6000}
	// outlierLimit is on a channel's level over that of the others.
	outlierLimit = limit{3, 6}
	// mainsLimit is on the hum's RMS. Hum is removed, so it shows poor contact but makes nothing unfit.
	mainsLimit = limit{20, 1000}
)

// minPeerLevel, in µV, keeps ordinary EEG from being an outlier among quiet channels.
const minPeerLevel = 10

// fitness scores a channel on its own: its worst fault decides.
func (e *evidence) fitness() float64 {
	return min(
		pinnedLimit.score(e.pinned), blankLimit.score(e.blank),
		flatLimit.score(e.level), levelLimit.score(e.level),
		roughnessLimit.score(e.roughness), hissLimit.score(e.hiss), peakLimit.score(e.peak),
		wanderLimit.score(e.wander), trendLimit.score(e.trend),
	)
}

// judge writes the window's channels.
func (c *Cleaner) judge() {
	c.levels = c.levels[:0]
	for i := range c.channels {
		var fitness float64
		if ch := &c.channels[i]; ch.usable {
			fitness = ch.evidence.fitness()
		}
		c.window.Channels[i] = eeg.WindowChannel{Quality: fitness}
		if fitness >= minFitness && !c.channels[i].peripheral {
			c.levels = append(c.levels, c.channels[i].evidence.level)
		}
	}
	peers := peerLevel(c.levels)
	for i := range c.channels {
		ch, out := &c.channels[i], &c.window.Channels[i]
		if !ch.usable {
			continue
		}
		fitness := out.Quality
		if !ch.peripheral {
			fitness = min(fitness, outlierLimit.score(ch.evidence.level/peers))
		}
		out.Quality = min(fitness, max(minFitness, mainsLimit.score(math.Sqrt(ch.evidence.mainsPower))))
		if fitness >= minFitness {
			out.Good, out.Samples, out.Wide, out.MainsPower = true, ch.samples, ch.wide, ch.evidence.mainsPower
		}
	}
}

// peerLevel gives the level against which an outlier is judged: the highest
// below the top quarter, since frontal and temporal pairs differ by nature.
// Fewer than three channels have no outlier.
func peerLevel(levels []float64) float64 {
	if len(levels) < 3 {
		return math.Inf(1)
	}
	slices.Sort(levels)
	return max(minPeerLevel, levels[3*len(levels)/4-1])
}
