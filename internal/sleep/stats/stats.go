// Package stats summarises a hypnogram. Unscored time is neither sleep nor
// wake: it ends a bout, and makes no transition or awakening. The clock runs
// through it, so it counts in the latencies and in the sleep period.
package stats

import (
	"slices"

	"skill/internal/sleep"
)

const (
	epochsPerMinute       = 60 / sleep.EpochSeconds
	persistentSleepEpochs = 10 * epochsPerMinute
)

// Night is the statistics of a night or a nap. A nil is something that it does not have.
type Night struct {
	ScoredMinutes     float64
	UnscoredMinutes   float64
	TotalSleepMinutes float64
	// EfficiencyPercent is sleep over scored time; nil if nothing is scored.
	EfficiencyPercent *float64

	// OnsetLatencyMinutes runs from the first epoch to the first of sleep.
	OnsetLatencyMinutes *float64
	// PersistentSleepLatencyMinutes runs from the first epoch to the start of 10 minutes of unbroken sleep.
	PersistentSleepLatencyMinutes *float64
	// REMLatencyMinutes runs from sleep onset to the first epoch of REM.
	REMLatencyMinutes *float64
	// SleepPeriodMinutes runs from sleep onset to the end of the last epoch of sleep.
	SleepPeriodMinutes *float64
	// WASOMinutes is the wake within the sleep period.
	WASOMinutes *float64

	// Transitions counts the changes of stage between adjacent scored epochs.
	Transitions int
	// Awakenings counts the transitions from sleep to wake, the last one included.
	Awakenings int

	// Stages is indexed by sleep.Stage.
	Stages [sleep.StageCount]Stage
	Cycles []Cycle
}

// Stage is what a night has of one stage.
type Stage struct {
	Minutes float64
	// PercentOfSleep is nil for wake, and in a night without sleep.
	PercentOfSleep *float64
	// Bouts is nil if the stage does not occur.
	Bouts *Bouts
}

// Bouts describes the unbroken runs of a stage.
type Bouts struct {
	Count          int
	MeanMinutes    float64
	LongestMinutes float64
}

// Of summarises a hypnogram, which has a stage for each 30 s and may be empty.
func Of(hypnogram []sleep.Stage) Night {
	night := Night{Cycles: cycles(hypnogram)}
	night.countBouts(hypnogram)
	night.addShares()
	night.addTimes(hypnogram)
	return night
}

func (n *Night) countBouts(hypnogram []sleep.Stage) {
	previous := sleep.Unscored
	for len(hypnogram) > 0 {
		stage, length := hypnogram[0], 1
		for length < len(hypnogram) && hypnogram[length] == stage {
			length++
		}
		n.addBout(previous, stage, minutes(length))
		previous, hypnogram = stage, hypnogram[length:]
	}
}

func (n *Night) addBout(previous, stage sleep.Stage, minutes float64) {
	if stage == sleep.Unscored {
		n.UnscoredMinutes += minutes
		return
	}
	n.ScoredMinutes += minutes
	n.Stages[stage].addBout(minutes)
	if previous != sleep.Unscored {
		n.Transitions++
	}
	if stage.Asleep() {
		n.TotalSleepMinutes += minutes
	} else if previous.Asleep() {
		n.Awakenings++
	}
}

func (s *Stage) addBout(minutes float64) {
	if s.Bouts == nil {
		s.Bouts = &Bouts{}
	}
	s.Minutes += minutes
	s.Bouts.Count++
	s.Bouts.MeanMinutes = s.Minutes / float64(s.Bouts.Count)
	s.Bouts.LongestMinutes = max(s.Bouts.LongestMinutes, minutes)
}

func (n *Night) addShares() {
	n.EfficiencyPercent = percent(n.TotalSleepMinutes, n.ScoredMinutes)
	for stage := sleep.N1; stage < sleep.StageCount; stage++ {
		n.Stages[stage].PercentOfSleep = percent(n.Stages[stage].Minutes, n.TotalSleepMinutes)
	}
}

// addTimes fills in what only a night with sleep has.
func (n *Night) addTimes(hypnogram []sleep.Stage) {
	onset := slices.IndexFunc(hypnogram, sleep.Stage.Asleep)
	if onset < 0 {
		return
	}
	period := hypnogram[onset:endOfSleep(hypnogram)]
	n.OnsetLatencyMinutes = new(minutes(onset))
	n.PersistentSleepLatencyMinutes = persistentSleepLatency(hypnogram)
	n.SleepPeriodMinutes = new(minutes(len(period)))
	n.WASOMinutes = new(minutesOf(period, sleep.Wake))
	if rem := slices.Index(period, sleep.REM); rem >= 0 {
		n.REMLatencyMinutes = new(minutes(rem))
	}
}

func persistentSleepLatency(hypnogram []sleep.Stage) *float64 {
	start := 0
	for i, stage := range hypnogram {
		if !stage.Asleep() {
			start = i + 1
		} else if i+1-start == persistentSleepEpochs {
			return new(minutes(start))
		}
	}
	return nil
}

// endOfSleep gives the index after the last epoch of sleep, or 0.
func endOfSleep(hypnogram []sleep.Stage) int {
	end := len(hypnogram)
	for end > 0 && !hypnogram[end-1].Asleep() {
		end--
	}
	return end
}

func minutes(epochs int) float64 { return float64(epochs) / epochsPerMinute }

func minutesOf(hypnogram []sleep.Stage, stages ...sleep.Stage) float64 {
	count := 0
	for _, stage := range hypnogram {
		if slices.Contains(stages, stage) {
			count++
		}
	}
	return minutes(count)
}

func percent(part, whole float64) *float64 {
	if whole == 0 {
		return nil
	}
	return new(100 * part / whole)
}
