package daemon

import (
	"context"
	"log/slog"
	"time"
)

// A device may fill a burst of lines, and then one an interval.
const (
	logBurst    = 20
	logInterval = 10 * time.Minute
)

// quietLog keeps a device that is off, or that comes and goes all day, from flooding the log. One goroutine uses it.
type quietLog struct {
	log *slog.Logger
	// said holds the reasons that were logged since the last recording began.
	said map[string]bool
	// busyUntil is when the lines so far will have been earned.
	busyUntil time.Time
	skipped   int
}

func newQuietLog(log *slog.Logger) *quietLog { return &quietLog{log: log, said: map[string]bool{}} }

func (q *quietLog) recording(args ...any) {
	clear(q.said)
	q.write(slog.LevelInfo, "recording", args...)
}

func (q *quietLog) infoOnce(message string, reason error) { q.once(slog.LevelInfo, message, reason) }

func (q *quietLog) warnOnce(message string, reason error) { q.once(slog.LevelWarn, message, reason) }

func (q *quietLog) once(level slog.Level, message string, reason error) {
	if text := reason.Error(); !q.said[text] && q.write(level, message, "reason", text) {
		if len(q.said) == logBurst { // reasons that never repeat must not pile up
			clear(q.said)
		}
		q.said[text] = true
	}
}

func (q *quietLog) write(level slog.Level, message string, args ...any) bool {
	now := time.Now()
	if q.busyUntil.Before(now) {
		q.busyUntil = now
	}
	if q.busyUntil.Sub(now) > (logBurst-1)*logInterval {
		q.skipped++
		return false
	}
	if q.skipped > 0 {
		args = append(args, "lines_left_out", q.skipped)
	}
	q.busyUntil, q.skipped = q.busyUntil.Add(logInterval), 0
	q.log.Log(context.Background(), level, message, args...)
	return true
}
