package events

import (
	"math"
	"slices"

	"skill/internal/sleep"
)

// isolationSeconds without another slow wave, on each side, make one in N2 a K-complex.
const isolationSeconds = 2

// The sigmaLevel of N2 and N3, in µV. What is plausible leaves room for any
// sleeper and montage: beyond it, the signal's unit must be wrong.
const typicalSigmaLevel = 2.5

var plausibleSigmaLevel = limits{0.7, 8}

// Event is one spindle, slow wave or K-complex.
type Event struct {
	Start     float64 // seconds from the start of the first epoch
	Duration  float64 // s
	Amplitude float64 // µV as recorded, peak to peak within the kind's band
	Frequency float64 // Hz
}

func (e Event) end() float64    { return e.Start + e.Duration }
func (e Event) middle() float64 { return e.Start + e.Duration/2 }
func (e Event) epoch() int      { return int(math.Floor(e.middle() / sleep.EpochSeconds)) }

// Series is a night's events of one kind.
type Series struct {
	// Events are in order of time.
	Events []Event
	// Minutes is the time that was searched: N2 and N3 with a signal, or N2 alone for K-complexes.
	Minutes float64
	// PerMinute is the density, and nil if no time was searched.
	PerMinute *float64
}

// Night is the events of a night.
type Night struct {
	// Kinds is indexed by sleep.EventKind. K-complexes are among the slow waves too.
	Kinds [sleep.EventKindCount]Series
	// Rescaled reports that the signal was too large or too small to be in µV, so
	// that the limits on a slow wave's size were scaled with it.
	Rescaled bool
}

// Select picks the events among a night's candidates. Both slices have an entry
// for each 30 s, and findings is nil where there was no signal. Epochs that only
// one of them reaches are not searched. An event has the stage of its middle.
func Select(findings []*sleep.Findings, hypnogram []sleep.Stage) Night {
	nrem := searched(findings, hypnogram, sleep.N2, sleep.N3)
	if !slices.Contains(nrem, true) {
		return Night{}
	}
	level, spread := nrem.median(findings, sigmaLevel), nrem.median(findings, sigmaSpread)
	threshold := float32(spindleThreshold(level, spread))
	gain := float32(1)
	if !plausibleSigmaLevel.hold(float32(level)) {
		gain = float32(level / typicalSigmaLevel)
	}
	spindles := collect(findings, sleep.Spindle, func(c sleep.Candidate) bool { return c.Strength >= threshold })
	slowWaves := collect(findings, sleep.SlowWave, func(c sleep.Candidate) bool { return isSlowWave(c, gain) })
	return Night{Rescaled: gain != 1, Kinds: [...]Series{
		sleep.Spindle:  nrem.series(spindles),
		sleep.SlowWave: nrem.series(slowWaves),
		sleep.KComplex: searched(findings, hypnogram, sleep.N2).series(isolated(slowWaves)),
	}}
}

// collect gives the candidates of a kind that pass, in any stage.
func collect(findings []*sleep.Findings, kind sleep.EventKind, passes func(sleep.Candidate) bool) []Event {
	var events []Event
	for epoch, found := range findings {
		if found == nil {
			continue
		}
		for _, c := range found.Candidates {
			if c.Kind != kind || !passes(c) {
				continue
			}
			event := Event{
				Start:    float64(epoch*sleep.EpochSeconds) + float64(c.Offset),
				Duration: float64(c.Duration), Amplitude: float64(c.Amplitude), Frequency: float64(c.Frequency),
			}
			// Two epochs can differ by a hair on where a wave at their border lies, and both keep it.
			if len(events) == 0 || event.middle() > events[len(events)-1].end() {
				events = append(events, event)
			}
		}
	}
	return events
}

func isolated(waves []Event) []Event {
	var alone []Event
	for i, wave := range waves {
		clearBefore := i == 0 || wave.Start-waves[i-1].end() >= isolationSeconds
		clearAfter := i == len(waves)-1 || waves[i+1].Start-wave.end() >= isolationSeconds
		if clearBefore && clearAfter {
			alone = append(alone, wave)
		}
	}
	return alone
}

// epochSet says of each epoch whether it is searched.
type epochSet []bool

func searched(findings []*sleep.Findings, hypnogram []sleep.Stage, stages ...sleep.Stage) epochSet {
	set := make(epochSet, min(len(findings), len(hypnogram)))
	for i := range set {
		set[i] = findings[i] != nil && findings[i].Background[sigmaLevel] > 0 && slices.Contains(stages, hypnogram[i])
	}
	return set
}

// median gives a background value of the typical epoch, which a few artifacts
// cannot move. The set is not empty.
func (s epochSet) median(findings []*sleep.Findings, place int) float64 {
	var values []float32
	for i, in := range s {
		if in {
			values = append(values, findings[i].Background[place])
		}
	}
	slices.Sort(values)
	return float64(values[len(values)/2])
}

func (s epochSet) series(events []Event) Series {
	var series Series
	for _, in := range s {
		if in {
			series.Minutes += sleep.EpochDuration.Minutes()
		}
	}
	for _, event := range events {
		if epoch := event.epoch(); epoch >= 0 && epoch < len(s) && s[epoch] {
			series.Events = append(series.Events, event)
		}
	}
	if series.Minutes > 0 {
		series.PerMinute = new(float64(len(series.Events)) / series.Minutes)
	}
	return series
}
