package storage

import (
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"skill/internal/eeg"
)

// Staged is a finished recording on its way into the archive. Its rows wait
// in a file of their own until Commit, so that a failure leaves nothing behind.
// One goroutine uses it.
type Staged struct {
	*Buffer
	archive *Archive
	path    string
	db      *sql.DB
	// keys holds the epochs of each day that has rows.
	keys map[Day][]Key
}

// Stage begins a recording that is stored whole or not at all. The caller must Discard it in the end.
func (a *Archive) Stage(recording eeg.Recording, keepRaw bool) (*Staged, error) {
	s := &Staged{Buffer: newBuffer(recording, keepRaw), archive: a, keys: map[Day][]Key{}}
	s.path = filepath.Join(a.dir, stagingFolder, fmt.Sprint(s.recording.ID, daySuffix))
	var err error
	if s.db, err = connect(s.path, throwaway); err != nil {
		return nil, err
	}
	schema := recordingTable.createBare()
	for _, table := range rowTables {
		schema += table.createBare()
	}
	if _, err := s.db.Exec(schema); err != nil {
		return nil, errors.Join(inFile(s.path, err), s.Discard())
	}
	return s, nil
}

// Flush moves what was added from memory to the staging file.
func (s *Staged) Flush() error {
	return s.drain(func(day Day, recording Recording, batch *batch) error {
		keys, err := batch.write(s.db, recording)
		s.keys[day] = append(s.keys[day], keys...)
		return inFile(s.path, err)
	})
}

// Discard removes the staging file. It does not undo a Commit.
func (s *Staged) Discard() error { return errors.Join(s.db.Close(), removeDatabase(s.path)) }

// Describe sets the file that the recording came from, and gives the recording as it would be stored.
func (s *Staged) Describe(format, sha256 string) Recording {
	s.recording.FileFormat, s.recording.FileSHA256 = format, sha256
	return s.recording
}

// Commit moves the recording into the day files, unless admit refuses it.
// Nothing else is written between admit's look at the archive and the move.
func (s *Staged) Commit(admit func() error) error {
	s.batchAt(s.recording.Start) // a recording without rows is stored too
	if err := s.Flush(); err != nil {
		return err
	}
	s.archive.writing.Lock()
	defer s.archive.writing.Unlock()
	if err := admit(); err != nil {
		return err
	}
	days := slices.Sorted(maps.Keys(s.keys))
	err := s.archive.atomically(s.recording.ID, days, func() error {
		for i := range days {
			if err := s.copyDay(days, i); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, day := range days {
		s.archive.inventory.addEpochs(day, s.recording, s.keys[day])
	}
	return nil
}

// copyDay copies the rows of days[i]. Each row goes to exactly one of the days:
// one whose own day has no file goes to the nearest earlier day, or else the first.
func (s *Staged) copyDay(days []Day, i int) error {
	const forever = 1 << 62
	span := Span{-forever, forever}
	if i > 0 {
		span.First = days[i].Span().First
	}
	if i+1 < len(days) {
		span.Last = days[i+1].Span().First - 1
	}
	path := s.archive.dayPath(days[i])
	db, err := openDay(path)
	if err != nil {
		return err
	}
	defer db.Close()
	staged, err := filepath.Abs(s.path)
	if err != nil {
		return err
	}
	if _, err := db.Exec("ATTACH ? AS staged", staged); err != nil {
		return inFile(path, err)
	}
	return inFile(path, transact(db, func(tx *sql.Tx) error {
		for _, table := range rowTables {
			_, err := tx.Exec(fmt.Sprintf("INSERT INTO main.%[1]s (%[2]s) SELECT %[2]s FROM staged.%[1]s WHERE time_ms BETWEEN ? AND ?",
				table.name, table.columnList()), span.First, span.Last)
			if err != nil {
				return err
			}
		}
		return writeRecording(tx, s.recording)
	}))
}
