package mindmonitor

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/dates"
	"skill/internal/recording/table"
)

const (
	hour, day = 3600, 24 * 3600
	// A bare number is a spreadsheet's count of days, Unix seconds or Unix milliseconds, by its size.
	unixDayInSpreadsheets = 25569
	firstUnixSecond       = 946684800 // 2000
	lastUnixSecond        = 4102444800
)

// clock turns the TimeStamp column into seconds since the first row.
type clock struct {
	zone *time.Location

	// start is the first row's time, and zero if the file does not tell it.
	start   time.Time
	warning string
	started bool
	dates   dates.Column
	dated   bool
	origin  float64 // the first row's whole minute or second, on the scale of minuteOf
	lead    float64 // the first row's seconds past origin
	last    float64 // the latest row's result

	// Rows of one minute differ only in the seconds between these, so they are parsed in full but once.
	before, after []byte
	minute        float64 // since the first row
}

func (c *clock) read(t *table.Table, column int) (float64, error) {
	cell := t.Cell(column)
	if len(c.before) > 0 && len(cell) > len(c.before)+len(c.after) && bytes.HasPrefix(cell, c.before) && bytes.HasSuffix(cell, c.after) {
		if seconds, ok := parseSeconds(cell[len(c.before) : len(cell)-len(c.after)]); ok {
			c.last = c.minute + seconds
			return c.last, nil
		}
	}
	if len(cell) == 0 && c.started {
		return c.last, nil
	}
	c.before = c.before[:0]
	whole, seconds, problem := c.parse(t, column)
	if problem != "" {
		return 0, t.CellError(column, problem)
	}
	if !c.started {
		c.started, c.origin, c.lead = true, whole, seconds
		if c.dated {
			c.start = time.Unix(int64(whole), int64(math.Round(seconds*1e6))*1e3)
		}
	}
	c.minute = whole - c.origin - c.lead
	if c.last = c.minute + seconds; math.Abs(c.last) > eeg.MaxDuration.Seconds() {
		return 0, t.CellError(column, "is not a time within this recording")
	}
	return c.last, nil
}

const notATime = "is not a time such as 2021-08-26 21:10:25.074"

// parse gives a cell's time as a whole number of seconds and the rest.
func (c *clock) parse(t *table.Table, column int) (whole, seconds float64, problem string) {
	text := t.Cell(column)
	if !bytes.ContainsRune(text, ':') {
		number, err := t.Number(column)
		if err != nil {
			return 0, 0, notATime
		}
		return c.fromNumber(number)
	}
	s, ok := parseStamp(string(text))
	if !ok {
		return 0, 0, notATime
	}
	if s.secondsAt == [2]int{} {
		return 0, 0, "has no seconds, as when a spreadsheet saved the file: import the app's own file, or format the column as yyyy-mm-dd hh:mm:ss.000"
	}
	if whole, ok = c.minuteOf(s, string(text)); !ok {
		return 0, 0, notATime
	}
	c.before, c.after = append(c.before, text[:s.secondsAt[0]]...), append(c.after[:0], text[s.secondsAt[1]:]...)
	return whole, s.seconds, ""
}

func (c *clock) fromNumber(number float64) (whole, seconds float64, problem string) {
	isUnix := func(seconds float64) bool { return firstUnixSecond <= seconds && seconds < lastUnixSecond }
	c.dated = c.dated || !c.started
	switch wall := (number - unixDayInSpreadsheets) * day; {
	case isUnix(number):
		whole, seconds = math.Modf(number)
	case isUnix(number / 1000):
		whole, seconds = math.Modf(number / 1000)
	case isUnix(wall):
		whole, seconds = math.Modf(wall)
		whole = c.inZone(int64(whole))
	default:
		return 0, 0, notATime
	}
	return whole, math.Round(seconds*1000) / 1000, ""
}

// minuteOf gives a stamp's minute in Unix seconds or, in a file without a sure date, from its first midnight or hour.
func (c *clock) minuteOf(s stamp, text string) (float64, bool) {
	var date time.Time
	if s.date != "" {
		var ok bool
		if date, ok = c.dates.Read(s.date); !ok {
			return 0, false
		}
	}
	if !c.started {
		c.dated, c.warning = !date.IsZero(), dateWarning(s, date, text)
	}
	ofDay := int64(s.hour*hour + s.minute*60)
	switch {
	case !c.dated && s.hasHour:
		return c.unwrap(float64(ofDay), day), true
	case !c.dated:
		return c.unwrap(float64(ofDay), hour), true
	case date.IsZero():
		return 0, false
	case s.zone != nil:
		_, offset := date.In(s.zone).Zone()
		return float64(date.Unix() + ofDay - int64(offset)), true
	}
	return c.inZone(date.Unix() + ofDay), true
}

func dateWarning(s stamp, date time.Time, text string) string {
	switch {
	case s.date == "":
		return fmt.Sprintf("its timestamps (%.40q) have lost their date, as when a spreadsheet saves the file", text)
	case date.IsZero():
		return fmt.Sprintf("its date (%.40q) is ambiguous, since the day or the month may come first, and is not used", s.date)
	}
	return ""
}

// slack is how far, in seconds, a row may step back and still be taken for the same pass of the clock.
const slack = 180

func (c *clock) previous() float64 { return c.origin + c.lead + c.last }

// unwrap takes the first time, from about the previous row on, at which a clock that comes round shows these seconds.
func (c *clock) unwrap(seconds, period float64) float64 {
	if !c.started {
		return seconds
	}
	return seconds + period*math.Ceil((c.previous()-slack-seconds)/period)
}

// inZone gives the Unix time of a local one. Of an hour that comes twice, it takes the pass that follows the previous row.
func (c *clock) inZone(wall int64) float64 {
	offsetAt := func(unix int64) int64 {
		_, offset := time.Unix(unix, 0).In(c.zone).Zone()
		return int64(offset)
	}
	earlier, later := offsetAt(wall-day), offsetAt(wall+day)
	times := slices.DeleteFunc([]int64{wall - earlier, wall - later}, func(unix int64) bool { return unix+offsetAt(unix) != wall })
	switch {
	case len(times) == 0: // an hour that the zone skips
		return float64(wall - earlier)
	case len(times) == 1 || earlier == later:
	case !c.started:
		c.warning = "it starts in the hour that came twice when the clocks went back, and the first was assumed: --start can say otherwise"
	case float64(times[0]) < c.previous()-slack:
		return float64(times[1])
	}
	return float64(times[0])
}
