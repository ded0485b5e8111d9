package nights

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
	"skill/internal/sleep"
	"skill/internal/sleep/stager"
	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
)

// midnight is 2026-03-02 00:00 UTC.
const midnight, minute, hour, day = 1772409600, 60, 3600, 86400

// labelReader stages an epoch as its first feature says, and notes the length of each night that it is given.
type labelReader struct{ lengths []int }

func (*labelReader) ID() string { return "label-reader" }

func (l *labelReader) Stage(night []*sleep.Features) []stager.Score {
	l.lengths = append(l.lengths, len(night))
	scores := slices.Repeat([]stager.Score{{Stage: sleep.Unscored}}, len(night))
	for i, features := range night {
		if features != nil {
			scores[i] = stager.Score{Stage: sleep.Stage(features[0]), Confidence: 0.75}
		}
	}
	return scores
}

type fixture struct {
	*Reporter
	t     *testing.T
	model *labelReader
}

func newFixture(t *testing.T) fixture {
	model := &labelReader{}
	return fixture{New(archivekit.Open(t, t.TempDir()), model), t, model}
}

// record stores a recording from a script of stretches in minutes, such as "W20 2:30". The
// marks are W, 1, 2, 3 and R; ? for no contact; _ for a dropout; x for N3 from other electrodes.
// To be quick, it stores 5 s epochs only at each 30 s's start and end.
func (f fixture) record(device string, start int64, script string) {
	f.t.Helper()
	recording := archivekit.Recording(start)
	recording.Device.Name = device
	writer := f.archive.Record(recording, false)
	defer writer.Close()
	at := start
	for stretch := range strings.FieldsSeq(script) {
		var minutes float64
		_, err := fmt.Sscan(strings.TrimPrefix(stretch[1:], ":"), &minutes)
		testkit.Check(f.t, err)
		for range int(2 * minutes) {
			if stretch[0] != '_' {
				writer.AddEpoch(eeg.Epoch{Time: time.Unix(at, 0), Metrics: archivekit.Epoch(0, 0, map[catalog.ID]float64{catalog.RelAlpha: 0.25}).Metrics})
				writer.AddEpoch(eeg.Epoch{Time: time.Unix(at+25, 0)})
			}
			epoch := sleep.Epoch{Time: time.Unix(at, 0), Derivation: "referenced", Quality: 0.9, Features: sleep.Features{float32(strings.IndexByte("W123R", stretch[0]))}}
			if stretch[0] == 'x' {
				epoch.Derivation, epoch.Features[0] = "as-recorded", 3
			}
			if epoch.Features[0] >= 0 {
				writer.AddSleepEpoch(epoch)
			}
			at += 30
		}
	}
	_, err := writer.Flush()
	testkit.Check(f.t, err)
}

func (f fixture) report(start, end protocol.Seconds) protocol.SleepReply {
	f.t.Helper()
	reply, err := f.Report(f.t.Context(), protocol.SleepParams{Start: &start, End: &end, Spectrogram: true}, time.Time{})
	testkit.Check(f.t, err)
	return reply
}

func (f fixture) lastNightAt(now int64) (protocol.SleepReply, error) {
	return f.Report(f.t.Context(), protocol.SleepParams{}, time.Unix(now, 0).UTC())
}

func marks(reply protocol.SleepReply) string {
	var text []byte
	for _, epoch := range reply.Hypnogram {
		text = append(text, "?W123R"[epoch.Stage+1])
	}
	return string(text)
}

func TestLostSignalIsUnscoredOnTheRecordingsGrid(t *testing.T) {
	f := newFixture(t)
	const start = midnight - 130
	f.record("band", start, "?0.5 W1 2:1 _3 2:0.5 x0.5 R1 ?1")
	reply := f.report(0, 2*midnight)
	if got := marks(reply); got != "?WW22??????2?RR??" {
		t.Fatalf("hypnogram %s", got)
	}
	for i, epoch := range reply.Hypnogram {
		scored := epoch.Stage != protocol.Unscored
		if epoch.UTC != protocol.Seconds(start+30*i) || (epoch.Confidence == 0.75) != scored || (reply.Spectrogram.Decibels[i] != nil) != scored {
			t.Errorf("row %d: %+v", i, epoch)
		}
	}
	want := protocol.SleepSummary{Total: 42, Wake: 12, N2: 18, REM: 12, Unscored: 60, EpochSecs: 5, StageEpochSecs: 30}
	if first, second := reply.Epochs[0], reply.Epochs[1]; reply.Summary != want || len(reply.Epochs) != 42 || *first.RelAlpha != 0.25 || second.RelAlpha != nil || second.UTC != start+35 {
		t.Errorf("summary %+v of %d rows", reply.Summary, len(reply.Epochs))
	}
	if a := reply.Analysis; a.TotalSleepMin != 2.5 || a.StageMinutes["total"] != 3.5 || a.UnscoredMin != 5 || a.StagePercent["rem"] != 40 || len(a.Targets) != 0 {
		t.Errorf("analysis %+v", a)
	}
	testkit.WantText(t, strings.Join(reply.Notes, " "), "53% of the time had no usable signal")
	if empty := f.report(5, 9); empty.Analysis != nil || len(empty.Hypnogram) != 0 || empty.Epochs == nil {
		t.Errorf("an empty range: %+v", empty)
	}
}

func TestAWearingIsStagedAsAWholeWhateverIsAsked(t *testing.T) {
	f := newFixture(t)
	f.record("band", midnight, "W1 2:2")
	f.record("band", midnight+5*minute+10, "3:1")
	f.record("another band", midnight+7*minute, "R1")
	if got := marks(f.report(midnight+60, midnight+90)); got != "22" || !slices.Equal(f.model.lengths, []int{12}) {
		t.Errorf("hypnogram %s, from nights of %v rows", got, f.model.lengths)
	}
	if got := marks(f.report(0, 2*midnight)); got != "WW2222????33??RR" || !slices.Equal(f.model.lengths, []int{12, 2}) {
		t.Errorf("hypnogram %s, from nights of %v rows", got, f.model.lengths)
	}
}

func TestLastNightLeavesOutTheDeskAndKeepsItsDropout(t *testing.T) {
	f := newFixture(t)
	f.record("band", midnight-25*hour, "W10 2:240")
	f.record("band", midnight-10*hour, "W5 2:30")
	f.record("band", midnight-2*hour, "W20 1:2 W20")
	f.record("band", midnight-hour, "W15 2:100 3:60 _40 R60 2:100 W5")
	f.record("band", midnight+6*hour, "W30")
	f.record("band", midnight+13*hour, "W5 2:20")
	for _, now := range []int64{midnight + 8*hour, midnight + 23*hour} {
		reply, err := f.lastNightAt(now)
		testkit.Check(t, err)
		a := reply.Analysis
		if reply.Range != (protocol.Range{Start: midnight - hour, End: midnight + 320*minute}) || a.TotalSleepMin != 320 || a.UnscoredMin != 40 ||
			*a.OnsetLatencyMin != 15 || *a.REMLatencyMin != 200 {
			t.Errorf("%+v: %+v", reply.Range, a)
		}
		if met := []bool{a.Targets[0].Met, a.Targets[1].Met, a.Targets[2].Met, a.Targets[3].Met}; !slices.Equal(met, []bool{true, false, true, true}) {
			t.Errorf("targets %+v", a.Targets)
		}
	}
	nap, err := f.lastNightAt(midnight + day + 8*hour)
	if testkit.WantText(t, strings.Join(nap.Notes, " "), "nap"); err != nil || nap.Start != midnight+13*hour {
		t.Errorf("the morning after a day with only a nap: %+v (%v)", nap.Range, err)
	}
	if _, err := f.lastNightAt(midnight + 2*day + 8*hour); protocol.CodeOf(err) != protocol.NoData {
		t.Errorf("a day later: %v", err)
	}
}

func TestAWakingDayHasNoNight(t *testing.T) {
	f := newFixture(t)
	f.record("band", midnight, "W60 1:4 W1 2:4 W1 2:4 W60")
	if _, err := f.lastNightAt(midnight + 8*hour); protocol.CodeOf(err) != protocol.NoData {
		t.Errorf("got %v", err)
	}
}

func TestNightsAreCutOutOfARecordingThatNeverStops(t *testing.T) {
	f := newFixture(t)
	f.record("band", midnight-12*hour+7, "W660 2:480 W960 3:420 W300")
	reply, err := f.Nights(t.Context(), protocol.NightsParams{}, time.UTC)
	testkit.Check(t, err)
	var spans []protocol.Range
	for _, night := range reply.Nights {
		spans = append(spans, night.Range)
	}
	want := []protocol.Range{{Start: midnight + day - 90*minute + 7, End: midnight + day + 390*minute - 23}, {Start: midnight - 90*minute + 7, End: midnight + 450*minute - 23}}
	if !slices.Equal(spans, want) || reply.Nights[0].Analysis.TotalSleepMin != 420 || reply.Nights[1].Analysis.TotalSleepMin != 480 || slices.Max(f.model.lengths) > 2881 {
		t.Errorf("nights %+v, want %+v; staged %v rows at a time", spans, want, f.model.lengths)
	}
	if all := f.report(0, 2*midnight); len(all.Hypnogram) != 2*2820 || all.Summary.Unscored != 0 {
		t.Errorf("%d rows, %d unscored", len(all.Hypnogram), all.Summary.Unscored)
	}
}

func TestNightsTakeEachDaysLongestSleepAcrossAClockChange(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	testkit.Check(t, err)
	at := func(day, hour int) int64 { return time.Date(2026, 3, day, hour, 0, 0, 0, berlin).Unix() }
	f := newFixture(t)
	f.record("band", at(26, 14), "2:20")
	f.record("band", at(27, 23), "2:200")
	f.record("band", at(28, 14), "2:40")
	f.record("band", at(28, 23), "2:300")
	for _, c := range []struct {
		params protocol.NightsParams
		want   []float64
	}{
		{protocol.NightsParams{}, []float64{300, 200, 20}},
		{protocol.NightsParams{Count: new(1)}, []float64{300}},
		{protocol.NightsParams{Before: new(protocol.Seconds(at(27, 23)))}, []float64{200, 20}},
	} {
		reply, err := f.Nights(t.Context(), c.params, berlin)
		var minutes []float64
		for _, night := range reply.Nights {
			if minutes = append(minutes, night.Analysis.TotalSleepMin); night.Nap != (night.Analysis.TotalSleepMin == 20) {
				t.Errorf("%+v", night)
			}
		}
		if err != nil || !slices.Equal(minutes, c.want) {
			t.Errorf("nights of %v minutes (%v), want %v", minutes, err, c.want)
		}
	}
}

func TestTheStatusStagesALiveNightOnlyNowAndThen(t *testing.T) {
	f := newFixture(t)
	for i, step := range []struct {
		script string
		start  int64
		n2     int
	}{{"2:10", 0, 120}, {"2:1", 10, 120}, {"2:15", 11, 312}} {
		f.record("band", midnight+step.start*minute, step.script)
		if recent, err := f.Recent(t.Context(), time.Unix(midnight+hour, 0)); err != nil || recent.N2 != step.n2 || recent.WindowHours != 48 {
			t.Errorf("step %d: %+v (%v)", i, recent, err)
		}
	}
}

func TestSleepEpochsComeBackWholeAndEventsGetTheirTimes(t *testing.T) {
	f := newFixture(t)
	f.record("band", midnight, "W1")
	want := sleep.Epoch{
		Time: time.Unix(midnight+60, 0), Sample: 6000, Derivation: "referenced", Quality: 0.5, Features: sleep.Features{2, 33: 7}, Spectrum: sleep.Spectrum{59: 100},
		Findings: sleep.Findings{Background: [4]float32{2, 0.5, 3, 4}, Candidates: []sleep.Candidate{
			{Kind: sleep.Spindle, Offset: 12.5, Duration: 1, Amplitude: 40, Frequency: 13, Strength: 1000},
		}},
	}
	writer := f.archive.Record(archivekit.Recording(midnight+60), false)
	defer writer.Close()
	writer.AddEpoch(eeg.Epoch{Time: time.Unix(midnight+85, 0)})
	writer.AddSleepEpoch(want)
	_, err := writer.Flush()
	testkit.Check(t, err)
	if got, err := f.archive.SleepEpochs(t.Context(), storage.Seconds(midnight+60, midnight+60)); err != nil || !reflect.DeepEqual(got[0].Epoch, want) {
		t.Errorf("read %+v (%v)", got, err)
	}
	reply := f.report(0, 2*midnight)
	spindles := reply.Events.Spindles
	if spindles.Count != 1 || *spindles.Density != 2 || spindles.Events[0] != (protocol.SleepEvent{Timestamp: midnight + 72.5, DurationSecs: 1, Amplitude: 40, Frequency: 13}) {
		t.Errorf("spindles %+v", spindles)
	}
	if top := reply.Spectrogram; top.Frequencies[59] != 30 || top.Decibels[2][59] != 20 {
		t.Errorf("%v dB at %v Hz", top.Decibels[2][59], top.Frequencies[59])
	}
}

func TestSchedule(t *testing.T) {
	path := filepath.Join(t.TempDir(), "sleep_schedule.json")
	type params = protocol.SleepScheduleParams
	for _, step := range []struct {
		change        params
		want, refusal string
	}{
		{params{}, "{23:00 07:00 default 480}", ""},
		{params{Preset: "night_owl"}, "{01:00 09:00 night_owl 480}", ""},
		{params{WakeTime: "8:30"}, "{01:00 08:30 custom 450}", ""},
		{params{Preset: "lark"}, "{01:00 08:30 custom 450}", "unknown preset"},
		{params{Bedtime: "25:00"}, "{01:00 08:30 custom 450}", "bedtime must be HH:MM"},
		{params{Bedtime: "08:30"}, "{01:00 08:30 custom 450}", "the same"},
		{params{Preset: "early_bird", Bedtime: "22:00"}, "{22:00 05:30 custom 450}", ""},
	} {
		if _, err := (&Schedule{Path: path}).Set(step.change); err != nil || step.refusal != "" {
			testkit.WantError(t, err, cmp.Or(step.refusal, "no error at all"))
		}
		if got, err := (&Schedule{Path: path}).Get(); err != nil || fmt.Sprint(got) != step.want {
			t.Errorf("after %+v: %v (%v)", step.change, got, err)
		}
	}
	for content, phrase := range map[string]string{`{"version":2}`: "newer version", `{`: "mend or delete"} {
		testkit.Check(t, os.WriteFile(path, []byte(content), 0o600))
		_, err := (&Schedule{Path: path}).Set(params{Preset: "default"})
		if after, _ := os.ReadFile(path); string(after) != content {
			t.Errorf("%s was rewritten", content)
		}
		testkit.WantError(t, err, path, phrase)
	}
}
