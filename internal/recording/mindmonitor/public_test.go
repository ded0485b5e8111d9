package mindmonitor_test

import (
	"archive/zip"
	"bytes"
	"encoding/csv"
	"io/fs"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/testkit"
)

func load(t *testing.T, name string) []byte {
	t.Helper()
	content, err := os.ReadFile(testkit.DataPath(t, "formats", name))
	testkit.Check(t, err)
	if strings.HasSuffix(name, ".zip") {
		archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
		testkit.Check(t, err)
		content, err = fs.ReadFile(archive, archive.File[0].Name)
		testkit.Check(t, err)
	}
	return content
}

func TestPublicFilesMatchTheirExpectedValues(t *testing.T) {
	rows, err := csv.NewReader(bytes.NewReader(load(t, "expected.csv"))).ReadAll()
	testkit.Check(t, err)
	for _, row := range rows[1:] {
		cell := func(name string) string { return row[slices.Index(rows[0], name)] }
		if cell("format") != "mindmonitor" {
			continue
		}
		t.Run(cell("file"), func(t *testing.T) {
			c := mustRead(t, load(t, cell("file")))
			layout, first := c.Streams[eeg.EEG], c.samples[eeg.EEG][0]
			mean, deviation := meanAndDeviation(first)
			for name, got := range map[string]float64{
				"sampling_rate_hz": layout.Rate, "sample_count": float64(len(first)), "marker_count": float64(len(c.markers)),
				"first_mean_uv": mean, "first_std_uv": deviation,
			} {
				if want, _ := strconv.ParseFloat(cell(name), 64); !(math.Abs(got-want) < 1e-3) {
					t.Errorf("%s is %g, want %g", name, got, want)
				}
			}
			start, _ := time.ParseInLocation(time.DateTime, cell("start_time_as_written"), berlin) // zero for MM:SS.f
			if !c.Start.Equal(start) || strings.Join(layout.Channels, "|") != cell("eeg_channels") || c.AppBands != (layout.Rate == 1) {
				t.Errorf("%+v", c.Recording)
			}
			var lost float64
			for _, gap := range c.gaps {
				lost += float64(gap.Count) / layout.Rate
			}
			if dropout, _ := strconv.ParseFloat(cell("max_gap_s"), 64); dropout < 2 && lost > 0 || dropout >= 2 && math.Abs(lost-dropout) > 0.1 {
				t.Errorf("gaps %v", c.gaps)
			}
			if ppg := c.Streams[eeg.PPG]; ppg.Present() != strings.Contains(cell("file"), "ppg") || ppg.Present() && ppg.Rate != 256.0/24 {
				t.Errorf("PPG %v", ppg)
			}
		})
	}
}
