package recording_test

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/testkit"
)

func load(t *testing.T, path string) []byte {
	t.Helper()
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

func TestPublicFilesMatchTheirExpectedValues(t *testing.T) {
	rows, err := csv.NewReader(bytes.NewReader(load(t, testkit.DataPath(t, "formats", "expected.csv")))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows[1:] {
		cell := func(name string) string { return row[slices.Index(rows[0], name)] }
		if cell("format") != "muselsl" && filepath.Ext(cell("file")) != ".edf" {
			continue
		}
		t.Run(cell("file"), func(t *testing.T) {
			file := load(t, testkit.DataPath(t, "formats", cell("file")))
			if cell("eeg_channels") == "" {
				wantRefusal(t, file, "no EEG")
			} else {
				checkExpected(t, mustRead(t, file), cell)
			}
		})
	}
}

func checkExpected(t *testing.T, c contents, cell func(name string) string) {
	number := func(name string) float64 {
		value, _ := strconv.ParseFloat(cell(name), 64)
		return value
	}
	layout, first := c.Streams[eeg.EEG], c.samples[eeg.EEG][0]
	if got := strings.Join(layout.Channels, "|"); got != cell("eeg_channels") {
		t.Errorf("channels %s", got)
	}
	var mean, square, lost float64
	for _, v := range first {
		mean, square = mean+float64(v)/float64(len(first)), square+float64(v)*float64(v)/float64(len(first))
	}
	for name, got := range map[string]float64{
		"sampling_rate_hz": layout.Rate, "sample_count": float64(len(first)), "marker_count": float64(len(c.markers)),
		"first_mean_uv": mean, "first_std_uv": math.Sqrt(square - mean*mean),
	} {
		if !(math.Abs(got-number(name)) < 1e-3) {
			t.Errorf("%s is %g, want %s", name, got, cell(name))
		}
	}
	for _, gap := range c.gaps {
		lost += float64(gap.Count) / layout.Rate
	}
	if dropout := number("max_gap_s"); dropout < 1 && lost > 0 || dropout >= 1 && math.Abs(lost-dropout) > 0.01 {
		t.Errorf("gaps %v", c.gaps)
	}
	want, _ := time.ParseInLocation("02.01.06 15.04.05", cell("start_time_as_written"), zone)
	if seconds := number("start_time_as_written"); seconds > 1e9 {
		want = time.UnixMilli(int64(math.Round(seconds * 1e3)))
	}
	if !c.Start.Equal(want) {
		t.Errorf("start %v, want %v", c.Start, want)
	}
}

func TestPublicStatesAndSleepReadWithoutWarnings(t *testing.T) {
	states, _ := filepath.Glob(filepath.Join(testkit.DataPath(t, "states"), "*", "*.edf"))
	sleep, _ := filepath.Glob(filepath.Join(testkit.DataPath(t, "sleep"), "*.edf"))
	if len(states) == 0 || len(sleep) == 0 {
		t.Fatal("no files found")
	}
	for _, path := range slices.Concat(states, sleep) {
		if c, err := read(t, bytes.NewReader(load(t, path))); err != nil || c.warnings != "" {
			t.Errorf("%s: %v %s", path, err, c.warnings)
		}
	}
}

func TestOneLostPacketIsFoundAmidRealJitter(t *testing.T) {
	for _, name := range []string{"eeg_no_aux_2020.csv", "eeg_marker0_ssvep_2017.csv", "eeg_marker_2017.csv"} {
		lines := bytes.SplitAfter(load(t, testkit.DataPath(t, "formats", "muselsl", name)), []byte("\n"))
		for row := 12; row < 6300; row += 12 * 29 {
			c := mustRead(t, bytes.Join(slices.Concat(lines[:1+row], lines[1+row+12:]), nil))
			if !slices.Equal(c.gaps, []eeg.Gap{{First: int64(row), Count: 12}}) {
				t.Errorf("%s without the packet at %d: gaps %v", name, row, c.gaps)
			}
		}
	}
}
