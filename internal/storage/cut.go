package storage

import (
	"context"
	"database/sql"
	"slices"
	"sort"
	"time"

	"skill/internal/eeg"
	"skill/internal/sleep"
)

// cut is the time that a deletion takes out of one recording.
type cut struct {
	Recording RecordingID `json:"recording"`
	Span      Span        `json:"span"`
}

// entirely also spans the markers that a file puts before 1970.
var entirely = Span{-1 << 62, 1 << 62}

// startsOf gives the times at which a table's rows start, if they hold any of the span.
func startsOf(t table, span Span) Span {
	switch t.name {
	case epochTable.name:
		span.First -= eeg.EpochDuration.Milliseconds() - 1
	case sleepTable.name:
		span.First -= sleep.EpochSeconds*1000 - 1
	}
	return span
}

// wholeRowTables are those whose rows go or stay whole.
var wholeRowTables = []table{epochTable, sleepTable, markerTable, gapTable}

func (c cut) rowsOf(t table) (clause string, args []any) {
	starts := startsOf(t, c.Span)
	return " FROM " + t.name + " WHERE recording_id = ? AND time_ms BETWEEN ? AND ?", []any{c.Recording, starts.First, starts.Last}
}

// count adds what the cut would take from a day file to a tally, and reports whether that is anything.
func (c cut) count(ctx context.Context, db *sql.DB, recording Recording, tally *Tally) (found bool, err error) {
	for _, t := range wholeRowTables {
		var rows int
		clause, args := c.rowsOf(t)
		if err := db.QueryRowContext(ctx, "SELECT count(*)"+clause, args...).Scan(&rows); err != nil {
			return false, err
		}
		tally.addRows(t, rows)
		found = found || rows > 0
	}
	chunks, err := listChunks(ctx, db, "main", c.Recording)
	for _, chunk := range chunks {
		inside := chunk.within(recording.Recording, c.Span)
		if found = found || inside.len() > 0; chunk.stream == eeg.EEG {
			tally.RawSamples += inside.len()
		}
	}
	return found, err
}

// apply takes the cut out of a day file, and reports whether any row went. Applying it again changes nothing.
func (c cut) apply(tx *sql.Tx, recording Recording) (changed bool, err error) {
	for _, t := range wholeRowTables {
		clause, args := c.rowsOf(t)
		rows, err := affected(tx.Exec("DELETE"+clause, args...))
		if err != nil {
			return false, err
		}
		changed = changed || rows > 0
	}
	chunks, err := listChunks(context.Background(), tx, "main", c.Recording)
	if err != nil {
		return false, err
	}
	for _, chunk := range chunks {
		if inside := chunk.within(recording.Recording, c.Span); inside.len() > 0 {
			if err := chunk.remove(tx, recording, inside); err != nil {
				return false, err
			}
			changed = true
		}
	}
	dropped, err := c.settle(tx, recording)
	return changed || dropped, err
}

// settle marks the recording as trimmed, and drops it from a day file that has none of its signal left.
func (c cut) settle(tx *sql.Tx, recording Recording) (dropped bool, err error) {
	span, end := recording.Span(), recording.End.UnixMicro()
	if c.Span.Contains(span.Last) {
		end = max(span.First, c.Span.First) * 1000
	}
	if _, err := tx.Exec("UPDATE recordings SET trimmed = 1, end_us = max(start_us, min(end_us, ?)) WHERE id = ?", end, c.Recording); err != nil {
		return false, err
	}
	var left bool
	err = tx.QueryRow(`SELECT EXISTS (SELECT 1 FROM epochs WHERE recording_id = ?1) OR EXISTS (SELECT 1 FROM raw WHERE recording_id = ?1)
		OR EXISTS (SELECT 1 FROM sleep_epochs WHERE recording_id = ?1)
		OR EXISTS (SELECT 1 FROM markers WHERE recording_id = ?1 AND time_ms BETWEEN ?2 AND ?3)`, c.Recording, span.First, span.Last).Scan(&left)
	if err != nil || left {
		return false, err
	}
	for _, t := range rowTables {
		if _, err := tx.Exec("DELETE FROM "+t.name+" WHERE recording_id = ?", c.Recording); err != nil {
			return false, err
		}
	}
	rows, err := affected(tx.Exec("DELETE FROM recordings WHERE id = ?", c.Recording))
	return rows > 0, err
}

func affected(result sql.Result, err error) (int, error) {
	if err != nil {
		return 0, err
	}
	rows, err := result.RowsAffected()
	return int(rows), err
}

// samplesWithin gives those of a run of samples whose true time lies in a span.
func samplesWithin(recording eeg.Recording, stream eeg.Stream, run samples, skew time.Duration, span Span) samples {
	firstAfter := func(key Key) int64 {
		return run.from + int64(sort.Search(int(run.len()), func(i int) bool {
			return recording.SampleTime(stream, run.from+int64(i)).Add(skew).UnixMilli() > key
		}))
	}
	return samples{firstAfter(span.First - 1), firstAfter(span.Last)}
}

// leaveOut takes a span out of rows that are not yet written.
func (t *batch) leaveOut(recording eeg.Recording, span Span) {
	holds := func(rows table, start time.Time) bool { return startsOf(rows, span).Contains(start.UnixMilli()) }
	t.epochs = slices.DeleteFunc(t.epochs, func(epoch eeg.Epoch) bool { return holds(epochTable, epoch.Time) })
	t.sleep = slices.DeleteFunc(t.sleep, func(epoch sleep.Epoch) bool { return holds(sleepTable, epoch.Time) })
	t.markers = slices.DeleteFunc(t.markers, func(marker Marker) bool { return holds(markerTable, marker.Time) })
	t.gaps = slices.DeleteFunc(t.gaps, func(gap timedGap) bool { return holds(gapTable, gap.time) })
	var kept []eeg.Block
	for _, chunk := range t.chunks {
		all := samples{chunk.First, chunk.End()}
		for _, piece := range all.without(samplesWithin(recording, chunk.Stream, all, chunk.Skew, span)) {
			kept = append(kept, piece.of(chunk))
		}
	}
	t.chunks = kept
}

func (t *batch) isEmpty() bool {
	return len(t.epochs)+len(t.sleep)+len(t.chunks)+len(t.markers)+len(t.gaps) == 0
}
