package cli

import (
	"testing"
	"time"
	_ "time/tzdata"

	"skill/internal/protocol"
	"skill/internal/testkit"
)

func TestTimes(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	testkit.Check(t, err)
	now := time.Date(2026, 3, 29, 9, 30, 0, 0, berlin) // the clocks went forward that night
	for text, want := range map[string]string{
		"1772402400":                "2026-03-01T22:00:00Z",
		"1772402400.75":             "2026-03-01T22:00:00Z",
		"0":                         "1970-01-01T00:00:00Z",
		"2026-03-01T22:00:00Z":      "2026-03-01T22:00:00Z",
		"2026-03-01T22:00:00.5Z":    "2026-03-01T22:00:00Z",
		"2026-03-01T22:00:00-05:00": "2026-03-02T03:00:00Z",
		"2026-03-01T22:00":          "2026-03-01T21:00:00Z",
		"2026-03-01 22:00":          "2026-03-01T21:00:00Z",
		" 2026-07-01  9:05:07 ":     "2026-07-01T07:05:07Z",
		"2026-03-01":                "2026-02-28T23:00:00Z",
		"now":                       "2026-03-29T07:30:00Z",
		"8h ago":                    "2026-03-28T23:30:00Z",
		"1h30m ago":                 "2026-03-29T06:00:00Z",
		"1.5 Hours ago":             "2026-03-29T06:00:00Z",
		"2 days 10 s ago":           "2026-03-27T07:29:50Z",
		"today":                     "2026-03-28T23:00:00Z",
		"Yesterday":                 "2026-03-27T23:00:00Z",
		"yesterday 22:00":           "2026-03-28T21:00:00Z",
	} {
		if got, err := parseTime(text, now); err != nil || got.String() != want {
			t.Errorf("%q is %s (%v), want %s", text, got, err, want)
		}
	}
	for text, phrase := range map[string]string{
		"": "not a time", "soon": "not a time", " ago": "not a time", "5 ago": "not a time", "5ms ago": "not a time",
		"2026-02-30": "not a time", "01/02/2026": "not a time", "-5": "not a time", "NaN": "not a time",
		"1772402400000": "milliseconds", "99999 weeks ago": "before 1970", "20260301": "2026-03-01",
		"2026-03-29 02:30": "clocks skipped",
	} {
		_, err := parseTime(text, now)
		testkit.WantError(t, err, phrase)
	}
}

func FuzzParseTime(f *testing.F) {
	for _, seed := range []string{"1772402400.5", "2026-03-01T22:00:00+01:00", "1h 30 min ago", "yesterday 22:00"} {
		f.Add(seed)
	}
	now := time.Unix(1772402400, 0)
	f.Fuzz(func(t *testing.T, text string) {
		if seconds, err := parseTime(text, now); err == nil && (seconds < 0 || seconds > protocol.MaxSeconds) {
			t.Fatalf("%q is %d", text, int64(seconds))
		}
	})
}
