package nights

import (
	"skill/internal/protocol"
	"skill/internal/sleep"
	"skill/internal/sleep/stats"
)

// analysis gives the statistics, or nil if no row is scored.
func (rs rows) analysis() *protocol.SleepAnalysis {
	night := stats.Of(rs.stages())
	if night.EfficiencyPercent == nil {
		return nil
	}
	a := &protocol.SleepAnalysis{
		EfficiencyPercent: *night.EfficiencyPercent, TotalSleepMin: night.TotalSleepMinutes, UnscoredMin: night.UnscoredMinutes,
		OnsetLatencyMin: night.OnsetLatencyMinutes, PersistentLatencyMin: night.PersistentSleepLatencyMinutes,
		REMLatencyMin: night.REMLatencyMinutes, SleepPeriodMin: night.SleepPeriodMinutes, WASOMin: night.WASOMinutes,
		Transitions: night.Transitions, Awakenings: night.Awakenings,
		StageMinutes: map[string]float64{"total": night.ScoredMinutes}, StagePercent: map[string]float64{},
		Bouts: map[string]protocol.Bouts{}, Cycles: []protocol.SleepCycle{}, Targets: []protocol.SleepTarget{},
	}
	for stage := range sleep.StageCount {
		name, of := stage.String(), night.Stages[stage]
		if a.StageMinutes[name] = of.Minutes; of.PercentOfSleep != nil {
			a.StagePercent[name] = *of.PercentOfSleep
		}
		if of.Bouts != nil {
			a.Bouts[name] = protocol.Bouts{Count: of.Bouts.Count, MeanMin: of.Bouts.MeanMinutes, MaxMin: of.Bouts.LongestMinutes}
		}
	}
	for _, cycle := range night.Cycles {
		span := protocol.Range{Start: rs[cycle.StartEpoch].seconds(), End: rs[cycle.EndEpoch-1].seconds() + sleep.EpochSeconds}
		a.Cycles = append(a.Cycles, protocol.SleepCycle{Range: span, NREMMin: cycle.NREMMinutes, REMMin: cycle.REMMinutes})
	}
	if a.TotalSleepMin*rowsPerMinute >= nightRows {
		a.Targets = targets(a)
	}
	return a
}

// targets are those of NeuroSkill's metric guide, for a healthy adult's night.
func targets(a *protocol.SleepAnalysis) []protocol.SleepTarget {
	all := []protocol.SleepTarget{
		{Name: "n3_pct", Value: a.StagePercent[sleep.N3.String()], Min: new(15.0), Max: new(25.0)},
		{Name: "rem_pct", Value: a.StagePercent[sleep.REM.String()], Min: new(20.0), Max: new(25.0)},
		{Name: "efficiency_pct", Value: a.EfficiencyPercent, Min: new(85.0)},
		{Name: "onset_latency_min", Value: *a.OnsetLatencyMin, Max: new(20.0)},
	}
	for i, target := range all {
		all[i].Met = (target.Min == nil || target.Value >= *target.Min) && (target.Max == nil || target.Value <= *target.Max)
	}
	return all
}
