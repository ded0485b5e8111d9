package cli

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"skill/internal/protocol"
)

const timeHelp = `A TIME is Unix seconds, RFC 3339, a local "2026-03-01 22:00", or relative:
now, "8h ago", "1h30m ago", "2 days ago", today, yesterday, "yesterday 22:00".`

var (
	unixSeconds = regexp.MustCompile(`^\d+(\.\d*)?$`)
	agoTerm     = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?([a-z]+) ?`)
	agoUnits    = map[string]time.Duration{
		"s": time.Second, "sec": time.Second, "second": time.Second,
		"m": time.Minute, "min": time.Minute, "minute": time.Minute,
		"h": time.Hour, "hr": time.Hour, "hour": time.Hour,
		"d": 24 * time.Hour, "day": 24 * time.Hour,
		"w": 7 * 24 * time.Hour, "week": 7 * 24 * time.Hour,
	}
	dateLayouts = []string{
		"2006-01-02 15:04:05Z07:00", "2006-01-02 15:04Z07:00", "2006-01-02 15:04:05Z0700",
		"2006-01-02 15:04:05", "2006-01-02 15:04", "2006-01-02",
	}
)

// parseTime reads a TIME. Times without a zone are in that of now.
func parseTime(text string, now time.Time) (protocol.Seconds, error) {
	// Replies name days so, and as Unix seconds it would mean a day in 1970.
	if day, err := time.Parse("20060102", text); err == nil && day.Year() >= 1970 && day.Year() < 2200 {
		return 0, fmt.Errorf("that looks like a date: write %s", day.Format(time.DateOnly))
	}
	seconds, err := readTime(strings.ToLower(strings.Join(strings.Fields(text), " ")), now)
	switch {
	case err != nil:
		return 0, err
	case seconds < 0:
		return 0, errors.New("that is before 1970")
	case seconds > float64(protocol.MaxSeconds):
		return 0, errors.New("that is after the year 9999; Unix time is wanted in seconds, not milliseconds")
	}
	return protocol.Seconds(math.Floor(seconds)), nil
}

var errNotATime = errors.New("that is not a time.\n" + timeHelp)

func readTime(text string, now time.Time) (seconds float64, err error) {
	if unixSeconds.MatchString(text) {
		return strconv.ParseFloat(text, 64)
	}
	if text == "now" {
		return float64(now.Unix()), nil
	}
	if amount, isAgo := strings.CutSuffix(text, " ago"); isAgo {
		if ago, ok := readAmount(amount); ok {
			return float64(now.Unix()) - ago, nil
		}
	}
	text = strings.NewReplacer(
		"today", now.Format(time.DateOnly), "yesterday", now.AddDate(0, 0, -1).Format(time.DateOnly), "t", " ", "z", "Z",
	).Replace(text)
	for _, layout := range dateLayouts {
		parsed, err := time.ParseInLocation(layout, text, now.Location())
		if err != nil {
			continue
		}
		if written, _ := time.Parse(layout, text); layout != time.DateOnly && written.Format(time.TimeOnly) != parsed.Format(time.TimeOnly) {
			return 0, errors.New("the clocks skipped that time here; give its UTC offset, as in 2026-03-08T02:30:00-05:00")
		}
		return float64(parsed.Unix()), nil
	}
	return 0, errNotATime
}

// readAmount reads "1h30m" or "2 days" as seconds.
func readAmount(text string) (seconds float64, ok bool) {
	for text != "" {
		term := agoTerm.FindStringSubmatch(text)
		if term == nil {
			return 0, false
		}
		name := term[2]
		if len(name) > 2 { // "ms" is no plural of "m"
			name = strings.TrimSuffix(name, "s")
		}
		number, err := strconv.ParseFloat(term[1], 64)
		if err != nil || agoUnits[name] == 0 {
			return 0, false
		}
		seconds, text, ok = seconds+number*agoUnits[name].Seconds(), text[len(term[0]):], true
	}
	return seconds, ok
}

// timeFlag is a flag that takes a TIME.
type timeFlag struct {
	now   time.Time
	value *protocol.Seconds // nil if the flag is not given
}

func (f *timeFlag) Set(text string) error {
	seconds, err := parseTime(text, f.now)
	f.value = &seconds
	return err
}

func (f *timeFlag) String() string { return "" }

func (f *timeFlag) Type() string { return "TIME" }
