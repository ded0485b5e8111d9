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
}

func insertMarker(tx *sql.Tx, recording RecordingID, marker Marker) error {
	_, err := tx.Exec(markerTable.insert("INSERT"), marker.Time.UnixMilli(), recording, marker.Sample, marker.Duration.Microseconds(), marker.Text)
	return err
}

// Markers lists the markers of a span, oldest first.
func (a *Archive) Markers(ctx context.Context, span Span) ([]Marker, error) {
	var markers []Marker
	// A marker that came before its samples is filed with the samples of that moment.
	err := a.readDays(Span{span.First - dayMillis, span.Last}, func(db *sql.DB) error {
		return eachRow(ctx, db, func(rows *sql.Rows) error {
			var marker Marker
			var millis, durationMicros int64
			err := rows.Scan(&millis, &marker.Sample, &durationMicros, &marker.Text)
			marker.Time, marker.Duration = time.UnixMilli(millis), time.Duration(durationMicros)*time.Microsecond
			markers = append(markers, marker)
			return err
		}, "SELECT time_ms, sample, duration_us, text FROM markers WHERE time_ms BETWEEN ? AND ? ORDER BY rowid", span.First, span.Last)
	})
	slices.SortStableFunc(markers, func(x, y Marker) int { return x.Time.Compare(y.Time) })
	return markers, err
}
