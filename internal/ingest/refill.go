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
	if candidate.HasMoreStreams(stored) || stored.HasMoreStreams(candidate) {
		return false, nil
	}
	if !stored.Trimmed && held >= j.reply.Epochs {
		if lacking, err := j.lacksRaw(ctx, candidate, stored); !lacking {
			return err != nil, err
		}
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

// lacksRaw reports whether raw samples have expired or were never stored, and would be kept now.
func (j *importJob) lacksRaw(ctx context.Context, candidate, stored storage.Recording) (bool, error) {
	if !j.KeepRaw || candidate.AppBands || stored.Start.Before(j.RawSince) {
		return false, nil
	}
	held, err := j.Archive.Survey(ctx, storage.Selection{Recording: stored.ID, KeepLabels: true})
	return err == nil && held.RawSamples < j.reply.Samples, err
}
