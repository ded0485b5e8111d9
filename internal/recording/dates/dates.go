// Package dates reads a date as programs and spreadsheets spell it.
package dates

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

var datePattern = regexp.MustCompile(`^(?:[[:alpha:]]+,? )??([[:alnum:]]+?)(?:st|nd|rd|th)?([-/., ]+)([[:alnum:]]+?)(?:st|nd|rd|th)?[-/., ]+(\d+)\.?$`)

// order says whether the day or the month comes first, in a date that ends with its year.
type order int

const (
	undecided order = iota
	dayFirst
	monthFirst
)

// Column reads the dates of one file, in their order. Its zero value is ready.
type Column struct {
	order order
	text  string    // the last that was read, which most rows repeat
	last  time.Time // its date
}

// Read gives midnight UTC of a date. The time is zero if the day or the month may come first, and no earlier date tells which.
func (c *Column) Read(text string) (date time.Time, ok bool) {
	if text == c.text {
		return c.last, text != ""
	}
	if date, ok = c.parse(text); ok {
		c.text, c.last = text, date
	}
	return date, ok
}

func (c *Column) parse(text string) (time.Time, bool) {
	parts := datePattern.FindStringSubmatch(text)
	if parts == nil {
		return time.Time{}, false
	}
	first, firstNamed := dateField(parts[1])
	second, secondNamed := dateField(parts[3])
	year, _ := strconv.Atoi(parts[4])
	month, day := second, first
	switch {
	case len(parts[1]) == 4 && !firstNamed:
		year, day = first, year
	case firstNamed, c.order == monthFirst, c.order == undecided && second > 12:
		month, day, c.order = first, second, monthFirst
	case secondNamed, c.order == dayFirst, first > 12, parts[2] == ".":
		c.order = dayFirst
	case first == second: // it reads alike both ways, and so shows no order
	case c.last.IsZero():
		return time.Time{}, first > 0 && second > 0
	case first == int(c.last.Month()): // 03/04 after 03/03
		month, day, c.order = first, second, monthFirst
	default:
		c.order = dayFirst
	}
	if year < 100 {
		year += 2000
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return date, year < 10000 && int(date.Month()) == month && date.Day() == day
}

// dateField gives a number or an English month's, and 0 for anything else.
func dateField(text string) (number int, named bool) {
	for month := time.January; month <= time.December; month++ {
		if len(text) >= 3 && strings.HasPrefix(strings.ToLower(month.String()), strings.ToLower(text)) {
			return int(month), true
		}
	}
	number, _ = strconv.Atoi(text)
	return number, false
}
