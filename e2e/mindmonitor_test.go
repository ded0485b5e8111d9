package e2e

import (
	"math"
	"slices"
	"testing"
	"time"

	"skill/internal/acquire/replay"
	"skill/internal/protocol"
	"skill/internal/recording/mindmonitor/mindmonitortest"
	"skill/internal/testkit"
)

func TestAnAppsBandPowersAreKeptApartFromOurs(t *testing.T) {
	u, _ := newUser(t)
	const start = midnight + 3600
	record := func(name string, at int64, f mindmonitortest.File) (string, protocol.ImportReply) {
		f.Start = time.Unix(at, 0).UTC()
		path := u.file(name, f.Bytes())
		return path, ask[protocol.ImportReply](u, 0, "import", path, "--tz", "UTC")
	}
	session := func(from, to int64) protocol.SessionMetricsReply {
		return ask[protocol.SessionMetricsReply](u, 0, "session", "--start", from, "--end", to)
	}
	path, reply := record("1hz.csv", start, mindmonitortest.File{Seconds: 42, Rate: 1, Lost: func(row int) bool { return row > 10 && row < 20 }})
	if reply.SampleRate != 1 || reply.Samples != 33 || reply.Epochs != 6 || reply.Start != start {
		t.Errorf("%+v", reply)
	}
	record("signal.csv", start+60, mindmonitortest.File{Seconds: 10})
	if _, reply := record("minutes.csv", start+100, mindmonitortest.File{Seconds: 180, Rate: 1.0 / 60}); reply.Epochs != 3 {
		t.Errorf("a row a minute: %+v", reply)
	}

	app := session(start, start+50)
	bels := mindmonitortest.Bels
	for name, want := range map[string]float64{
		"abs_alpha": math.Pow(10, bels[2]+mindmonitortest.RightBels/4), "tar": math.Pow(10, bels[1]-bels[2]),
		"faa": mindmonitortest.RightBels * math.Ln10, "good_channels": 4,
	} {
		if got := app.Metrics[name]; math.Abs(got/want-1) > 0.01 {
			t.Errorf("%s is %g, want %g", name, got, want)
		}
	}
	for _, name := range []string{"focus", "snr", "stillness", "rel_high_gamma", "blink_count"} {
		if _, ok := app.Metrics[name]; ok {
			t.Errorf("%s was made of band powers", name)
		}
	}
	ours, mixed := session(start+60, start+90), session(start, start+300)
	if ours.Metrics["good_channels"] != 4 || ours.Warnings != nil || mixed.Metrics["abs_alpha"] != ours.Metrics["abs_alpha"] {
		t.Errorf("our own: %+v\nwith the app's: %+v", ours, mixed)
	}
	testkit.WantText(t, u.run(0, "session").out, "9 epochs of a recording app's")

	compare := func(from, to int64) protocol.CompareReply {
		return ask[protocol.CompareReply](u, 0, "compare", "--a-start", start, "--a-end", start+50, "--b-start", from, "--b-end", to)
	}
	if across := compare(start+60, start+90); len(across.Insights.Deltas) > 0 || len(across.Warnings) != 2 {
		t.Errorf("the app's against ours: %v, %q", across.Insights.Deltas, across.Warnings)
	}
	if alike := compare(start+100, start+300); !slices.Contains(alike.Insights.Stable, "abs_alpha") {
		t.Errorf("the app's against the app's: %+v", alike.Insights)
	}
	testkit.WantText(t, u.run(4, "search", "--start", start, "--end", start+50).err, "band powers")
	testkit.WantText(t, u.run(0, "export", "--start", start, "--end", start+300, "--format", "csv", "-o", "-").err, "9 of 11 epochs hold a recording app's")
	_, err := replay.New(path).Open(t.Context())
	testkit.WantError(t, err, "no signal to play")
}

func TestMindMonitorGivesAHeartRateOnlyFromAPPGThatShowsBeats(t *testing.T) {
	u, _ := newUser(t)
	for _, rows := range []int{4, 24} {
		start := int64(midnight + 100*rows)
		f := mindmonitortest.File{Start: time.Unix(start, 0).UTC(), Seconds: 15, Sensors: mindmonitortest.Athena, PPGRows: rows}
		u.run(0, "import", u.file("ppg.csv", f.Bytes()), "--tz", "UTC")
		last := ask[protocol.SessionMetricsReply](u, 0, "session", "--start", start, "--end", start+15).Second
		if hr, measured := last["hr"]; measured != (rows == 4) || measured && math.Abs(hr-60*mindmonitortest.PulseHz) > 1 {
			t.Errorf("a new value every %d rows: heart rate %g", rows, hr)
		}
		if last["stillness"] < 0.9 {
			t.Errorf("stillness %g", last["stillness"])
		}
	}
}
