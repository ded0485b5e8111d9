package replay_test

import (
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"

	"skill/internal/acquire/acquiretest"
	"skill/internal/acquire/replay"
	"skill/internal/eeg"
	"skill/internal/testkit"
)

func TestConformance(t *testing.T) {
	path := filepath.Join(t.TempDir(), "night.edf")
	testkit.Check(t, os.WriteFile(path, gappedFile(), 0o600))
	synctest.Test(t, func(t *testing.T) {
		acquiretest.Run(t, acquiretest.Harness{
			Source:    replay.New(path),
			Want:      func(_ eeg.Stream, _ int, sample int64) (float32, bool) { return float32(sample), true },
			Tolerance: 0.1, // EDF rounds to 16 bits
		})
	})
}
