package storage_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
)

// snapshot calls meanwhile after each file.
func snapshot(t *testing.T, archive *storage.Archive, meanwhile func()) (*storage.Archive, error) {
	t.Helper()
	dir := t.TempDir()
	testkit.Check(t, os.Mkdir(filepath.Join(dir, "embeddings"), 0o700))
	var names []string
	err := archive.Snapshot(t.Context(), func(name, path string) error {
		names = append(names, name)
		meanwhile()
		return os.Rename(path, filepath.Join(dir, name))
	})
	if err != nil {
		return nil, err
	}
	copied, err := storage.OpenCopy(t.Context(), dir, names)
	testkit.Check(t, err)
	t.Cleanup(func() { _ = copied.Close() })
	return copied, nil
}

func backUp(t *testing.T, archive *storage.Archive) *storage.Archive {
	t.Helper()
	copied, err := snapshot(t, archive, func() {})
	testkit.Check(t, err)
	return copied
}

func restore(t *testing.T, archive, from *storage.Archive) storage.Restoration {
	t.Helper()
	done, err := archive.Restore(t.Context(), from, false)
	testkit.Check(t, err)
	return done
}

func TestASnapshotHoldsNoPartOfALaterImport(t *testing.T) {
	archive := archivekit.Open(t, t.TempDir())
	importRamp(t, archive, midnight-600, 10)
	importRamp(t, archive, midnight+600, 10)
	want, files := holdingsOf(t, archive), 0
	copied, err := snapshot(t, archive, func() {
		if files++; files == 2 { // between the two days
			importRamp(t, archive, midnight-10, 20)
		}
	})
	testkit.Check(t, err)
	wantHoldings(t, copied, want)

	if _, err := snapshot(t, archive, func() { remove(t, archive, midnight, midnight+5) }); !errors.Is(err, storage.ErrChanged) {
		t.Errorf("with a deletion meanwhile: %v", err)
	}
}

func TestBackupsOfALiveRecordingMergeInAnyOrder(t *testing.T) {
	archive := archivekit.Open(t, t.TempDir())
	writer := archive.Record(archivekit.Recording(midnight-20), true)
	defer writer.Close()
	var backups []*storage.Archive
	for _, seconds := range [][2]int64{{0, 13}, {13, 47}} {
		fill(writer.Buffer, midnight-20, seconds[0], seconds[1])
		_, err := writer.Flush()
		testkit.Check(t, err)
		addLabel(t, archive, "twice the same", midnight, midnight)
		backups = append(backups, backUp(t, archive))
	}
	want := holdingsOf(t, archive)
	for _, order := range [][2]int{{0, 1}, {1, 0}} {
		fresh := archivekit.Open(t, t.TempDir())
		restore(t, fresh, backups[order[0]])
		restore(t, fresh, backups[order[1]])
		wantHoldings(t, fresh, want)
		wantHealthy(t, fresh)
	}
	for _, backup := range backups {
		if done := restore(t, archive, backup); !done.IsEmpty() {
			t.Errorf("its own backup added %+v", done)
		}
	}
	wantHoldings(t, archive, want)
}

func TestRestoringLosesNothingThatIsThere(t *testing.T) {
	old, archive := archivekit.Open(t, t.TempDir()), archivekit.Open(t, t.TempDir())
	for _, start := range []int64{midnight, midnight + 600, midnight + 1200} {
		importRamp(t, old, start, 20)
	}
	addLabel(t, old, "theirs", midnight, midnight+5)
	addLabel(t, old, "also theirs", midnight, midnight+5)
	importRamp(t, archive, midnight, 20)     // the same file
	importRamp(t, archive, midnight+610, 20) // in the way
	addLabel(t, archive, "ours", midnight, midnight+5)
	backup, before := backUp(t, old), holdingsOf(t, archive)

	if done, err := archive.Restore(t.Context(), backup, false); !errors.Is(err, storage.ErrOverlap) || len(done.Overlaps) != 1 {
		t.Errorf("%+v (%v)", done, err)
	}
	wantHoldings(t, archive, before)
	for _, want := range [][2]int{{4, 2}, {0, 0}} {
		if done, err := archive.Restore(t.Context(), backup, true); err != nil || [2]int{done.Epochs, done.Labels} != want || len(done.Twins) != 1 {
			t.Errorf("%+v (%v)", done, err)
		}
	}
	labels := ""
	for _, label := range holdingsOf(t, archive).Labels {
		labels += fmt.Sprintf("%d %s; ", label.ID, label.Text)
	}
	if labels != "3 theirs; 2 also theirs; 1 ours; " {
		t.Error(labels)
	}
}

func TestARestorationPutsNoRecordingOnOneThatWasMadeWhole(t *testing.T) {
	archive := archivekit.Open(t, t.TempDir())
	importRamp(t, archive, midnight, 400)
	whole := backUp(t, archive)
	remove(t, archive, midnight+20, midnight+380)
	inTheHole := importRamp(t, archive, midnight+200, 10)
	both := backUp(t, archive)
	if done := restore(t, archive, both); !done.IsEmpty() {
		t.Errorf("its own backup added %+v", done)
	}
	_, err := archive.Delete(t.Context(), storage.Selection{Recording: inTheHole})
	testkit.Check(t, err)
	restore(t, archive, whole)
	if done, err := archive.Restore(t.Context(), both, false); !errors.Is(err, storage.ErrOverlap) {
		t.Errorf("restored %+v, with %v", done, err)
	}
}

func TestAHalfRestoredImportDoesNotPassForWhole(t *testing.T) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	id := importRamp(t, archive, midnight-30, 60)
	whole := backUp(t, archive)
	remove(t, archive, midnight-10, midnight+10)
	secondDay := filepath.Join(dir, "embeddings", "20260302.sqlite")
	execute(t, secondDay, "CREATE TRIGGER refuse BEFORE INSERT ON epochs BEGIN SELECT raise(ABORT, 'disk full'); END")
	if _, err := archive.Restore(t.Context(), whole, false); err == nil || !archive.Recording(id).Trimmed {
		t.Errorf("it passes for whole, after %v", err)
	}
	execute(t, secondDay, "DROP TRIGGER refuse")
	if restore(t, archive, whole); archive.Recording(id).Trimmed {
		t.Error("it is whole, and passes for partly deleted")
	}
}
