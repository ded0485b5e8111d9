package storage

import (
	"cmp"
	"context"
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
	// Labels are committed with it.
	Labels  []Label
	archive *Archive
	path    string
	db      *sql.DB
	// keys holds the epochs of each day that has rows.
	keys map[Day][]Key
}

// Stage begins a recording that is stored whole or not at all. The caller must Discard it in the end.
func (a *Archive) Stage(recording eeg.Recording, keepRaw bool) (*Staged, error) {
	s := &Staged{Buffer: newBuffer(recording, keepRaw), archive: a, keys: map[Day][]Key{}}
	s.path = filepath.Join(a.dir, stagingFolder, fmt.Sprint(stagingPrefix, s.recording.ID, daySuffix))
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

// Commit moves the recording into the day files, unless admit refuses it. admit
// is given the stored recording whose EEG it overlaps, or nil; no other Commit
// comes between that and the move.
func (s *Staged) Commit(ctx context.Context, admit func(overlapped *Recording) error) error {
	s.archive.committing.Lock()
	defer s.archive.committing.Unlock()
	overlapped, err := s.Overlapped()
	if err == nil {
		err = admit(overlapped)
	}
	if err != nil {
		return err
	}
	days := slices.Sorted(maps.Keys(s.keys))
	err = s.archive.atomically(s.recording.ID, days, func() error {
		for i, day := range days {
			// A client that has given up must not find the recording stored.
			if err := cmp.Or(s.copyDay(day, shareOf(days, i)), ctx.Err()); err != nil {
				return err
			}
		}
		return s.addLabels()
	})
	if err != nil {
		return err
	}
	for _, day := range days {
		s.archive.inventory.addEpochs(day, s.recording, s.keys[day])
	}
	return nil
}

// Overlapped flushes, and gives a stored recording whose EEG this one's overlaps, or nil.
func (s *Staged) Overlapped() (*Recording, error) {
	s.batchAt(s.recording.Start) // a recording without rows is stored too
	if err := s.Flush(); err != nil {
		return nil, err
	}
	var runs []Run
	for _, day := range slices.Sorted(maps.Keys(s.keys)) {
		for _, key := range s.keys[day] {
			runs = extendRuns(runs, s.recording.ID, key)
		}
	}
	return s.archive.overlapped(s.recording, runs), nil
}

// shareOf gives the times whose rows go to days[i]. Each row goes to exactly one of
// the days: one whose own day has no file goes to the nearest earlier day, or else the first.
func shareOf(days []Day, i int) Span {
	const forever = 1 << 62
	span := Span{-forever, forever}
	if i > 0 {
		span.First = days[i].Span().First
	}
	if i+1 < len(days) {
		span.Last = days[i+1].Span().First - 1
	}
	return span
}

// samplesPerCopy bounds a transaction, and so the time that a live recording waits for its turn to write.
const samplesPerCopy = 4 << 20

// copyDay copies the raw samples in pieces, and then all that readers can see at once.
func (s *Staged) copyDay(day Day, span Span) error {
	var lastRow int64
	if err := s.db.QueryRow("SELECT coalesce(max(rowid), 0) FROM raw").Scan(&lastRow); err != nil {
		return inFile(s.path, err)
	}
	layout := s.recording.Streams[eeg.EEG]
	rowsPerCopy := max(1, samplesPerCopy/max(1, layout.SampleAt(chunkSeconds)*int64(len(layout.Channels))))
	for row := int64(1); row <= lastRow; row += rowsPerCopy {
		err := s.inDay(day, func(tx *sql.Tx) error {
			return copyRows(tx, rawTable, "time_ms BETWEEN ? AND ? AND rowid BETWEEN ? AND ?", span.First, span.Last, row, row+rowsPerCopy-1)
		})
		if err != nil {
			return err
		}
	}
	return s.inDay(day, func(tx *sql.Tx) error {
		for _, table := range rowTables {
			if table.name == rawTable.name {
				continue
			}
			if err := copyRows(tx, table, "time_ms BETWEEN ? AND ?", span.First, span.Last); err != nil {
				return err
			}
		}
		return writeRecording(tx, s.recording)
	})
}

func copyRows(tx *sql.Tx, t table, where string, args ...any) error {
	_, err := tx.Exec(fmt.Sprintf("INSERT INTO main.%[1]s (%[2]s) SELECT %[2]s FROM staged.%[1]s WHERE %[3]s", t.name, t.columnList(), where), args...)
	return err
}

// inDay runs a transaction on a day file, with the staging file attached as "staged".
func (s *Staged) inDay(day Day, work func(*sql.Tx) error) error {
	s.archive.writing.Lock()
	defer s.archive.writing.Unlock()
	path := s.archive.dayPath(day)
	if s.archive.inventory.isDamaged(day) {
		return fmt.Errorf("%s %w: stop skilld and move it away", path, ErrDamaged)
	}
	staged, err := filepath.Abs(s.path)
	if err != nil {
		return err
	}
	db, err := openDay(path)
	if err != nil {
		return err
	}
	defer db.Close()
	if _, err := db.Exec("ATTACH ? AS staged", staged); err != nil {
		return inFile(path, err)
	}
	return inFile(path, transact(db, work))
}
