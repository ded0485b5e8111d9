package storage_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"skill/internal/eeg"
	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
)

const day = 86400

func admit(*storage.Recording) error { return nil }

// stageThreeDays stages a recording with an epoch and samples on each of three days.
func stageThreeDays(t *testing.T, archive *storage.Archive) *storage.Staged {
	t.Helper()
	staged, err := archive.Stage(archivekit.Recording(midnight-day+100), true)
	testkit.Check(t, err)
	staged.AddMarker(eeg.Marker{Sample: -1e8, Text: "long before"})
	staged.AddMarker(eeg.Marker{Sample: day * 100, Text: "listed early"})
	for i := range int64(3) {
		staged.AddBlock(ramp(i*day*100, 500))
		staged.AddEpoch(archivekit.Epoch(midnight-day+100+i*day, 0, nil))
		testkit.Check(t, staged.Flush())
	}
	staged.AddMarker(eeg.Marker{Sample: 1e9, Text: "long after"})
	return staged
}

func namesIn(t *testing.T, dir string, folders ...string) []string {
	t.Helper()
	var names []string
	for _, folder := range folders {
		entries, err := os.ReadDir(filepath.Join(dir, folder))
		testkit.Check(t, err)
		for _, entry := range entries {
			names = append(names, entry.Name())
		}
	}
	return names
}

func TestACommitReachesEveryDayAndNoOther(t *testing.T) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	staged := stageThreeDays(t, archive)
	if len(archive.Runs()) != 0 {
		t.Error("staged epochs are visible")
	}
	staged.Describe("edf", "abc")
	testkit.Check(t, errors.Join(staged.Commit(t.Context(), admit), staged.Discard()))

	if names := namesIn(t, dir, "embeddings", "staging"); !slices.Equal(names, []string{"20260301.sqlite", "20260302.sqlite", "20260303.sqlite"}) {
		t.Errorf("files %v", names)
	}
	for _, opened := range []*storage.Archive{archive, archivekit.Open(t, dir)} {
		stored := opened.Recordings()
		if len(stored) != 1 || stored[0].FileSHA256 != "abc" || stored[0].End.Unix() != midnight+day+105 {
			t.Fatalf("recordings %+v", stored)
		}
		all, _ := opened.Markers(t.Context(), storage.Always)
		second, _ := opened.Markers(t.Context(), storage.Seconds(midnight+100, midnight+100))
		if epochs, raw := readEpochs(t, opened, storage.Always), readRaw(t, opened, stored[0].ID); len(epochs) != 3 || len(raw) != 1500 || len(all) != 3 || len(second) != 1 {
			t.Errorf("%d epochs, %d samples, %d markers, %d on the second day", len(epochs), len(raw), len(all), len(second))
		}
	}
}

func TestAFailedCommitLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	archivekit.Store(t, archive, archivekit.Epoch(midnight, 0, nil))
	obstacle := filepath.Join(dir, "embeddings", "20260303.sqlite")
	testkit.Check(t, os.Mkdir(obstacle, 0o700))
	staged := stageThreeDays(t, archive)
	testkit.WantError(t, staged.Commit(t.Context(), admit), "20260303")
	testkit.Check(t, errors.Join(staged.Discard(), os.Remove(obstacle)))
	wantOnlyTheLiveEpoch(t, dir, archive)

	abandoned, abandon := context.WithCancel(t.Context())
	abandon()
	staged = stageThreeDays(t, archive)
	testkit.WantError(t, staged.Commit(abandoned, admit), "canceled")
	testkit.Check(t, staged.Discard())
	wantOnlyTheLiveEpoch(t, dir, archive)
	wantOnlyTheLiveEpoch(t, dir, archivekit.Open(t, dir))
}

func TestAnInterruptedCommitIsUndoneAtTheNextStart(t *testing.T) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	archivekit.Store(t, archive, archivekit.Epoch(midnight, 0, nil))
	staged := stageThreeDays(t, archive)
	testkit.Check(t, staged.Commit(t.Context(), admit))
	// This is what a kill leaves after the last day is copied and before the intent is removed.
	intent := fmt.Sprintf(`{"version":1,"recording":%d,"days":[20513,20514,20515]}`, staged.Describe("", "").ID)
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "staging", "import-1.intent.json"), []byte(intent), 0o600))
	wantOnlyTheLiveEpoch(t, dir, archivekit.Open(t, dir))
	testkit.Check(t, staged.Discard())
}

func wantOnlyTheLiveEpoch(t *testing.T, dir string, archive *storage.Archive) {
	t.Helper()
	if names := namesIn(t, dir, "embeddings", "staging"); !slices.Equal(names, []string{"20260302.sqlite"}) {
		t.Errorf("files %v", names)
	}
	markers, _ := archive.Markers(t.Context(), storage.Always)
	if epochs := readEpochs(t, archive, storage.Always); len(epochs) != 1 || len(archive.Recordings()) != 1 || len(markers) != 0 {
		t.Errorf("%d epochs, %d recordings, %d markers", len(epochs), len(archive.Recordings()), len(markers))
	}
}

func TestStartUpRemovesOnlyItsOwnStagingFiles(t *testing.T) {
	dir := t.TempDir()
	testkit.Check(t, os.MkdirAll(filepath.Join(dir, "staging", "photos"), 0o700))
	for _, name := range []string{"2026.sqlite", "import-7.sqlite", ".import-7.intent.json.123.partial"} {
		testkit.Check(t, os.WriteFile(filepath.Join(dir, "staging", name), nil, 0o600))
	}
	archivekit.Open(t, dir)
	if names := namesIn(t, dir, "staging"); !slices.Equal(names, []string{"2026.sqlite", "photos"}) {
		t.Errorf("files %v", names)
	}
}

func TestOverlapIsOfSignalNotOfDropouts(t *testing.T) {
	archive := archivekit.Open(t, t.TempDir())
	stage := func(start int64, stretches ...int64) *storage.Staged {
		staged, err := archive.Stage(archivekit.Recording(start), false)
		testkit.Check(t, err)
		t.Cleanup(func() { _ = staged.Discard() })
		for _, second := range stretches {
			staged.AddBlock(ramp(second*100, 800))
			staged.AddEpoch(archivekit.Epoch(start+second, 0, nil))
		}
		return staged
	}
	testkit.Check(t, stage(midnight, 0, 400*day).Commit(t.Context(), admit))
	for start, want := range map[int64]bool{-8: false, -7: true, 4: true, 5: false, day: false, 400*day + 7: true, 400*day + 8: false} {
		if overlapped, err := stage(midnight+start, 0).Overlapped(); err != nil || (overlapped != nil) != want {
			t.Errorf("8 s from %d s: overlapped %v (%v)", start, overlapped, err)
		}
	}
}
