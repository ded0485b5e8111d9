package ingest

import (
	"cmp"
	"path"
	"regexp"
	"strings"
	"time"

	"skill/internal/protocol"
)

const startAdvice = "give the real one with --start"

// namedTime matches the date and time that recorders put in a file's name, such as 2021-08-26--21-10-25.
var namedTime = regexp.MustCompile(`(?:^|\D)(20\d\d)-(\d\d)-(\d\d)[-_T ]{1,2}(\d\d)[-_.:](\d\d)[-_.:](\d\d)(?:\D|$)`)

// chooseStart gives the time of the first sample, and warns of what it had to assume.
func (j *importJob) chooseStart(own time.Time) (time.Time, error) {
	switch {
	case j.params.Start != nil:
		return j.params.Start.Time(), nil
	case own.IsZero():
		return j.assumeStart(), nil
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

func (j *importJob) assumeStart() time.Time {
	const shown = "2006-01-02 15:04:05 MST"
	start, source, named := j.hintOfTime()
	start = start.In(j.zone)
	clock, known := j.reader.TimeOfDay()
	if !known {
		j.warnf("the file has no start time, so %s (%s) was assumed: %s", source, start.Format(shown), startAdvice)
		return start
	}
	// A file is named about when it begins, and modified when it ends or later.
	latest := start.Add(time.Minute)
	if named {
		latest = start.Add(12 * time.Hour)
	}
	for day := latest.Day(); ; day-- {
		start = time.Date(latest.Year(), latest.Month(), day, 0, 0, int(clock/time.Second), int(clock%time.Second), j.zone)
		if !start.After(latest) {
			break
		}
	}
	if start.Unix() < 0 {
		start = start.AddDate(0, 0, 1)
	}
	j.warnf("the file has a time of day but no date, so the day was taken from %s, which gives %s: if that is wrong, %s", source, start.Format(shown), startAdvice)
	return start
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
	source = "its modification time"
	if modified == nil {
		source = "the present"
	}
	return cmp.Or(modified, new(protocol.SecondsOf(time.Now()))).Time(), source, false
}
