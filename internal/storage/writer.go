package storage

import (
	"database/sql"
	"errors"

	"skill/internal/eeg"
)

// Writer stores a live recording as it grows. One goroutine at a time may flush or close it.
type Writer struct {
	*Buffer
	archive *Archive
	day     Day
	db      *sql.DB // of day; nil before the first write and after a failed one
}

// Record begins a live recording. Nothing is stored before the first Flush.
func (a *Archive) Record(recording eeg.Recording, keepRaw bool) *Writer {
	return &Writer{Buffer: newBuffer(recording, keepRaw), archive: a}
}

// Flush makes all that was added durable, and gives the keys of the epochs
// that it stored. What it could not write is kept for the next call.
func (w *Writer) Flush() ([]Key, error) {
	w.archive.writing.Lock()
	defer w.archive.writing.Unlock()
	var stored []Key
	err := w.drain(func(day Day, recording Recording, batch *batch) error {
		if err := w.turnTo(day); err != nil {
			return err
		}
		keys, err := batch.write(w.db, recording)
		if err != nil {
			return errors.Join(inFile(w.archive.dayPath(day), err), w.Close())
		}
		w.archive.inventory.addEpochs(day, recording, keys)
		stored = append(stored, keys...)
		return nil
	})
	return stored, err
}

func (w *Writer) turnTo(day Day) error {
	if w.db != nil && w.day == day {
		return nil
	}
	if err := w.Close(); err != nil {
		return err
	}
	db, err := openDay(w.archive.dayPath(day))
	w.day, w.db = day, db
	return err
}

// Close releases the day file. It does not flush.
func (w *Writer) Close() error {
	db := w.db
	if db == nil {
		return nil
	}
	w.db = nil
	return db.Close()
}
