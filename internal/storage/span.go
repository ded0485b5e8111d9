package storage

import (
	"math"
	"time"
)

// Key identifies an epoch: the Unix time of its first sample in milliseconds.
type Key = int64

// Span is a range of keys that includes both ends.
type Span struct{ First, Last Key }

// Always spans every epoch.
var Always = Span{0, math.MaxInt64}

// Seconds spans the epochs that start within whole Unix seconds, both included.
func Seconds(first, last int64) Span { return Span{first * 1000, last*1000 + 999} }

// Contains reports whether the key lies in the span.
func (s Span) Contains(key Key) bool { return key >= s.First && key <= s.Last }

// Overlaps reports whether the spans share a key.
func (s Span) Overlaps(other Span) bool { return s.First <= other.Last && other.First <= s.Last }

// Day counts UTC days from 1970.
type Day int64

const (
	dayMillis = 24 * 60 * 60 * 1000
	dayLayout = "20060102"
)

// DayOf gives the day in whose file a key is stored.
func DayOf(key Key) Day { return Day(key / dayMillis) }

// Span gives the keys of the day.
func (d Day) Span() Span { return Span{int64(d) * dayMillis, int64(d+1)*dayMillis - 1} }

// String gives YYYYMMDD.
func (d Day) String() string { return time.UnixMilli(d.Span().First).UTC().Format(dayLayout) }

func parseDay(text string) (Day, bool) {
	midnight, err := time.Parse(dayLayout, text)
	return DayOf(midnight.UnixMilli()), err == nil
}
