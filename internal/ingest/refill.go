package ingest

import (
	"context"
	"errors"

	"skill/internal/storage"
)

// refill gives a stored import the parts back that were deleted or lost, and reports whether that answers the import.
func (j *importJob) refill(ctx context.Context, staged *storage.Staged, candidate, stored storage.Recording) (done bool, err error) {
	held := 0
	for _, run := range j.Archive.Runs() {
		if run.Recording == stored.ID {
			held += run.Epochs
		}
	}
	// With fewer streams, the new epochs would lack their metrics, and the recording would pass for whole.
	if !stored.Trimmed && held >= j.reply.Epochs || hasMoreStreams(candidate, stored) || hasMoreStreams(stored, candidate) {
		return false, nil
	}
	errDryRun := errors.New("dry run")
	err = staged.Refill(ctx, stored.ID, func(overlapped *storage.Recording) error {
		if overlapped == nil && j.params.DryRun {
			return errDryRun
		}
		return refuseOverlap(candidate, overlapped)
	})
	if errors.Is(err, storage.ErrNotTheSame) {
		return false, nil
	}
	j.reply.RecordingID = int64(stored.ID)
	j.warnf("a part of this file was still stored; only the rest is added")
	if errors.Is(err, errDryRun) {
		return true, nil
	}
	j.Stored(candidate.Span())
	return true, err
}
