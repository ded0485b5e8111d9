package storage

import (
	"context"
	"database/sql"
	"slices"
	"time"

	"skill/internal/eeg"
)

// Marker is a stored marker.
type Marker struct {
	eeg.Marker
	Time time.Time
	// Recording is set in markers that were read.
	Recording RecordingID
}

func insertMarker(tx *sql.Tx, recording RecordingID, marker Marker) error {
	_, err := tx.Exec(markerTable.insert("INSERT"), marker.Time.UnixMilli(), recording, marker.Sample, marker.Duration.Microseconds(), marker.Text)
	return err
}

// Markers lists the markers of a span, oldest first.
func (a *Archive) Markers(ctx context.Context, span Span) ([]Marker, error) {
	var markers []Marker
	err := a.readDays(a.markerFiles(span), func(db *sql.DB) error {
		return eachRow(ctx, db, func(rows *sql.Rows) error {
			var marker Marker
			var millis, durationMicros int64
			err := rows.Scan(&millis, &marker.Recording, &marker.Sample, &durationMicros, &marker.Text)
			marker.Time, marker.Duration = time.UnixMilli(millis), time.Duration(durationMicros)*time.Microsecond
			markers = append(markers, marker)
			return err
		}, "SELECT time_ms, recording_id, sample, duration_us, text FROM markers WHERE time_ms BETWEEN ? AND ? ORDER BY rowid", span.First, span.Last)
	})
	slices.SortStableFunc(markers, func(x, y Marker) int { return x.Time.Compare(y.Time) })
	return markers, err
}

// Reaches reports whether a marker at that sample lies within a day of the EEG so far. One further
// off would be found by no query or deletion, and its time may overflow.
func (w *Writer) Reaches(sample int64) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	seconds := float64(sample) / w.recording.Streams[eeg.EEG].Rate
	length := w.recording.End.Sub(w.recording.Start) - w.skews[eeg.EEG]
	return seconds >= -dayMillis/1000 && seconds <= length.Seconds()+dayMillis/1000
}

// markerFiles widens a span to the days that may hold its markers. One that came before its samples is
// filed with the samples of that moment, and a file may list all of its markers first.
func (a *Archive) markerFiles(span Span) Span {
	files := Span{span.First - dayMillis, min(span.Last, Always.Last-dayMillis) + dayMillis}
	for _, recording := range a.Recordings() {
		if recording.FileFormat != "" && recording.Span().Overlaps(span) {
			files.First = min(files.First, recording.Span().First)
		}
	}
	return files
}

// EachMarker visits the markers of a span, oldest first, and holds those of one day at a time.
func (a *Archive) EachMarker(ctx context.Context, span Span, visit func(Marker) error) error {
	days := a.inventory.daysIn(a.markerFiles(span))
	for i, day := range days {
		page := span
		if i < len(days)-1 {
			page.Last = min(span.Last, day.Span().Last)
		}
		if page.First > page.Last {
			continue
		}
		markers, err := a.Markers(ctx, page)
		for j := 0; j < len(markers) && err == nil; j++ {
			err = visit(markers[j])
		}
		if err != nil {
			return err
		}
		span.First = page.Last + 1
	}
	return nil
}
