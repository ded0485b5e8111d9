package storage

import (
	"context"
	"database/sql"
	"errors"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

// dayName gives a day file's place in the data folder, with forward slashes.
func dayName(day Day) string { return path.Join(dayFolder, day.String()+daySuffix) }

func dayNamed(name string) (Day, bool) {
	day, isDay := parseDay(strings.TrimSuffix(path.Base(name), daySuffix))
	return day, isDay && day >= 0 && name == dayName(day)
}

// IsFileName reports whether a path with forward slashes names one of an archive's databases.
func IsFileName(name string) bool {
	_, isDay := dayNamed(name)
	return isDay || name == labelsFile
}

// ErrChanged marks a snapshot that would have been part old and part new.
var ErrChanged = errors.New("data was deleted, replaced or restored meanwhile")

// Snapshot hands keep a copy of each database, under its name in the data folder. A copy lasts
// for that call. Together they hold the recordings that were stored at the start, and
// no others: each import whole, and a live recording as far as it had come. Nothing waits for keep.
func (a *Archive) Snapshot(ctx context.Context, keep func(name, copyPath string) error) error {
	scratch, err := a.NewScratchDir()
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	copyPath := filepath.Join(scratch, "copy"+daySuffix)
	hand := func(name string) error { return errors.Join(keep(name, copyPath), removeDatabase(copyPath)) }

	a.committing.Lock()
	if err = a.finishDeletion(); err == nil {
		err = copyDatabase(ctx, a.labels, copyPath)
	}
	revision, recordings, days := a.Revision(), a.extents(), a.inventory.daysIn(Always)
	a.committing.Unlock()
	if err == nil {
		err = hand(labelsFile)
	}
	for i := 0; i < len(days) && err == nil; i++ {
		var copied bool
		if copied, err = a.copyDay(ctx, days[i], copyPath, recordings); copied {
			err = hand(dayName(days[i]))
		}
	}
	a.committing.Lock() // a deletion that is under way has not yet changed the revision
	defer a.committing.Unlock()
	if err == nil && a.Revision() != revision {
		return ErrChanged
	}
	return err
}

func copyDatabase(ctx context.Context, db *sql.DB, to string) error {
	absolute, err := filepath.Abs(to)
	if err == nil {
		_, err = db.ExecContext(ctx, "VACUUM INTO ?", absolute)
	}
	return err
}

// copyDay copies what a day file holds of some recordings. A damaged file is left out, with a warning.
func (a *Archive) copyDay(ctx context.Context, day Day, to string, wanted map[RecordingID]Span) (copied bool, err error) {
	present := map[RecordingID]bool{}
	a.committing.Lock()
	err = a.readDay(day, func(db *sql.DB) error { return copyDatabase(ctx, db, to) })
	a.committing.Unlock()
	if _, statErr := os.Stat(to); errors.Is(err, ErrDamaged) || err == nil && statErr != nil {
		return false, removeDatabase(to)
	}
	if err == nil {
		err = withDatabase(to, func(db *sql.DB) error {
			recordings, err := readRecordings(db)
			for _, recording := range recordings {
				_, present[recording.ID] = wanted[recording.ID]
			}
			return err
		})
	}
	for _, id := range slices.Sorted(maps.Keys(present)) {
		if !present[id] && err == nil {
			_, err = deleteRecording(to, id)
		}
	}
	return err == nil, err
}

// withDatabase reads a file that exists, and cannot change it.
func withDatabase(path string, read func(*sql.DB) error) error {
	db, err := connect(path, mustExist, "_pragma=query_only(ON)")
	if err != nil {
		return err
	}
	defer db.Close()
	return read(db)
}
