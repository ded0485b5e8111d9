package storage

import (
	"context"
	"database/sql"
	"errors"
	"maps"
	"slices"
)

// ErrNotTheSame marks a Refill that changed nothing, because the file was read or measured in another way the first time.
var ErrNotTheSame = errors.New("the stored recording differs from the file")

// Refill is Commit for a file that is stored with parts missing: the stored recording gains them, and the
// file's missing labels. admit is given another recording that has taken their time, or nil. A call that
// was interrupted can be made again.
func (s *Staged) Refill(ctx context.Context, id RecordingID, admit func(overlapped *Recording) error) error {
	a := s.archive
	a.committing.Lock()
	defer a.committing.Unlock()
	if err := errors.Join(a.finishDeletion(), s.Flush()); err != nil {
		return err
	}
	stored := a.Recording(id)
	if err := s.matches(ctx, stored); err != nil {
		return err
	}
	days := slices.Sorted(maps.Keys(s.keys))
	var runs []Run
	for _, day := range days {
		for _, key := range s.keys[day] {
			runs = extendRuns(runs, id, key)
		}
	}
	others := slices.DeleteFunc(a.Recordings(), func(r Recording) bool { return r.ID == id })
	if err := admit(a.firstCovering(others, s.recording, func() []Span { return coverage(s.recording, runs) })); err != nil {
		return err
	}
	for _, t := range rowTables {
		if _, err := s.db.Exec("UPDATE "+t.name+" SET recording_id = ?", id); err != nil {
			return inFile(s.path, err)
		}
	}
	stored.End, stored.Trimmed = s.recording.End, false
	s.recording = stored
	err := s.addLabels()
	for i := 0; i < len(days) && err == nil; i++ {
		err = s.inDay(days[i], func(tx *sql.Tx) error {
			_, err := mergeRows(tx, stored, shareOf(days, i), &Tally{})
			return errors.Join(err, writeRecording(tx, stored))
		})
		if err == nil {
			a.inventory.noteDay(days[i])
		}
	}
	return errors.Join(err, a.reload(a.daysOf([]Recording{stored}), []RecordingID{id}))
}

// matches compares the staged recording with what is left of a stored one, by its start and its first epoch.
func (s *Staged) matches(ctx context.Context, stored Recording) error {
	if stored.ID == 0 || stored.Start.UnixMicro() != s.recording.Start.UnixMicro() {
		return ErrNotTheSame
	}
	runs := s.archive.Runs()
	i := slices.IndexFunc(runs, func(run Run) bool { return run.Recording == stored.ID })
	if i < 0 {
		return nil
	}
	var channels []byte
	err := s.archive.EpochsAt(ctx, []Key{runs[i].First}, Fields{Channels: true}, func(epoch *Epoch) { channels = packChannels(epoch.Channels) })
	var same bool
	if err == nil {
		err = s.db.QueryRow("SELECT EXISTS (SELECT 1 FROM epochs WHERE time_ms = ? AND channels = ?)", runs[i].First, channels).Scan(&same)
	}
	if err == nil && !same {
		return ErrNotTheSame
	}
	return err
}
