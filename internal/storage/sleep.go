package storage

import (
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"skill/internal/sleep"
)

// SleepEpoch is a stored sleep epoch.
type SleepEpoch struct {
	sleep.Epoch
	Recording RecordingID
}

func insertSleepEpoch(tx *sql.Tx, recording RecordingID, epoch *sleep.Epoch) error {
	row := []any{epoch.Time.UnixMilli(), recording, epoch.Sample, sleep.MeasuresID, epoch.Derivation, epoch.Quality, epoch.Noisy}
	for _, numbers := range []any{epoch.Features[:], epoch.Spectrum[:], epoch.Findings.Background[:], epoch.Findings.Candidates} {
		blob, err := binary.Append([]byte{}, binary.LittleEndian, numbers)
		if err != nil {
			return err
		}
		row = append(row, blob)
	}
	_, err := tx.Exec(sleepTable.insert("INSERT"), row...)
	return err
}

// SleepEpochs lists the sleep epochs of a span that this release's measures made, oldest first.
func (a *Archive) SleepEpochs(ctx context.Context, span Span) ([]SleepEpoch, error) {
	var epochs []SleepEpoch
	err := a.readDays(span, func(db *sql.DB) error {
		return eachRow(ctx, db, func(rows *sql.Rows) error {
			epoch, err := scanSleepEpoch(rows)
			epochs = append(epochs, epoch)
			return err
		}, "SELECT "+sleepTable.columnList()+" FROM sleep_epochs WHERE time_ms BETWEEN ? AND ? AND measures = ? ORDER BY time_ms",
			span.First, span.Last, sleep.MeasuresID)
	})
	return epochs, err
}

func scanSleepEpoch(rows *sql.Rows) (epoch SleepEpoch, err error) {
	var key Key
	var measures string
	var blobs [4][]byte
	err = rows.Scan(&key, &epoch.Recording, &epoch.Sample, &measures, &epoch.Derivation, &epoch.Quality, &epoch.Noisy,
		&blobs[0], &blobs[1], &blobs[2], &blobs[3])
	if err != nil {
		return epoch, err
	}
	epoch.Time = time.UnixMilli(key)
	epoch.Findings.Candidates = make([]sleep.Candidate, len(blobs[3])/binary.Size(sleep.Candidate{}))
	for i, numbers := range []any{epoch.Features[:], epoch.Spectrum[:], epoch.Findings.Background[:], epoch.Findings.Candidates} {
		if _, decodeErr := binary.Decode(blobs[i], binary.LittleEndian, numbers); decodeErr != nil {
			err = errors.Join(err, fmt.Errorf("the sleep epoch at %d: %w", key, decodeErr))
		}
	}
	return epoch, err
}
