package rows

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"skill/internal/recording/dates"
	"skill/internal/recording/table"
)

const (
	// Numbers outside 1980-2100 are not Unix seconds: below lies the LSL
	// clock, which counts from boot, and far above lie smaller units.
	firstUnixSecond = 315532800
	lastUnixSecond  = 4102444800

	hour = 3600
	day  = 24 * hour
)

// UnixUnit gives the seconds in one unit of a Unix time in s, ms, µs or ns, or 0 if the number is none.
func UnixUnit(stamp float64) float64 {
	for _, unit := range []float64{1, 1e-3, 1e-6, 1e-9} {
		if stamp*unit >= firstUnixSecond && stamp*unit < lastUnixSecond {
			return unit
		}
	}
	return 0
}

var (
	// writtenTime matches anything for a date, a time of day, AM or PM, and a zone.
	writtenTime = regexp.MustCompile(`(?i)^'?(?:(.+?)[ T_]+)?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?) ?([AP]M)? ?(Z|UTC|[+-]\d\d(?::?\d\d)?)?$`)
)

// IsWrittenTime reports whether text is a time of day, with or without a date.
func IsWrittenTime(text string) bool { return writtenTime.MatchString(text) }

// epoch is what a clock's seconds count from.
type epoch int

const (
	unread epoch = iota
	arbitrary
	unix
	midnight
)

// clock reads a column of timestamps. The first decides how the rest are read.
type clock struct {
	zone    *time.Location
	unit    float64 // seconds
	written bool
	epoch   epoch
	dates   dates.Column

	first, last float64 // seconds
}

// read gives a cell in seconds, or NaN if it is missing.
func (c *clock) read(t *table.Loose, column, dateColumn int) (float64, error) {
	if c.epoch == unread {
		c.written = IsWrittenTime(t.Text(column))
	}
	if c.written {
		if len(t.Cell(column)) == 0 {
			return math.NaN(), nil
		}
		text := t.Text(column)
		if dateColumn != None {
			text = t.Text(dateColumn) + " " + text
		}
		if seconds, ok := c.readWritten(text); ok {
			return seconds, nil
		}
		return 0, t.CellError(column, "is not a time like the first row's")
	}
	stamp, err := t.Number(column)
	if err == nil && c.epoch == unread && !math.IsNaN(stamp) {
		if c.epoch = arbitrary; UnixUnit(stamp) != 0 {
			c.epoch, c.unit = unix, UnixUnit(stamp)
		} else if c.unit == 0 {
			c.unit = 1
		}
	}
	return stamp / math.Round(1/c.unit), err
}

func (c *clock) readWritten(text string) (seconds float64, ok bool) {
	parts := writtenTime.FindStringSubmatch(text)
	if parts == nil {
		return 0, false
	}
	hours, minutes := atoi(parts[2]), atoi(parts[3])
	seconds, _ = strconv.ParseFloat(strings.Replace(parts[4], ",", ".", 1), 64)
	if half := strings.ToUpper(parts[5]); half != "" {
		if hours %= 12; half == "PM" {
			hours += 12
		}
	}
	if hours > 24 || minutes > 59 || seconds >= 61 {
		return 0, false
	}
	date, dated := c.dates.Read(parts[1])
	dated = dated && date.Unix() >= firstUnixSecond && date.Unix() < lastUnixSecond
	if c.epoch == unread {
		if c.epoch = midnight; dated {
			c.epoch = unix
		}
		c.last = math.NaN()
	}
	if c.epoch == midnight {
		seconds += float64(hours*hour + minutes*60)
		if !math.IsNaN(c.last) {
			seconds += day * math.Round((c.last-seconds)/day)
		}
		return seconds, true
	}
	if !dated {
		return 0, false
	}
	minute := time.Date(date.Year(), date.Month(), date.Day(), hours, minutes, 0, 0, c.zoneOf(parts[6]))
	return float64(c.nearestAlike(minute).Unix()) + seconds, true
}

// nearestAlike tells apart the two hours that read alike when summer time ends.
func (c *clock) nearestAlike(t time.Time) time.Time {
	away := c.last - float64(t.Unix())
	if math.Abs(away) > hour/2 {
		if other := t.Add(time.Duration(math.Copysign(float64(time.Hour), away))); other.Hour() == t.Hour() {
			return other
		}
	}
	return t
}

func (c *clock) zoneOf(text string) *time.Location {
	if text == "" {
		return c.zone
	}
	digits := strings.ReplaceAll(text[1:], ":", "") + "0000"
	offset := atoi(digits[:2])*hour + atoi(digits[2:4])*60 // 0 for Z and UTC
	if text[0] == '-' {
		offset = -offset
	}
	return time.FixedZone("", offset)
}

func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
