package storage

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"time"

	"skill/internal/atomicfile"
)

// shrinkDay runs a transaction that takes rows from a day file. If that
// reports a change, the file is scrubbed, or removed if nothing is left in it.
func (a *Archive) shrinkDay(day Day, work func(*sql.Tx) (changed bool, err error)) error {
	a.writing.Lock()
	defer a.writing.Unlock()
	if len(a.inventory.daysIn(day.Span())) == 0 {
		return nil
	}
	path := a.dayPath(day)
	db, err := connect(path, mustExist, durable)
	if err != nil {
		return err
	}
	defer db.Close()
	var changed, empty bool
	err = transact(db, func(tx *sql.Tx) (err error) {
		if changed, err = work(tx); err != nil {
			return err
		}
		return tx.QueryRow("SELECT NOT EXISTS (SELECT 1 FROM recordings UNION ALL SELECT 1 FROM epochs UNION ALL SELECT 1 FROM raw)").Scan(&empty)
	})
	if err != nil || !changed {
		return a.noteDamage(day, inFile(path, err))
	}
	if !empty || !a.inventory.retire(day) {
		return inFile(path, scrub(db))
	}
	// Closing the last connection folds the WAL in, so that a kill leaves no file with the old rows.
	if err := errors.Join(a.releaseLive(), db.Close()); err != nil {
		return inFile(path, err)
	}
	return errors.Join(atomicfile.Remove(path), removeDatabase(path))
}

// scrub leaves no trace of deleted rows in a file or its WAL, and gives their space back.
// secure_delete alone would miss the copies that balancing leaves in a page's free part.
func scrub(db *sql.DB) error {
	if _, err := db.Exec("VACUUM"); err != nil {
		return err
	}
	var busy bool
	var frames, moved int
	if err := db.QueryRow("PRAGMA wal_checkpoint(TRUNCATE)").Scan(&busy, &frames, &moved); err != nil || !busy {
		return err
	}
	return errors.New("an export or another program is still reading it")
}

// enter admits a reader to a day file, unless the file has gone. The reader must leave.
func (v *inventory) enter(day Day) bool {
	v.mu.Lock()
	defer v.mu.Unlock()
	_, exists := v.days[day]
	if exists {
		v.readers[day]++
	}
	return exists
}

func (v *inventory) leave(day Day) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.readers[day]--; v.readers[day] == 0 {
		delete(v.readers, day)
	}
}

// retire takes an emptied day out of use so that its file can be removed, unless a slow reader keeps it open.
func (v *inventory) retire(day Day) bool {
	const tries, pause = 500, 10 * time.Millisecond
	v.mu.Lock()
	defer v.mu.Unlock()
	delete(v.days, day)
	for try := 0; v.readers[day] > 0; try++ {
		if try == tries {
			v.days[day] = nil
			return false
		}
		v.mu.Unlock()
		time.Sleep(pause)
		v.mu.Lock()
	}
	return true
}

// Revision changes whenever stored epochs are deleted or restored. A cache
// reads it before the epochs, and is stale once it differs.
func (a *Archive) Revision() int64 { return a.revision.Load() }

// reload reads into the inventory what has become of some recordings, from all the days that may hold them.
func (a *Archive) reload(days []Day, ids []RecordingID) (failure error) {
	a.writing.Lock()
	defer a.writing.Unlock()
	defer a.revision.Add(1)
	fresh := &Archive{dir: a.dir, inventory: newInventory()}
	for _, day := range days {
		// Loading would put an empty file in the place of a lost one.
		if _, err := os.Stat(a.dayPath(day)); err == nil && len(a.inventory.daysIn(day.Span())) > 0 {
			failure = errors.Join(failure, fresh.loadDay(day))
		}
	}
	a.inventory.mu.Lock()
	defer a.inventory.mu.Unlock()
	for day, runs := range fresh.inventory.days {
		a.inventory.days[day] = runs
	}
	for _, id := range ids {
		if recording, exists := fresh.inventory.recordings[id]; exists {
			a.inventory.recordings[id] = recording
		} else if failure == nil {
			delete(a.inventory.recordings, id)
		}
	}
	return failure
}

// ExpireRaw deletes the rows of raw samples that end before a time, and counts them. All else stays.
func (a *Archive) ExpireRaw(ctx context.Context, before time.Time) (expired int, failure error) {
	last := before.UnixMilli() - chunkSeconds*1000
	for _, day := range a.inventory.daysIn(Span{entirely.First, last}) {
		if err := ctx.Err(); err != nil {
			return expired, err
		}
		a.committing.Lock()
		failure = errors.Join(failure, a.shrinkDay(day, func(tx *sql.Tx) (bool, error) {
			rows, err := affected(tx.Exec("DELETE FROM raw WHERE time_ms + skew_us / 1000 <= ?", last))
			expired += rows
			var unused int // left by a run that was killed before it gave the space back
			if err == nil {
				err = tx.QueryRow("PRAGMA freelist_count").Scan(&unused)
			}
			return rows > 0 || unused > 0, err
		}))
		a.committing.Unlock()
	}
	return expired, failure
}
