package acquire

import (
	"context"
	"time"
)

// SleepUntil waits for an absolute time, so that a paced source never drifts.
// It returns the context's error if that ends first, or has already ended.
func SleepUntil(ctx context.Context, due time.Time) error {
	wait := time.Until(due)
	if wait <= 0 {
		return ctx.Err()
	}
	timer := time.NewTimer(wait)
	defer timer.Stop()
	select {
	case <-timer.C:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
