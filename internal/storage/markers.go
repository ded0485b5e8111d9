package storage

import (
	"context"
	"database/sql"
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
	err := a.readDays(span, func(db *sql.DB) error {
		return eachRow(ctx, db, func(rows *sql.Rows) error {
			var marker Marker
			var millis, durationMicros int64
			err := rows.Scan(&millis, &marker.Sample, &durationMicros, &marker.Text)
			marker.Time, marker.Duration = time.UnixMilli(millis), time.Duration(durationMicros)*time.Microsecond
			markers = append(markers, marker)
			return err
		}, "SELECT time_ms, sample, duration_us, text FROM markers WHERE time_ms BETWEEN ? AND ? ORDER BY time_ms, rowid", span.First, span.Last)
	})
	return markers, err
}
