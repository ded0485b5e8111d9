package cli

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"skill/internal/protocol"
	"skill/internal/testkit"
)

func TestANightStandsBesideItsTargets(t *testing.T) {
	inZone(t, "Europe/Berlin")
	text := squeezed(rendered(t, renderNight, wholeNight()))
	testkit.WantText(t, text,
		"Sun 2026-03-01 23:00 to Mon 2026-03-02 07:00 (8 h)", "You slept 6 h 40 min, between 23:25 and 06:45.",
		"23:00 00:00 01:00 02:00 03:00 04:00 05:00 06:00", "│ briefly awake ░ unscored",
		"Efficiency 90.9% ≥ 85% ok", "Time to fall asleep 25 min ≤ 20 min high", "REM latency 1 h 45 min",
		"12.5% 15-25% low", "Cycles 2", "Spindles 3.2/min, 960 in all", "Slow waves 0.0/min",
		"Signal quality 0.90", "Mean confidence 0.80", "Unscored 40 min", strings.Repeat("A long note. ", 8))
	wantNoText(t, text, "K-complexes", "simulated", "too little sleep")
}

func TestOddRecordingsClaimNothingUnmeasured(t *testing.T) {
	inZone(t, "Europe/Berlin")
	for _, c := range []struct {
		night        protocol.SleepReply
		want, absent []string
	}{
		{nap(), []string{"14:00 to 14:20 (20 min)", "REM latency -", "Persistent sleep after -", "too little sleep"}, []string{"HEALTHY", "Spindles", "Gap"}},
		{wakingMinute(), []string{"No sleep", "wake (1 min)", "Signal quality 0.90"}, []string{"Efficiency", "Cycles", "too little sleep"}},
		{noSignal(), []string{"Nothing could be scored", "░░░", simulatedNote}, []string{"█", "quality", "No sleep"}},
	} {
		text := squeezed(rendered(t, renderNight, c.night))
		testkit.WantText(t, text, c.want...)
		wantNoText(t, text, c.absent...)
	}
}

func TestNoAwakeningOrGapIsTooShortToBeDrawn(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 100 {
		rows := hypnogramOf(evening+protocol.Seconds(rng.IntN(daySeconds)), bout{stageN2, float64(1+rng.IntN(3000)) / 2})
		at, lane := rng.IntN(len(rows)), 0
		if rows[at].Stage = stageWake; rng.IntN(2) == 0 {
			rows[at].Stage, lane = protocol.Unscored, len(lanes)
		}
		line := []rune(strings.Split(rendered(t, drawHypnogram, rows), "\n")[lane])
		last, want := len(line)-1-laneIndent, (at+1)*laneColumns/len(rows)
		if last < 0 || last < want-1 || last > want+1 {
			t.Fatalf("row %d of %d is drawn as %q", at, len(rows), string(line))
		}
	}
}

func TestTheAxisFollowsTheLocalClock(t *testing.T) {
	for _, c := range []struct {
		zone   string
		start  protocol.Seconds
		labels string
		note   string
	}{
		{"Europe/Berlin", 1774735200, "23:00 00:00 01:00 03:00 04:00 05:00", "from CET to CEST"},
		{"Europe/Berlin", 1792875600, "23:00 00:00 01:00 02:00 02:00 03:00", "from CEST to CET"},
		{"Asia/Kathmandu", evening - 45*60, "03:00 04:00 05:00 06:00 07:00 08:00", ""},
	} {
		inZone(t, c.zone)
		rows := hypnogramOf(c.start, bout{stageN2, 360})
		var labels []string
		for hour, mark := range rows.ticks(mostTicks) {
			if labels = append(labels, mark.Label); mark.At != float64(hour)/6 {
				t.Errorf("%s is at %g of the axis", mark.Label, mark.At)
			}
		}
		notes := strings.Join(rows.notes(), " ")
		if got := strings.Join(labels, " "); got != c.labels || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("from %s in %s: %s; %s", c.start, c.zone, got, notes)
		}
	}
}

func TestMonthsBetweenRecordingsTakeNoRoom(t *testing.T) {
	inZone(t, "Europe/Berlin")
	night := wholeNight()
	night.Hypnogram = slices.Concat(hypnogramOf(evening, bout{stageN2, 120}), hypnogramOf(evening+100*daySeconds, bout{stageN3, 120}))
	text := rendered(t, renderNight, night)
	testkit.WantText(t, text, "N2   "+strings.Repeat("█", laneColumns/2)+"\n", "╳ time left out", "leaves out 1 long break", "Mar 2", "Jun 10")
	wantNoText(t, text, "clocks changed")
}

func TestAComparisonShowsChangesOnlyWhereBothNightsHaveAValue(t *testing.T) {
	text := squeezed(rendered(t, renderNightPair, nightPair{wholeNight(), nap()}))
	testkit.WantText(t, text, "Total sleep 6 h 40 min 8 min -6 h 32 min", "Efficiency 90.9% 40% -50.9 points ≥ 85%",
		"N1 share 2.5% 100% +97.5 points", "REM latency 1 h 45 min - -", "Signal quality 0.90 0.90 same", "A: A long note.", "B: This is too little")
	wantNoText(t, text, "K-complexes", "Wake share")
	long, longer := wholeNight(), wholeNight()
	long.Analysis.TotalSleepMin, longer.Analysis.TotalSleepMin = 601, 725
	testkit.WantText(t, rendered(t, renderNightPair, nightPair{long, longer}), "10 h 01 min  12 h 05 min  +2 h 04 min")
	testkit.WantText(t, squeezed(rendered(t, renderNightPair, nightPair{noSignal(), wakingMinute()})), "Total sleep - 0 min -", "Unscored 1 h 30 min 0 min")
}

func TestMeansLeaveOutNapsAndAbsentValues(t *testing.T) {
	inZone(t, "Europe/Berlin")
	testkit.WantText(t, squeezed(rendered(t, renderNights, protocol.NightsReply{Nights: someNights()})),
		"Tue 2026-03-03 01:00 07:00 5h00m 81% 5m 60m 20% -", "Mon 2026-03-02 14:00 14:20 0h08m 40% 5m 0m 0% 0% nap",
		"Mean of 2 5h50m 86% 15m 30m 16% 23%", simulatedNote)
	wantNoText(t, rendered(t, renderNights, protocol.NightsReply{Nights: someNights()[1:2]}), "Mean of")
}

func TestCSVLeavesWhatIsAbsentEmpty(t *testing.T) {
	inZone(t, "Europe/Berlin")
	var out strings.Builder
	testkit.Check(t, writeHypnogramCSV(&out, hypnogramOf(evening, bout{stageREM, 0.5}, bout{protocol.Unscored, 0.5})))
	testkit.Check(t, writeNightsCSV(&out, someNights()[1:2]))
	testkit.WantText(t, out.String(),
		"utc,local_time,stage,stage_name,confidence,quality\n1772402400,2026-03-01T23:00:00+01:00,4,rem,0.8,0.9\n1772402430,2026-03-01T23:00:30+01:00,-1,unscored,,\n",
		"nap,simulated,total_sleep_min,efficiency_pct,onset_latency_min,persistent_sleep_latency_min,rem_latency_min,waso_min,",
		"T14:20:00+01:00,true,false,8,40,5,,,0,")
}

func TestOnlySleepGetsALineInTheStatus(t *testing.T) {
	status := protocol.Status{Sleep: protocol.RecentSleep{SleepSummary: protocol.SleepSummary{Wake: 600, EpochSecs: 5}, WindowHours: 48}}
	wantNoText(t, rendered(t, renderStatus, status), "Sleep")
	status.Sleep.N2, status.Sleep.REM = 3600, 1200
	testkit.WantText(t, rendered(t, renderStatus, status), "6 h 40 min (N1 0%, N2 75%, N3 0%, REM 25%) in the last 48 h")
}
