package mindmonitor_test

import (
	"fmt"
	"regexp"
	"testing"
	"time"

	"skill/internal/recording/reading"
	"skill/internal/testkit"
)

func TestEverySpellingOfTheTimeCrossesMidnight(t *testing.T) {
	start := time.Date(2021, 8, 31, 23, 59, 50, 0, berlin)
	for layout, warning := range map[string]string{
		"2006-01-02 15:04:05.000": "", "2006/01/02 15:04:05": "", "2006-01-02T15:04:05.000Z07:00": "", "02.01.2006 15:04:05": "",
		"02/01/2006 15:04:05.0": "", "1/2/06 3:04:05 PM": "", "2-Jan-06 15:04:05": "", "January 2 2006 3:04:05pm": "", "Mon 2 Jan 2006 15:04:05": "",
		"04:05.0": "lost their date", "15:04:05.000": "lost their date", "3:04:05 PM": "lost their date",
	} {
		c := mustRead(t, file{Start: start, Seconds: 20, Rate: 1, Layout: layout}.Bytes())
		testkit.WantText(t, c.warnings, warning)
		if c.last != 19*time.Second || c.gaps != nil || warning == "" && !c.Start.Equal(start) || warning != "" && !c.Start.IsZero() {
			t.Errorf("%s: start %v, last row at %v, gaps %v", layout, c.Start, c.last, c.gaps)
		}
	}
}

func TestNumbersAreUnixTimeOrASpreadsheetsDays(t *testing.T) {
	start := time.Date(2021, 8, 26, 12, 0, 0, 0, berlin)
	for _, scale := range []struct{ first, second float64 }{{float64(start.Unix()), 1}, {float64(start.UnixMilli()), 1000}, {44434.5, 1.0 / 86400}} {
		row := -1.0
		text := regexp.MustCompile(`2021-[^,]*`).ReplaceAllFunc(file{Start: start, Seconds: 9, Rate: 1}.Bytes(), func([]byte) []byte {
			row++
			return fmt.Append(nil, scale.first+row*scale.second)
		})
		if c := mustRead(t, text); !c.Start.Equal(start) || c.last != 8*time.Second {
			t.Errorf("from %v: start %v, last row at %v", scale.first, c.Start, c.last)
		}
	}
}

func TestAnAmbiguousDateIsNotGuessed(t *testing.T) {
	c := mustRead(t, file{Start: time.Date(2021, 3, 4, 23, 59, 55, 0, berlin), Seconds: 9, Rate: 1, Layout: "01/02/2006 15:04:05"}.Bytes())
	testkit.WantText(t, c.warnings, `"03/04/2021"`, "ambiguous")
	if !c.Start.IsZero() || c.last != 8*time.Second {
		t.Errorf("start %v, last row at %v", c.Start, c.last)
	}
}

func TestCoarseTimestampsMakeNoGapsInASignal(t *testing.T) {
	for _, layout := range []string{"04:05.0", "2006-01-02 15:04:05"} {
		for _, fraction := range []time.Duration{0, 400e6, 800e6} {
			c := mustRead(t, file{Start: evening.Add(fraction), Seconds: 20, Layout: layout}.Bytes())
			if c.Streams[0].Rate != 256 || c.gaps != nil {
				t.Errorf("%s from %v: %g Hz, gaps %v", layout, fraction, c.Streams[0].Rate, c.gaps)
			}
		}
	}
}

func TestANightRunsOnWhenTheClocksChange(t *testing.T) {
	for _, change := range []time.Time{time.Date(2021, 3, 28, 1, 0, 0, 0, time.UTC), time.Date(2021, 10, 31, 1, 0, 0, 0, time.UTC)} {
		night := file{Start: change.Add(-2 * time.Hour).In(berlin), Seconds: 4 * 3600, Rate: 1.0 / 30}
		if c := mustRead(t, night.Bytes()); !c.Start.Equal(night.Start) || c.gaps != nil || c.last != 4*time.Hour-30*time.Second {
			t.Errorf("%v: start %v, last row at %v, gaps %v", change, c.Start, c.last, c.gaps)
		}
		signal := file{Start: change.Add(-6 * time.Second).In(berlin), Seconds: 14}
		c := mustRead(t, signal.Bytes())
		if !c.Start.Equal(signal.Start) || c.gaps != nil || (c.warnings != "") != (change.Month() == time.October) {
			t.Errorf("%v: start %v, gaps %v, %q", change, c.Start, c.gaps, c.warnings)
		}
		for _, f := range []file{night, signal} {
			c, err := read(t, f.Bytes(), reading.Options{Zone: time.UTC})
			testkit.Check(t, err)
			testkit.WantText(t, c.warnings, "--tz")
		}
	}
}
