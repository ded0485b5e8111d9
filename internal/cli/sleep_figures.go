package cli

import (
	"fmt"
	"slices"

	"skill/internal/protocol"
)

// statistic reads one number of an analysis, or nil if the night does not have it.
type statistic func(*protocol.SleepAnalysis) *float64

// in also takes the nil of a night in which nothing was scored.
func (s statistic) in(analysis *protocol.SleepAnalysis) *float64 {
	if analysis == nil {
		return nil
	}
	return s(analysis)
}

func (s statistic) of(night protocol.SleepReply) *float64 { return s.in(night.Analysis) }

var (
	totalSleep        statistic = func(a *protocol.SleepAnalysis) *float64 { return &a.TotalSleepMin }
	efficiency        statistic = func(a *protocol.SleepAnalysis) *float64 { return &a.EfficiencyPercent }
	onsetLatency      statistic = func(a *protocol.SleepAnalysis) *float64 { return a.OnsetLatencyMin }
	persistentLatency statistic = func(a *protocol.SleepAnalysis) *float64 { return a.PersistentLatencyMin }
	remLatency        statistic = func(a *protocol.SleepAnalysis) *float64 { return a.REMLatencyMin }
	waso              statistic = func(a *protocol.SleepAnalysis) *float64 { return a.WASOMin }
	unscoredMinutes   statistic = func(a *protocol.SleepAnalysis) *float64 { return &a.UnscoredMin }
	awakenings        statistic = func(a *protocol.SleepAnalysis) *float64 { return countInSleep(a, a.Awakenings) }
	cycleCount        statistic = func(a *protocol.SleepAnalysis) *float64 { return countInSleep(a, len(a.Cycles)) }
)

func slept(a *protocol.SleepAnalysis) bool { return a != nil && a.TotalSleepMin > 0 }

func countInSleep(a *protocol.SleepAnalysis, count int) *float64 {
	if !slept(a) {
		return nil
	}
	return new(float64(count))
}

func stageMinutes(stage protocol.Stage) statistic {
	return func(a *protocol.SleepAnalysis) *float64 { return ofStage(a.StageMinutes, stage) }
}

func stageShare(stage protocol.Stage) statistic {
	return func(a *protocol.SleepAnalysis) *float64 { return ofStage(a.StagePercent, stage) }
}

func ofStage(values map[string]float64, stage protocol.Stage) *float64 {
	if value, ok := values[protocol.StageNames[stage]]; ok {
		return &value
	}
	return nil
}

func qualityOf(row protocol.StageEpoch) float64 { return row.Quality }

func confidenceOf(row protocol.StageEpoch) float64 { return row.Confidence }

// figure is a line of a report. The terminal, the page and a comparison all show these.
type figure struct {
	name string
	unit unit
	of   func(protocol.SleepReply) *float64
	// target is its name among the reply's targets, if it has one.
	target string
}

var (
	sleepFigures = []figure{
		{"Total sleep", minutesText, totalSleep.of, ""},
		{"Efficiency", percent, efficiency.of, "efficiency_pct"},
		{"Time to fall asleep", minutesText, onsetLatency.of, "onset_latency_min"},
		{"Persistent sleep after", minutesText, persistentLatency.of, ""},
		{"REM latency", minutesText, remLatency.of, ""},
		{"Wake in sleep (WASO)", minutesText, waso.of, ""},
		{"Awakenings", wholeNumber, awakenings.of, ""},
		{"Cycles", wholeNumber, cycleCount.of, ""},
	}
	// eventFigures are in the order of eventSeries.
	eventFigures = []figure{
		{"Spindles", perMinute, func(r protocol.SleepReply) *float64 { return r.Events.Spindles.Density }, ""},
		{"Slow waves", perMinute, func(r protocol.SleepReply) *float64 { return r.Events.SlowWaves.Density }, ""},
		{"K-complexes", perMinute, func(r protocol.SleepReply) *float64 { return r.Events.KComplexes.Density }, ""},
	}
	signalFigures = []figure{
		{"Signal quality", outOfOne, func(r protocol.SleepReply) *float64 { return timeline(r.Hypnogram).meanOf(qualityOf) }, ""},
		{"Mean confidence", outOfOne, func(r protocol.SleepReply) *float64 { return timeline(r.Hypnogram).meanOf(confidenceOf) }, ""},
		{"Unscored", minutesText, unscoredTime, ""},
	}
)

func eventSeries(night protocol.SleepReply) []protocol.EventSeries {
	return []protocol.EventSeries{night.Events.Spindles, night.Events.SlowWaves, night.Events.KComplexes}
}

func unscoredTime(night protocol.SleepReply) *float64 {
	if night.Analysis == nil {
		return new(timeline(night.Hypnogram).minutes())
	}
	return unscoredMinutes.of(night)
}

func shareFigure(stage protocol.Stage) figure {
	return figure{stageLabels[stage] + " share", percent, stageShare(stage).of, protocol.StageNames[stage] + "_pct"}
}

func stageFigures() (figures []figure) {
	for _, stage := range lanes {
		figures = append(figures, figure{stageLabels[stage], minutesText, stageMinutes(stage).of, ""}, shareFigure(stage))
	}
	return figures
}

// target is what is usual in healthy adults, and how a night stands to it. Both are empty where there is none.
type target struct{ Range, Verdict string }

func (f figure) targetIn(night protocol.SleepReply) (t target) {
	if night.Analysis == nil {
		return t
	}
	i := slices.IndexFunc(night.Analysis.Targets, func(given protocol.SleepTarget) bool { return given.Name == f.target })
	if i < 0 {
		return t
	}
	given := night.Analysis.Targets[i]
	switch {
	case given.Max == nil:
		t.Range = "≥ " + f.unit.text(given.Min)
	case given.Min == nil:
		t.Range = "≤ " + f.unit.text(given.Max)
	default:
		t.Range = fmt.Sprintf("%g-%s", *given.Min, f.unit(*given.Max))
	}
	switch {
	case given.Met:
		t.Verdict = "ok"
	case given.Min != nil && given.Value < *given.Min:
		t.Verdict = "low"
	default:
		t.Verdict = "high"
	}
	return t
}

// reading is a figure of one night, in words.
type reading struct {
	Name, Value string
	target
}

func readings(night protocol.SleepReply, figures []figure) (all []reading) {
	for _, f := range figures {
		all = append(all, reading{f.name, f.unit.text(f.of(night)), f.targetIn(night)})
	}
	return all
}

// stageReading is a line of the table of stages. Wake has no share of sleep.
type stageReading struct {
	Key, Name, Time string
	Share           *float64
	target
}

func stageReadings(night protocol.SleepReply) (all []stageReading) {
	for _, stage := range lanes {
		share := shareFigure(stage)
		all = append(all, stageReading{
			protocol.StageNames[stage], stageLabels[stage], unit(minutesText).text(stageMinutes(stage).of(night)),
			share.of(night), share.targetIn(night),
		})
	}
	return all
}
