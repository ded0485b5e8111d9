package ingest

import (
	"path"
	"regexp"
	"slices"
	"strings"
	"time"

	"skill/internal/protocol"
	"skill/internal/storage"
)

const startAdvice = "give the real one with --start"

// namedTime matches the date and time that recorders put in a file's name, such as 2021-08-26--21-10-25.
var namedTime = regexp.MustCompile(`(?:^|\D)(20\d\d)-(\d\d)-(\d\d)[-_T ]{1,2}(\d\d)[-_.:](\d\d)[-_.:](\d\d)(?:\D|$)`)

// knownStart gives the time of the first sample as the user or the file has it, or else zero.
func (j *importJob) knownStart(own time.Time) (time.Time, error) {
	switch {
	case j.params.Start != nil:
		return j.params.Start.Time(), nil
	case own.IsZero():
	case own.Unix() < 0:
		return own, protocol.Errorf(protocol.BadFile, "its start time (%s) is before 1970: %s", own.Format(time.DateTime), startAdvice)
	case isPlaceholder(own):
		j.warnf("the file's start time (%s) looks like a placeholder: %s", own.Format(time.DateTime), startAdvice)
	}
	return own, nil
}

// isPlaceholder knows the dates that converters and anonymisers write.
func isPlaceholder(start time.Time) bool {
	return start.YearDay() == 1 && (start.Year() == 1985 || start.Year() == 2000)
}

// assumeStart places a recording of some length, and warns of what it assumed.
func (j *importJob) assumeStart(length time.Duration, digest string) time.Time {
	const shown = "2006-01-02 15:04:05 MST"
	j.reply.StartAssumed = true
	stored := j.Archive.Recordings()
	if i := slices.IndexFunc(stored, func(r storage.Recording) bool { return r.FileSHA256 == digest }); i >= 0 {
		return stored[i].Start
	}
	// A file is named about when it begins, and modified when it ends or later.
	hint, source, named := j.hintOfTime()
	clock, hasClock := j.reader.TimeOfDay()
	notAfter := func(latest time.Time) time.Time { return latest.Truncate(time.Second).In(j.zone) }
	if hasClock {
		notAfter = func(latest time.Time) time.Time { return lastAt(clock, latest.In(j.zone)) }
	}
	var likely time.Time
	switch {
	case named && hasClock:
		likely = notAfter(hint.Add(12 * time.Hour))
	case named:
		likely = notAfter(hint)
	case hasClock:
		likely = notAfter(hint.Add(time.Minute - length))
	default:
		likely = notAfter(hint.Add(-length))
	}
	if likely.Unix() < 0 {
		likely = notAfter(time.Unix(0, 0).AddDate(0, 0, 1))
	}
	start, moved := likely, ""
	if !named {
		start = freeStart(likely, length, stored, notAfter)
	}
	if !start.Equal(likely) {
		moved = "; that time is taken, so it was moved back to " + start.Format(shown)
	}
	switch {
	case hasClock:
		j.warnf("the file has a time of day but no date, so the day was taken from %s, which gives %s%s: if that is wrong, %s", source, likely.Format(shown), moved, startAdvice)
	case named:
		j.warnf("the file has no start time, so %s (%s) was assumed: %s", source, likely.Format(shown), startAdvice)
	default:
		j.warnf("the file has no start time, so it was assumed to end at %s, and to start at %s%s: %s", source, likely.Format(shown), moved, startAdvice)
	}
	return start
}

// lastAt gives the last moment, up to latest, at which the clock showed a time of day.
func lastAt(clock time.Duration, latest time.Time) time.Time {
	for day := latest.Day(); ; day-- {
		at := time.Date(latest.Year(), latest.Month(), day, 0, 0, int(clock/time.Second), int(clock%time.Second), latest.Location())
		if !at.After(latest) {
			return at
		}
	}
}

// freeStart moves a start back until the recording overlaps none that is stored, since files that were
// copied together have one modification time. It leaves the start alone if there is no room since 1970.
func freeStart(likely time.Time, length time.Duration, stored []storage.Recording, notAfter func(time.Time) time.Time) time.Time {
	var margin time.Duration // once it is moved, it is also a session of its own
	for start := likely; start.Unix() >= 0; {
		i := slices.IndexFunc(stored, func(r storage.Recording) bool {
			return r.Start.Before(start.Add(length+margin)) && r.End.After(start.Add(-margin))
		})
		if i < 0 {
			return start
		}
		margin = protocol.FileSpacing * time.Second
		start = notAfter(stored[i].Start.Add(-margin - length))
	}
	return likely
}

// hintOfTime gives the best that is known of when the file was made, and says what that is.
func (j *importJob) hintOfTime() (hint time.Time, source string, named bool) {
	zone := j.zone
	if j.reader.Format() == "muselsl" {
		zone = time.UTC // in which it names its files
	}
	parts := namedTime.FindStringSubmatch(path.Base(j.item.Path) + " " + j.params.Name)
	if parts != nil {
		if hint, err := time.ParseInLocation("20060102150405", strings.Join(parts[1:], ""), zone); err == nil {
			return hint, "the time in its name", true
		}
	}
	modified := j.params.Modified
	if own := protocol.SecondsOf(j.item.Modified); own > 0 && own <= protocol.MaxSeconds {
		modified = &own
	}
	if now := time.Now(); modified == nil || modified.Time().After(now) {
		return now, "the present", false
	}
	return modified.Time(), "its modification time", false
}
