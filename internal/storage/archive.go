// Package storage keeps the archive: a SQLite file for each UTC day, and one
// for labels. It is the only package with SQL.
package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
)

const (
	dayFolder     = "embeddings"
	stagingFolder = "staging"
	daySuffix     = ".sqlite"
	labelsFile    = "labels.sqlite"
)

// Archive is one person's stored data. It is safe for concurrent use, by one
// process: the caller holds the folder's lock.
type Archive struct {
	dir       string
	labels    *sql.DB
	inventory inventory
	// writing lets one change to the day files happen at a time. No change holds it for long.
	writing sync.Mutex
	// writers holds the *Writer of each live recording, by its id. Beginning one never waits for the disk.
	writers sync.Map
	// committing lets one import, deletion or restoration happen at a time. It is taken before writing.
	committing sync.Mutex
	revision   atomic.Int64
	// resumed is guarded by committing, and may be nil.
	resumed func()
}

// Open opens or creates the archive in a folder, upgrades older files, and
// undoes any import, and finishes any deletion, that a crash interrupted.
func Open(dir string) (*Archive, error) {
	a := &Archive{dir: dir, inventory: newInventory()}
	for _, folder := range []string{dayFolder, stagingFolder} {
		if err := os.MkdirAll(filepath.Join(dir, folder), 0o700); err != nil {
			return nil, err
		}
	}
	if err := a.undoInterruptedImports(); err != nil {
		return nil, err
	}
	if err := a.loadDays(); err != nil {
		return nil, err
	}
	var err error
	if a.labels, err = labelFormat.open(a.labelsPath()); isDamaged(err) {
		// Nothing could rebuild labels, so what becomes of the file is the user's choice.
		return nil, fmt.Errorf("%w: restore it from a backup, or move it away to start without labels", err)
	} else if err != nil {
		return nil, err
	}
	// A full disk must not keep the daemon from recording.
	if err := a.finishDeletion(); errors.Is(err, ErrUnfinished) {
		a.inventory.warnings = append(a.inventory.warnings, err.Error())
	} else if err != nil {
		return nil, errors.Join(err, a.Close())
	}
	return a, nil
}

func (a *Archive) labelsPath() string { return filepath.Join(a.dir, labelsFile) }

// Close releases the archive. Writers and imports must have ended.
func (a *Archive) Close() error { return a.labels.Close() }

func (a *Archive) dayPath(day Day) string {
	return filepath.Join(a.dir, dayFolder, day.String()+daySuffix)
}

func (a *Archive) loadDays() error {
	entries, err := os.ReadDir(filepath.Join(a.dir, dayFolder))
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name, isDatabase := strings.CutSuffix(entry.Name(), daySuffix)
		if isDatabase && strings.Contains(name, damagedMark) {
			a.inventory.warnDamaged(filepath.Join(a.dir, dayFolder, entry.Name()))
		}
		day, isDay := parseDay(name)
		if !isDatabase || !isDay {
			continue
		}
		err := a.loadDay(day)
		if isDamaged(err) {
			err = a.setAside(day)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (a *Archive) loadDay(day Day) error {
	db, err := openDay(a.dayPath(day))
	if err != nil {
		return err
	}
	defer db.Close()
	recordings, err := readRecordings(db)
	if err != nil {
		return inFile(a.dayPath(day), err)
	}
	var runs []Run
	err = eachRow(context.Background(), db, func(rows *sql.Rows) error {
		var recording RecordingID
		var key Key
		err := rows.Scan(&recording, &key)
		runs = extendRuns(runs, recording, key)
		return err
	}, "SELECT recording_id, time_ms FROM epochs ORDER BY recording_id, time_ms")
	if err != nil {
		return inFile(a.dayPath(day), err)
	}
	a.inventory.addDay(day, recordings, runs)
	return nil
}

// readDays calls read on each day file that the span touches, oldest first.
// A connection lasts one call, so that years of files cost no memory.
func (a *Archive) readDays(span Span, read func(*sql.DB) error) error {
	for _, day := range a.inventory.daysIn(span) {
		if err := a.readDay(day, read); err != nil {
			return err
		}
	}
	return nil
}

func (a *Archive) readDay(day Day, read func(*sql.DB) error) error {
	if !a.inventory.enter(day) {
		return nil // it has just been deleted
	}
	defer a.inventory.leave(day)
	db, err := connect(a.dayPath(day), mustExist)
	if err != nil {
		return err
	}
	defer db.Close()
	return a.noteDamage(day, read(db))
}
