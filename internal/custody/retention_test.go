package custody_test

import (
	"context"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"skill/internal/custody"
	"skill/internal/eeg"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
)

const day = 24 * time.Hour

// newRetention keeps 30 days of an archive with a second of signal at each time. The preference was written at `chosen`.
func newRetention(t *testing.T, chosen time.Time, starts ...time.Time) *custody.Retention {
	dir := t.TempDir()
	r := &custody.Retention{
		Archive: archivekit.Open(t, dir), Days: func() int { return 30 }, Log: slog.New(slog.DiscardHandler),
		State: filepath.Join(dir, "retention.json"), Preferences: filepath.Join(dir, "preferences.json"),
	}
	testkit.Check(t, os.WriteFile(r.Preferences, nil, 0o600))
	testkit.Check(t, os.Chtimes(r.Preferences, chosen, chosen))
	for _, start := range starts {
		writer := r.Archive.Record(archivekit.Recording(start.Unix()), true)
		writer.AddBlock(eeg.Block{Samples: [][]float32{make([]float32, 100), make([]float32, 100)}})
		_, err := writer.Flush()
		testkit.Check(t, err)
		testkit.Check(t, writer.Close())
	}
	return r
}

func wantWithRaw(t *testing.T, r *custody.Retention, want int) {
	t.Helper()
	if audit, err := r.Archive.Check(t.Context()); audit.RawChunks != want || err != nil {
		t.Errorf("%d recordings have raw samples, want %d (%v)", audit.RawChunks, want, err)
	}
}

func TestRawSamplesExpireAtTheStartAndDaily(t *testing.T) {
	wantWithRaw(t, newRetention(t, time.Now(), time.Now()), 1) // the codec's shared channels must be made outside the bubble
	synctest.Test(t, func(t *testing.T) {
		now := time.Now()
		r := newRetention(t, now, now.Add(-31*day), now.Add(-29*day-time.Hour), now)
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		go r.Run(ctx)
		synctest.Wait()
		wantWithRaw(t, r, 2)
		time.Sleep(day + time.Minute)
		wantWithRaw(t, r, 1)
	})
}

func TestAWrongClockExpiresNothing(t *testing.T) {
	now := time.Unix(1772409600, 0)
	r := newRetention(t, now, now.Add(-10*day), now)
	for _, years := range []int{10, 10, -50, 0, 1} { // before and after the clock was first believed
		r.Expire(t.Context(), now.AddDate(years, 0, 0))
		wantWithRaw(t, r, 2)
		if warnings := strings.Join(r.Warnings(), ""); strings.Contains(warnings, "config set raw_retention_days 30") != (years > 0) {
			t.Errorf("%d years on: %q", years, warnings)
		}
	}
	// The machine really was off for a year.
	r.Chosen(now.AddDate(1, 0, 0))
	wantWithRaw(t, r, 2)
	r.Expire(t.Context(), now.AddDate(1, 0, 1))
	wantWithRaw(t, r, 0)
}
