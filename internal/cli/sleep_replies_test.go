package cli

import (
	"slices"
	"strings"
	"testing"
	"time"

	"skill/internal/protocol"
	"skill/internal/testkit"
)

// evening is 2026-03-01 23:00 in Berlin.
const evening = 1772402400

func inZone(t *testing.T, name string) {
	t.Helper()
	zone, err := time.LoadLocation(name)
	testkit.Check(t, err)
	before := time.Local
	time.Local = zone
	t.Cleanup(func() { time.Local = before })
}

type bout struct {
	stage   protocol.Stage
	minutes float64
}

func hypnogramOf(start protocol.Seconds, bouts ...bout) (rows timeline) {
	for _, b := range bouts {
		for range int(2 * b.minutes) {
			row := protocol.StageEpoch{UTC: start + protocol.Seconds(rowSeconds*len(rows)), Stage: b.stage}
			if b.stage != protocol.Unscored {
				row.Confidence, row.Quality = 0.8, 0.9
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// wholeNight lasts eight hours, with a gap of 40 minutes and one awakening of 30 s.
func wholeNight() protocol.SleepReply {
	return protocol.SleepReply{
		Hypnogram: hypnogramOf(evening,
			bout{stageWake, 25}, bout{stageN1, 10}, bout{stageN2, 45}, bout{stageN3, 50}, bout{stageREM, 30}, bout{stageN2, 80},
			bout{stageWake, 0.5}, bout{stageN2, 59.5}, bout{protocol.Unscored, 40}, bout{stageN2, 65.5}, bout{stageREM, 60}, bout{stageWake, 14.5}),
		Analysis: &protocol.SleepAnalysis{
			TotalSleepMin: 400, EfficiencyPercent: 90.909, UnscoredMin: 40, Awakenings: 2,
			OnsetLatencyMin: new(25.0), PersistentLatencyMin: new(25.0), REMLatencyMin: new(105.0), WASOMin: new(0.5),
			StageMinutes: map[string]float64{"wake": 40, "n1": 10, "n2": 250, "n3": 50, "rem": 90, "total": 440},
			StagePercent: map[string]float64{"n1": 2.5, "n2": 62.5, "n3": 12.5, "rem": 22.5},
			Cycles: []protocol.SleepCycle{
				{Range: protocol.Range{Start: evening + 25*60, End: evening + 160*60}, NREMMin: 105, REMMin: 30},
				{Range: protocol.Range{Start: evening + 160*60, End: evening + 465.5*60}, NREMMin: 205, REMMin: 60},
			},
			Targets: []protocol.SleepTarget{
				{Name: "n3_pct", Value: 12.5, Min: new(15.0), Max: new(25.0)},
				{Name: "rem_pct", Value: 22.5, Min: new(20.0), Max: new(25.0), Met: true},
				{Name: "efficiency_pct", Value: 90.909, Min: new(85.0), Met: true},
				{Name: "onset_latency_min", Value: 25, Max: new(20.0)},
			},
		},
		Events: protocol.SleepEvents{
			Spindles:  protocol.EventSeries{Count: 960, Density: new(3.2), Events: []protocol.SleepEvent{{Timestamp: evening + 3000}}},
			SlowWaves: protocol.EventSeries{Density: new(0.0)},
		},
		Notes: []string{strings.Repeat("A long note. ", 9)},
	}
}

func nap() protocol.SleepReply {
	return protocol.SleepReply{
		Hypnogram: hypnogramOf(evening+15*3600, bout{stageWake, 5}, bout{stageN1, 8}, bout{stageWake, 7}),
		Analysis: &protocol.SleepAnalysis{
			TotalSleepMin: 8, EfficiencyPercent: 40, OnsetLatencyMin: new(5.0), WASOMin: new(0.0), Awakenings: 1,
			StageMinutes: map[string]float64{"wake": 12, "n1": 8, "n2": 0, "n3": 0, "rem": 0},
			StagePercent: map[string]float64{"n1": 100, "n2": 0, "n3": 0, "rem": 0},
		},
	}
}

func wakingMinute() protocol.SleepReply {
	return protocol.SleepReply{
		Hypnogram: hypnogramOf(evening, bout{stageWake, 1}),
		Analysis:  &protocol.SleepAnalysis{StageMinutes: map[string]float64{"wake": 1}},
	}
}

func noSignal() protocol.SleepReply {
	return protocol.SleepReply{Hypnogram: hypnogramOf(evening, bout{protocol.Unscored, 90}), Simulated: true}
}

// someNights has a nap between two nights, of which the newer began after midnight and had no REM share.
func someNights() []protocol.Night {
	late := &protocol.SleepAnalysis{TotalSleepMin: 300, EfficiencyPercent: 81, OnsetLatencyMin: new(5.0), WASOMin: new(60.0), StagePercent: map[string]float64{"n3": 20}}
	return []protocol.Night{
		{Range: protocol.Range{Start: evening + 50*3600, End: evening + 56*3600}, Analysis: late},
		{Range: timeline(nap().Hypnogram).span(), Analysis: nap().Analysis, Nap: true},
		{Range: timeline(wholeNight().Hypnogram).span(), Analysis: wholeNight().Analysis, Simulated: true},
	}
}

// rendered gives a report, which must fit the page and hold no escape sequence.
func rendered[T any](t *testing.T, render func(*page, T), value T) string {
	t.Helper()
	var out strings.Builder
	p := newPage(&out)
	render(p, value)
	testkit.Check(t, p.flush())
	for line := range strings.SplitSeq(out.String(), "\n") {
		if runes := []rune(line); len(runes) > pageColumns || slices.Contains(runes, '\x1b') {
			t.Errorf("%q is too wide or not plain", line)
		}
	}
	return out.String()
}

// squeezed lets a test name a table's row without its padding.
func squeezed(text string) string { return strings.Join(strings.Fields(text), " ") }

func wantNoText(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if strings.Contains(text, phrase) {
			t.Errorf("%q is in:\n%.3000s", phrase, text)
		}
	}
}
