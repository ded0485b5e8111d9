package nights

import (
	"context"
	"fmt"
	"time"

	"skill/internal/protocol"
	"skill/internal/storage"
)

// nearby is how far from a night other sleep may be a part of it that a long break cut off.
const nearby = 4 * time.Hour

// lastNight is the newest night, or else the longest nap, whose middle lies in the last 24 hours or after yesterday's noon.
func (r *Reporter) lastNight(ctx context.Context, now time.Time) (period, error) {
	year, month, day := now.Date()
	since := time.Date(year, month, day-1, 12, 0, 0, 0, now.Location())
	if dayAgo := now.Add(-24 * time.Hour); dayAgo.Before(since) {
		since = dayAgo
	}
	var best period
	searched := storage.Span{First: since.UnixMilli(), Last: now.UnixMilli()}
	err := r.eachPeriod(ctx, searched, func(p period) bool {
		if p.middle.After(since) && p.Start <= protocol.SecondsOf(now) && p.sleepRows > best.sleepRows {
			best = p
		}
		return best.sleepRows < nightRows
	})
	switch {
	case err != nil:
		return best, err
	case best.sleepRows == 0:
		return best, r.whyNoSleep(ctx, since, now)
	case best.sleepRows < nightRows:
		best.notes = append(best.notes, "No night was found, so this is the longest nap since yesterday.")
	}
	const reach = protocol.Seconds(nearby / time.Second)
	around, err := r.rowsIn(ctx, protocol.Range{Start: best.Start - reach, End: best.End + reach}, upToDate)
	if other := around.count(row.asleep) - around.between(int64(best.Start)*1000, int64(best.End)*1000).count(row.asleep); other >= minSleepRows {
		best.notes = append(best.notes, fmt.Sprintf(
			"Another %d min of sleep, beyond a break of over two hours, are left out. Take them in with --start and --end.", other/rowsPerMinute))
	}
	return best, err
}

// whyNoSleep tells a night without a recording from one that could not be scored.
func (r *Reporter) whyNoSleep(ctx context.Context, since, now time.Time) error {
	var recorded rows
	for _, b := range r.blocks() {
		for _, session := range b.sessions {
			span := storage.Span{First: max(session.First, since.UnixMilli()), Last: min(session.Last, now.UnixMilli())}
			if span.First > span.Last {
				continue
			}
			part, err := r.rowsOf(ctx, []block{b}, span, upToDate)
			if err != nil {
				return err
			}
			recorded = append(recorded, part...)
		}
	}
	cause := ""
	if lost := len(recorded) - recorded.count(row.scored); lost >= minSleepRows {
		cause = fmt.Sprintf("; %d of the %d min on record had no usable signal, so check the headset's fit",
			lost/rowsPerMinute, len(recorded)/rowsPerMinute)
	}
	return protocol.Errorf(protocol.NoData, "no sleep was recorded since %s%s", since.Format("2006-01-02 15:04"), cause)
}
