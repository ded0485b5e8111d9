package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
)

// OpenCopy opens a folder of a Snapshot's files as the source of a Restore, once each has passed
// SQLite's own check. It upgrades them in place. Errors name a file as Snapshot did.
func OpenCopy(ctx context.Context, dir string, names []string) (*Archive, error) {
	for _, name := range names {
		kind := dayFormat
		if name == labelsFile {
			kind = labelFormat
		}
		if err := withDatabase(filepath.Join(dir, name), func(db *sql.DB) error { return kind.verify(ctx, db) }); err != nil {
			return nil, inFile(name, err)
		}
	}
	return Open(dir)
}

// Restoration is what a Restore did.
type Restoration struct {
	Tally
	// Twins are the copy's recordings that the archive has under another id, as after importing the same file.
	Twins []Recording
	// Overlaps are its recordings whose time another recording has taken.
	Overlaps []Overlap
}

// Overlap is two recordings with EEG at the same time.
type Overlap struct{ Wanted, Stored Recording }

// ErrOverlap marks a Restore that changed nothing because of its Overlaps.
var ErrOverlap = errors.New("recordings overlap")

// Restore adds the rows and labels of a copy that the archive lacks, and changes none that
// it has. Each day is one transaction; running it again completes one that was cut short.
func (a *Archive) Restore(ctx context.Context, from *Archive, skipOverlaps bool) (done Restoration, err error) {
	a.committing.Lock()
	defer a.committing.Unlock()
	if err := a.finishDeletion(); err != nil {
		return done, err
	}
	wanted := a.admitCopies(from, &done)
	if len(done.Overlaps) > 0 && !skipOverlaps {
		return done, ErrOverlap
	}
	gained := map[RecordingID]bool{}
	for _, day := range from.inventory.daysIn(Always) {
		if err == nil {
			err = errors.Join(a.restoreDay(from, day, wanted, &done.Tally, gained), ctx.Err())
		}
	}
	done.Recordings = slices.DeleteFunc(from.Recordings(), func(r Recording) bool { return !gained[r.ID] })
	if len(gained) > 0 {
		days := slices.Concat(a.daysOf(done.Recordings), from.daysOf(done.Recordings))
		slices.Sort(days)
		err = errors.Join(err, a.reload(slices.Compact(days), slices.Collect(maps.Keys(gained))))
	}
	if err == nil {
		done.Labels, err = a.restoreLabels(ctx, from, done)
	}
	return done, err
}

// admitCopies gives the copy's recordings that have a place in the archive, and notes the others.
func (a *Archive) admitCopies(from *Archive, done *Restoration) map[RecordingID]bool {
	wanted := map[RecordingID]bool{}
	// Recordings that are in both were side by side before, unless one has since regained a deleted part.
	unlike := slices.DeleteFunc(a.Recordings(), func(r Recording) bool {
		copied := from.Recording(r.ID)
		return copied.ID != 0 && (!copied.Trimmed || slices.Equal(from.coverageOf(copied), a.coverageOf(r)))
	})
	for _, candidate := range from.Recordings() {
		others := slices.DeleteFunc(slices.Clone(unlike), func(r Recording) bool { return r.ID == candidate.ID })
		stored := a.firstCovering(others, candidate, func() []Span { return from.coverageOf(candidate) })
		switch {
		case stored == nil:
			wanted[candidate.ID] = true
		case areTwins(candidate, *stored):
			done.Twins = append(done.Twins, candidate)
		default:
			done.Overlaps = append(done.Overlaps, Overlap{candidate, *stored})
		}
	}
	return wanted
}

func areTwins(copied, stored Recording) bool {
	return copied.FileSHA256 != "" && copied.FileSHA256 == stored.FileSHA256 && copied.Start.UnixMicro() == stored.Start.UnixMicro() && !stored.Trimmed
}

func (a *Archive) restoreDay(from *Archive, day Day, wanted map[RecordingID]bool, tally *Tally, gained map[RecordingID]bool) error {
	var recordings []Recording
	source, err := filepath.Abs(from.dayPath(day))
	if err == nil {
		err = withDatabase(source, func(db *sql.DB) (err error) {
			recordings, err = readRecordings(db)
			return err
		})
	}
	if recordings = slices.DeleteFunc(recordings, func(r Recording) bool { return !wanted[r.ID] }); err != nil || len(recordings) == 0 {
		return err
	}
	a.writing.Lock()
	defer a.writing.Unlock()
	db, err := a.openToRestore(day)
	if err != nil {
		return err
	}
	defer db.Close()
	if _, err := db.Exec("ATTACH ? AS staged", source); err != nil {
		return err
	}
	err = transact(db, func(tx *sql.Tx) error {
		for _, recording := range recordings {
			changed, err := mergeRecording(tx, recording, tally)
			if err != nil {
				return err
			}
			if changed {
				gained[recording.ID] = true
			}
		}
		return nil
	})
	if err == nil {
		a.inventory.noteDay(day)
	} else if isDamaged(err) {
		err = fmt.Errorf("%w; restore again to write that day afresh", a.noteDamage(day, err))
	}
	return err
}

// openToRestore opens a day file, or a fresh one in place of one that is damaged or gone. The caller holds a.writing.
func (a *Archive) openToRestore(day Day) (*sql.DB, error) {
	path := a.dayPath(day)
	if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) {
		a.inventory.dropDay(day, true)
	}
	if !a.inventory.isDamaged(day) {
		if db, err := openDay(path); !isDamaged(err) {
			return db, err
		}
	}
	_ = a.releaseLive() // closing a damaged file may fail, and the file is left behind
	if err := a.setAside(day); err != nil {
		return nil, err
	}
	return openDay(path)
}

func (v *inventory) noteDay(day Day) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if _, known := v.days[day]; !known {
		v.days[day] = nil
	}
}
