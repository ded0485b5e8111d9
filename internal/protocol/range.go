package protocol

import (
	"math"
	"strconv"
	"time"
)

// Seconds is a Unix time in whole seconds.
type Seconds int64

// MaxSeconds is the end of the year 9999, the last time whose day has a name.
const MaxSeconds Seconds = 253402300799

// SecondsOf rounds a time down.
func SecondsOf(t time.Time) Seconds { return Seconds(t.Unix()) }

// Time gives the instant, in the local zone.
func (s Seconds) Time() time.Time { return time.Unix(int64(s), 0) }

// String gives RFC 3339 in UTC.
func (s Seconds) String() string { return s.Time().UTC().Format(time.RFC3339) }

// UnmarshalJSON also takes fractions, which clients get from their clocks, and rounds them down.
func (s *Seconds) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		return nil
	}
	number, err := strconv.ParseFloat(string(text), 64)
	if err != nil || !(number >= 0 && number <= float64(MaxSeconds)) {
		return Errorf(BadRequest, "must be Unix seconds from 0 to %d, not %.40s", int64(MaxSeconds), text)
	}
	*s = Seconds(math.Floor(number))
	return nil
}

// Timestamp gives Unix seconds to the millisecond.
func Timestamp(t time.Time) float64 { return float64(t.UnixMilli()) / 1000 }

// Range selects the epochs that start in it. It includes both ends.
type Range struct {
	Start Seconds `json:"start_utc" doc:"first second of the range"`
	End   Seconds `json:"end_utc" doc:"last second of the range"`
}

// Validate refuses a reversed range.
func (r Range) Validate() error {
	if r.End < r.Start {
		return Errorf(BadRequest, "the range is reversed: its end (%s) is before its start (%s)", r.End, r.Start)
	}
	return nil
}

// ErrNoData reports that the range holds no epoch.
func (r Range) ErrNoData() error {
	return Errorf(NoData, "no data: nothing was recorded from %s to %s", r.Start, r.End)
}
