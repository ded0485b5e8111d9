package mindmonitor_test

import (
	"bytes"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"skill/internal/eeg"
	"skill/internal/recording/mindmonitor/mindmonitortest"
	"skill/internal/recording/reading"
	"skill/internal/testkit"
)

func TestEachHeadbandGivesItsStreamsAtTheirRealRates(t *testing.T) {
	for name, test := range map[string]struct {
		file  file
		rates [eeg.StreamCount]float64
	}{
		"2014":     {file{Rate: 220, Sensors: mindmonitortest.Muse2014}, [...]float64{220, 0, 220.0 / 12, 0}},
		"research": {file{Rate: 500, Sensors: mindmonitortest.Muse2014}, [...]float64{500, 0, 500.0 / 12, 0}},
		"2016":     {file{}, [...]float64{256, 0, 256.0 / 12, 256.0 / 12}},
		"Muse 2":   {file{Sensors: mindmonitortest.Muse2}, [...]float64{256, 256.0 / 24, 256.0 / 12, 256.0 / 12}},
		"Athena":   {file{Sensors: mindmonitortest.Athena, PPGRows: 4}, [...]float64{256, 64, 256.0 / 12, 256.0 / 12}},
		"dead PPG": {file{Sensors: mindmonitortest.Muse2, PPGRows: math.MaxInt}, [...]float64{256, 0, 256.0 / 12, 256.0 / 12}},
	} {
		test.file.Start, test.file.Seconds = evening, 6
		c := mustRead(t, test.file.Bytes())
		for stream, layout := range c.Streams {
			if layout.Rate != test.rates[stream] || layout.Present() && len(c.samples[stream][0]) != int(math.Ceil(6*layout.Rate)) {
				t.Errorf("%s: %s is %v", name, eeg.Stream(stream), layout)
			}
		}
		if !c.Start.Equal(evening) || c.gaps != nil || c.AppBands || len(c.samples[eeg.EEG]) != 4 || (c.warnings != "") != (name == "Muse 2") {
			t.Errorf("%s: start %v, gaps %v, warnings %q", name, c.Start, c.gaps, c.warnings)
		}
	}
}

func TestMotionIsTurnedToOurAxes(t *testing.T) {
	c := mustRead(t, file{Start: evening, Seconds: 3}.Bytes())
	const turn = mindmonitortest.Turn
	for stream, want := range map[eeg.Stream][]float64{
		eeg.Accel: {-mindmonitortest.AccelX, mindmonitortest.AccelY, 0.97}, eeg.Gyro: {turn, -turn, -turn},
	} {
		for axis, samples := range c.samples[stream] {
			if mean, _ := meanAndDeviation(samples); math.Abs(mean/want[axis]-1) > 0.05 {
				t.Errorf("%s axis %d is %g, want %g", stream, axis, mean, want[axis])
			}
		}
	}
}

func TestAReconnectionIsAGapWithItsEventsInPlace(t *testing.T) {
	c := mustRead(t, file{
		Start: evening, Seconds: 20, Lost: func(row int) bool { return row >= 1800 && row < 3600 || row >= 4680 },
		Events: events(map[int]string{
			0: "/muse/event/connected Muse-1", 101: "/Marker/1", 2160: "/muse/event/disconnected Muse-1", 3607: "eyes closed", 5040: "/Marker/2",
		}),
	}.Bytes())
	want := []eeg.Marker{
		{Text: "/muse/event/connected Muse-1"}, {Sample: 101, Text: "/Marker/1"}, {Sample: 2160, Text: "/muse/event/disconnected Muse-1"},
		{Sample: 3607, Text: "eyes closed", Words: true}, {Sample: 5040, Text: "/Marker/2"},
	}
	// The last is timed against a row that came late.
	if last := &c.markers[len(c.markers)-1]; last.Sample > 5040-12 && last.Sample < 5040+12 {
		last.Sample = 5040
	}
	if len(c.gaps) != 1 || c.gaps[0].First != 1800 || math.Abs(float64(c.gaps[0].Count-1800)) > 1 || !slices.Equal(c.markers, want) {
		t.Errorf("gaps %v, markers %v", c.gaps, c.markers)
	}
}

func TestTheWaitForTheFirstSampleIsAGap(t *testing.T) {
	c := mustRead(t, file{Start: evening, Seconds: 6, Lost: func(row int) bool { return row < 576 }, Events: events(map[int]string{0: "/x"})}.Bytes())
	if !c.Start.Equal(evening) || !slices.Equal(c.gaps, []eeg.Gap{{Count: 576}}) || c.markers[0].Sample != 0 {
		t.Errorf("start %v, gaps %v, markers %v", c.Start, c.gaps, c.markers)
	}
}

func TestASpreadsheetsCopyReadsTheSame(t *testing.T) {
	clean := file{Start: evening, Seconds: 2, Events: events(map[int]string{7: "/Marker/1"})}.Bytes()
	want := mustRead(t, clean)
	for name, text := range map[string]string{
		"semicolons": "\ufeffMy night\r\n" + strings.NewReplacer(",", ";", ".", ",", "\n", ";\r\n").Replace(string(clean)),
		"quotes":     `"` + strings.NewReplacer(",", `","`, "\n", "\"\r\"").Replace(string(clean)) + `"`,
		"case":       strings.Replace(string(clean), "TimeStamp,Delta_TP9", "timestamp,DELTA_tp9", 1),
		"few commas": strings.Replace(string(clean), strings.Repeat(",", 38), ",", 1),
		"no last LF": strings.TrimSpace(string(clean)),
	} {
		if got := mustRead(t, []byte(text)); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: start %v, markers %v, warnings %q", name, got.Start, got.markers, got.warnings)
		}
	}
}

func TestAFileCutAnywhereInItsLastRowGivesTheRest(t *testing.T) {
	whole := file{Start: evening, Seconds: 0.25}.Bytes()
	for end := bytes.LastIndexByte(whole[:len(whole)-1], '\n') + 2; end <= bytes.LastIndexByte(whole, ','); end++ {
		if c := mustRead(t, whole[:end]); len(c.samples[eeg.EEG][0]) != 63 || !strings.Contains(c.warnings, "truncated: line 65") {
			t.Fatalf("cut at %d: %d samples, %q", end, len(c.samples[eeg.EEG][0]), c.warnings)
		}
	}
}

func TestOptionsAndMissingValues(t *testing.T) {
	text := withCells(file{Start: evening, Seconds: 1}.Bytes(), 3, map[string]string{"RAW_TP9": "NaN", "RAW_AF7": "0.5"})
	c, err := read(t, text, reading.Options{Rate: 250, Unit: "mV"})
	testkit.Check(t, err)
	if layout, raw := c.Streams[eeg.EEG], c.samples[eeg.EEG]; layout.Rate != 250 || !eeg.IsLost(raw[0][1]) || raw[1][1] != 500 {
		t.Errorf("%v begins %v, %v", layout, raw[0][:2], raw[1][:2])
	}
	testkit.WantText(t, c.warnings, "lost: 1, the first on line 3")
}

func TestBadFilesAreRefusedWithTheCause(t *testing.T) {
	good := file{Start: evening, Seconds: 1}.Bytes()
	lines := bytes.SplitAfter(good, []byte("\n"))
	for phrase, text := range map[string][]byte{
		"no samples":                 lines[0],
		"single row":                 slices.Concat(lines[:2]...),
		"do not advance":             slices.Concat(lines[0], bytes.Repeat(lines[1], 50)),
		`line 9, column RAW_AF8: "x`: withCells(good, 9, map[string]string{"RAW_AF8": "x"}),
		"line 9, column TimeStamp":   withCells(good, 9, map[string]string{"TimeStamp": "2021-02-30 10:00:00.000"}),
		"within this recording":      withCells(good, 9, map[string]string{"TimeStamp": "2121-08-26 10:00:00.000"}),
		"line 3 has 2 cells":         slices.Concat(lines[0], lines[1], lines[2][:28], []byte("\n"), lines[3]),
		"has no seconds":             file{Start: evening, Seconds: 1, Layout: "1/2/2006 15:04"}.Bytes(),
		"50000 events":               slices.Concat(lines[0], bytes.Repeat([]byte("10:00:00,/x\n"), 50001)),
		"no band powers":             []byte("TimeStamp,RAW_TP9\n10:00:00,800\n10:00:01,801\n"),
	} {
		_, err := read(t, text, reading.Options{})
		testkit.WantError(t, err, phrase)
	}
}
