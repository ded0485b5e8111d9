package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

// addLabels stores the labels that came with a staged recording, except those that a deletion of it left.
func (s *Staged) addLabels() error {
	if len(s.Labels) == 0 {
		return nil
	}
	return transact(s.archive.labels, func(tx *sql.Tx) error {
		for _, l := range s.Labels {
			_, err := tx.Exec(`INSERT INTO labels (text, context, label_start, label_end, created_at, recording_id) SELECT ?1, ?2, ?3, ?4, ?5, ?6
				WHERE NOT EXISTS (SELECT 1 FROM labels WHERE text = ?1 AND label_start = ?3 AND label_end = ?4)`,
				l.Text, l.Context, l.Start, l.End, l.CreatedAt, s.recording.ID)
			if err != nil {
				return fmt.Errorf("storing labels: %w", err)
			}
		}
		return nil
	})
}

// undoLabels opens the file itself, since it also runs before the archive is open.
func (a *Archive) undoLabels(recording RecordingID) error {
	if _, err := os.Stat(a.labelsPath()); errors.Is(err, os.ErrNotExist) {
		return nil
	}
	db, err := labelFormat.open(a.labelsPath())
	if err != nil {
		return err
	}
	defer db.Close()
	_, err = db.Exec("DELETE FROM labels WHERE recording_id = ?", recording)
	return inFile(a.labelsPath(), err)
}

// AddStreamsTo is Commit for a recording whose EEG is stored already, with fewer streams. That one gains
// the other streams, and its epochs take this one's metrics; their keys and embeddings stay. It names
// the new streams last, so a call that was interrupted can be made again.
func (s *Staged) AddStreamsTo(ctx context.Context, stored Recording) error {
	a := s.archive
	a.committing.Lock()
	defer a.committing.Unlock()
	if err := s.Flush(); err != nil {
		return err
	}
	now := a.Recording(stored.ID)
	sameStream := func(x, y eeg.Layout) bool { return x.Present() == y.Present() }
	if now.Trimmed || !slices.EqualFunc(now.Streams[:], stored.Streams[:], sameStream) {
		return errors.New("the stored recording changed meanwhile: import the file again")
	}
	var added []eeg.Stream
	for stream, layout := range s.recording.Streams {
		if layout.Present() && !stored.Streams[stream].Present() {
			added, stored.Streams[stream] = append(added, eeg.Stream(stream)), layout
		}
	}
	if _, err := s.db.Exec("CREATE INDEX IF NOT EXISTS epochs_by_sample ON epochs (first_sample)"); err != nil {
		return inFile(s.path, err)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	defer a.revision.Add(1)
	days := a.inventory.daysIn(stored.Span())
	for i, day := range days {
		if err := s.inDay(day, func(tx *sql.Tx) error { return s.addStreamRows(tx, stored, added, shareOf(days, i)) }); err != nil {
			return err
		}
	}
	// The first day goes last: its row is the one that the next start believes.
	for _, day := range slices.Backward(days) {
		if err := s.inDay(day, func(tx *sql.Tx) error { return writeRecording(tx, stored) }); err != nil {
			return err
		}
	}
	if len(days) > 0 {
		a.inventory.addEpochs(days[0], stored, nil)
	}
	return nil
}

func (s *Staged) addStreamRows(tx *sql.Tx, stored Recording, added []eeg.Stream, span Span) error {
	measured := strings.Join(append([]string{"scorer", "calibration"}, metricColumns(catalog.Every)...), ",")
	_, err := tx.Exec(fmt.Sprintf(`UPDATE main.epochs AS old SET (%[1]s) = (SELECT %[1]s FROM staged.epochs WHERE first_sample = +old.first_sample)
		WHERE recording_id = ? AND first_sample IN (SELECT first_sample FROM staged.epochs)`, measured), stored.ID)
	shift := stored.Start.Sub(s.recording.Start).Milliseconds()
	for _, t := range []table{rawTable, gapTable} {
		rest := strings.Join(t.columns[2:], ",") // after time_ms and recording_id
		for _, stream := range added {
			if err == nil {
				_, err = tx.Exec("DELETE FROM main."+t.name+" WHERE recording_id = ? AND stream = ?", stored.ID, stream.String())
			}
			if err == nil {
				_, err = tx.Exec(fmt.Sprintf(`INSERT INTO main.%[1]s (time_ms, recording_id, %[2]s) SELECT time_ms + ?1, ?2, %[2]s FROM staged.%[1]s
					WHERE stream = ?3 AND time_ms + ?1 BETWEEN ?4 AND ?5`, t.name, rest), shift, stored.ID, stream.String(), span.First, span.Last)
			}
		}
	}
	return err
}
