package analysis_test

import (
	"log/slog"
	"maps"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"skill/internal/analysis"
	"skill/internal/eeg"
	"skill/internal/index"
	"skill/internal/labeling"
	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
)

// midnight is 2026-03-02 00:00 UTC.
const midnight, day = 1772409600, 86400

type values = map[catalog.ID]float64

func open(t *testing.T, epochs ...eeg.Epoch) (*analysis.Analyst, *storage.Archive) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	archivekit.Store(t, archive, epochs...)
	similar := index.New(archive, archivekit.Models.Encoder, filepath.Join(dir, "index"), slog.New(slog.DiscardHandler))
	return analysis.New(archive, similar, archivekit.Models), archive
}

// at makes an epoch that many seconds after midnight.
func at(seconds int64, metrics values) eeg.Epoch {
	return archivekit.Epoch(midnight+seconds, 0, metrics)
}

func span(from, to protocol.Seconds) protocol.Range {
	return protocol.Range{Start: midnight + from, End: midnight + to}
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-6 }

func TestSessionsSplitAtGapsOverTwoMinutesButNotAtMidnight(t *testing.T) {
	analyst, archive := open(t, at(-5, nil), at(0, nil), at(125, nil), at(251, nil))
	archivekit.Store(t, archive, at(300, nil))
	want := []protocol.Session{
		{Day: "20260302", Range: span(251, 305), Epochs: 2, DeviceName: "Test band", Recordings: 2},
		{Day: "20260301", Range: span(-5, 130), Epochs: 3, DeviceName: "Test band", Recordings: 1},
	}
	if got := analyst.Sessions().Sessions; !slices.Equal(got, want) {
		t.Errorf("sessions %+v", got)
	}
}

func TestSessionMetrics(t *testing.T) {
	analyst, _ := open(t,
		at(0, values{catalog.Focus: 0.2, catalog.HR: 60}), at(5, values{catalog.Focus: 0.4}),
		at(10, values{catalog.Focus: 0.6, catalog.HR: 62}), at(15, values{catalog.Focus: 0.8, catalog.RMSSD: 40}))
	reply, err := analyst.SessionMetrics(t.Context(), span(0, 15))
	testkit.Check(t, err)
	if want := (protocol.Metrics{"focus": 0.5, "focus_score": 50, "hr": 61, "n_epochs": 4}); !maps.EqualFunc(reply.Metrics, want, near) {
		t.Errorf("metrics %v", reply.Metrics)
	}
	if !near(reply.First["focus"], 0.3) || !near(reply.Second["focus"], 0.7) || reply.Partial["rmssd"] != 40 {
		t.Errorf("first %v, second %v, partial %v", reply.First, reply.Second, reply.Partial)
	}
	if want := map[string]protocol.Direction{"focus": "up", "hr": "flat"}; !maps.Equal(reply.Trends, want) {
		t.Errorf("trends %v", reply.Trends)
	}
	lone, err := analyst.SessionMetrics(t.Context(), span(5, 5))
	if err != nil || lone.First["focus"] != 0.4 || lone.Second["focus"] != 0.4 || lone.Trends["focus"] != "flat" {
		t.Errorf("a lone epoch: %+v (%v)", lone, err)
	}
}

func TestCompareJudgesByPolarity(t *testing.T) {
	analyst, _ := open(t,
		at(0, values{catalog.Focus: 0.4, catalog.Drowsiness: 0.2, catalog.FAA: -0.2, catalog.Mood: 0.5, catalog.JawClenchCount: 0, catalog.HR: 60}),
		at(5, values{catalog.Focus: 0.6, catalog.Drowsiness: 0.4, catalog.FAA: -0.1, catalog.Mood: 0.51, catalog.JawClenchCount: 1}))
	reply, err := analyst.Compare(t.Context(), protocol.CompareParams{AStart: midnight, AEnd: midnight + 4, BStart: midnight + 5, BEnd: midnight + 9})
	testkit.Check(t, err)
	got := reply.Insights
	if lists := [][]string{got.Improved, got.Declined, got.Stable}; !reflect.DeepEqual(lists, [][]string{{"focus"}, {"drowsiness", "jaw_clench_count"}, {"mood"}}) {
		t.Errorf("improved, declined, stable: %v", lists)
	}
	if faa := got.Deltas["faa"]; !near(faa.Change, 0.1) || !near(faa.Percent, 50) || faa.Direction != "up" {
		t.Errorf("faa %+v", faa)
	}
	if _, compared := got.Deltas["hr"]; compared || got.Deltas["jaw_clench_count"].Percent != 0 {
		t.Errorf("deltas %+v", got.Deltas)
	}
}

func TestStatsMatchNumPy(t *testing.T) {
	analyst, _ := open(t, at(0, values{catalog.HR: 1}), at(5, values{catalog.HR: 2}), at(10, nil), at(15, values{catalog.HR: 7}), at(20, values{catalog.HR: 4}))
	reply, err := analyst.Compare(t.Context(), protocol.CompareParams{AStart: midnight, AEnd: midnight + 20, BStart: midnight, BEnd: midnight})
	testkit.Check(t, err)
	got := reply.Insights.StatsA["hr"]
	if numbers := []float64{got.Min, got.Max, got.Mean, got.Median, got.StdDev, got.P25, got.P75, got.Trend}; !slices.EqualFunc(
		numbers, []float64{1, 7, 3.5, 3, 2.2912878, 1.75, 4.75, 1.4}, near) {
		t.Errorf("stats %+v", got)
	}
}

func TestScoresOfAnotherScorerAreNotMixedIn(t *testing.T) {
	older := at(0, values{catalog.Focus: 0.9, catalog.HR: 50})
	older.Models.Scorer = "older"
	analyst, _ := open(t, older, at(5, values{catalog.Focus: 0.1, catalog.HR: 70}))
	reply, err := analyst.Compare(t.Context(), protocol.CompareParams{AStart: midnight, AEnd: midnight + 5, BStart: midnight, BEnd: midnight})
	if _, mixed := reply.B["focus"]; err != nil || mixed || reply.A["focus"] != 0.1 || reply.A["hr"] != 60 {
		t.Errorf("a %v, b %v (%v)", reply.A, reply.B, err)
	}
}

func TestSearchLeavesOutItsOwnRange(t *testing.T) {
	analyst, archive := open(t,
		archivekit.Epoch(midnight-day, 0.5, values{catalog.Focus: 0.25}), archivekit.Epoch(midnight-3600, 2, nil),
		archivekit.Epoch(midnight, 0, nil), archivekit.Epoch(midnight+5, 0.01, nil), archivekit.Epoch(midnight+7200, 1, values{catalog.Focus: 0.75}))
	for text, when := range map[string]protocol.Seconds{"near": midnight - day + 30, "too late": midnight - day + 31} {
		_, err := labeling.Book{Archive: archive}.Add(t.Context(), protocol.LabelParams{Text: text, End: &when})
		testkit.Check(t, err)
	}
	reply, err := analyst.Search(t.Context(), protocol.SearchParams{Range: span(0, 5), K: new(2)})
	testkit.Check(t, err)
	result := reply.Result
	if result.QueryCount != 2 || len(result.Results[0].Neighbors) != 2 || result.Results[1].Compact != 20260302000005 {
		t.Fatalf("result %+v", result)
	}
	best, second := result.Results[0].Neighbors[0], result.Results[0].Neighbors[1]
	if best.Unix != midnight-day || !near(best.Distance, 1-math.Cos(0.5)) || best.Date != "20260301" || second.Unix != midnight+7200 {
		t.Errorf("neighbours %+v and %+v", best, second)
	}
	if len(best.Labels) != 1 || best.Labels[0].Text != "near" || len(second.Labels) != 0 {
		t.Errorf("labels %v and %v", best.Labels, second.Labels)
	}
	got := result.Analysis
	if got.TotalNeighbors != 4 || got.TimeSpanHours != 26 || got.ByHour["02"] != 2 || len(got.ByHour) != 24 || got.NeighborMetrics["focus"] != 0.5 ||
		!slices.Equal(got.TopDays, []protocol.DayCount{{Day: "20260301", Count: 2}, {Day: "20260302", Count: 2}}) {
		t.Errorf("analysis %+v", got)
	}
	all, err := analyst.Search(t.Context(), protocol.SearchParams{Range: span(-day, day)})
	if err != nil || all.Result.QueryCount != 5 || all.Result.Analysis.TotalNeighbors != 0 || all.Result.Analysis.DistanceStats != nil {
		t.Errorf("searching the whole archive: %+v (%v)", all.Result.Analysis, err)
	}
}

func TestOverviewFollowsNewAndEarlierEpochs(t *testing.T) {
	focus := func(seconds int64, value float64) eeg.Epoch { return at(seconds, values{catalog.Focus: value}) }
	analyst, archive := open(t, focus(-8*day, 0), focus(-2*day, 0.25), focus(-day, 0.75), focus(1000, 0.5))
	for _, step := range []struct {
		add   eeg.Epoch
		today float64
	}{{focus(1005, 1), 0.75}, {focus(1010, 0), 0.5}, {focus(10, 1), 0.625}} {
		archivekit.Store(t, archive, step.add)
		_, history, err := analyst.Overview(t.Context(), time.Unix(midnight+2000, 0))
		testkit.Check(t, err)
		if got := history.TodayVsAverage["focus"]; got.Today != step.today || got.Average != 0.5 || history.StreakDays != 3 {
			t.Errorf("focus %+v, want %v today; streak %d", got, step.today, history.StreakDays)
		}
	}
	embeddings, history, _ := analyst.Overview(t.Context(), time.Unix(midnight+2*day, 0))
	if embeddings.Total != 7 || embeddings.Today != 0 || embeddings.RecordingDays != 4 || history.StreakDays != 0 || history.TotalSessions != 5 {
		t.Errorf("%+v, %+v", embeddings, history)
	}
}

func TestASearchWhoseLabelsWouldBeHugeIsRefused(t *testing.T) {
	var epochs []eeg.Epoch
	for i := range int64(200) {
		epochs = append(epochs, archivekit.Epoch(midnight+5*i, float64(i), nil))
	}
	analyst, archive := open(t, epochs...)
	_, err := labeling.Book{Archive: archive}.Add(t.Context(), protocol.LabelParams{Text: strings.Repeat("x", labeling.MaxTextBytes), Start: new(protocol.Seconds(0))})
	testkit.Check(t, err)
	if _, err := analyst.Search(t.Context(), protocol.SearchParams{Range: span(0, 499), K: new(100)}); protocol.CodeOf(err) != protocol.TooLarge {
		t.Errorf("10,000 neighbours with 4 KiB each: %v", err)
	}
}
