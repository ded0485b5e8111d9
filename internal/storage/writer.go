package storage

import (
	"database/sql"
	"errors"
	"os"

	"skill/internal/eeg"
)

// Writer stores a live recording as it grows. One goroutine at a time may flush or close it.
type Writer struct {
	*Buffer
	archive *Archive
	day     Day
	db      *sql.DB // of day; nil before the first write and after a failed one
	// deleted are the times that must not be written, though rows from them may still be on their way.
	deleted []Span
}

// Record begins a live recording. Nothing is stored before the first Flush.
func (a *Archive) Record(recording eeg.Recording, keepRaw bool) *Writer {
	w := &Writer{Buffer: newBuffer(recording, keepRaw), archive: a}
	a.writers.Store(w.recording.ID, w)
	return w
}

// Flush makes all that was added durable, and gives the keys of the epochs
// that it stored. What it could not write is kept for the next call.
func (w *Writer) Flush() ([]Key, error) {
	w.archive.writing.Lock()
	defer w.archive.writing.Unlock()
	var stored []Key
	err := w.drain(func(day Day, recording Recording, batch *batch) error {
		for _, span := range w.deleted {
			batch.leaveOut(recording.Recording, span)
		}
		if recording.Trimmed = len(w.deleted) > 0; recording.Trimmed && batch.isEmpty() {
			return nil
		}
		keys, err := w.write(day, recording, batch)
		if isDamaged(err) {
			w.archive.inventory.dropDay(day, true)
			keys, err = w.write(day, recording, batch)
		}
		if err != nil {
			return err
		}
		w.archive.inventory.addEpochs(day, recording, keys)
		stored = append(stored, keys...)
		return nil
	})
	return stored, err
}

func (w *Writer) write(day Day, recording Recording, batch *batch) ([]Key, error) {
	if err := w.turnTo(day); err != nil {
		return nil, err
	}
	keys, err := batch.write(w.db, recording)
	if err != nil {
		return nil, errors.Join(inFile(w.archive.dayPath(day), err), w.release())
	}
	return keys, nil
}

// turnTo opens a day's file, or a fresh one in place of one that is damaged or gone.
func (w *Writer) turnTo(day Day) error {
	if w.db != nil && w.day == day {
		if _, err := os.Stat(w.archive.dayPath(day)); errors.Is(err, os.ErrNotExist) {
			_ = w.archive.noteDamage(day, err)
		}
		if !w.archive.inventory.isDamaged(day) {
			return nil
		}
	}
	if err := w.release(); err != nil && !isDamaged(err) {
		return err
	}
	if w.archive.inventory.isDamaged(day) {
		if err := w.archive.setAside(day); err != nil {
			return err
		}
	}
	db, err := openDay(w.archive.dayPath(day))
	w.day, w.db = day, db
	return err
}

// Close ends the recording. It does not flush.
func (w *Writer) Close() error {
	w.archive.writing.Lock()
	defer w.archive.writing.Unlock()
	w.archive.writers.Delete(w.recording.ID)
	return w.release()
}

// release closes the day file, which the next write opens again. The caller holds a.writing.
func (w *Writer) release() error {
	db := w.db
	if db == nil {
		return nil
	}
	w.db = nil
	return db.Close()
}

// liveRecordings gives the recordings that are being made, as far as they have come.
func (a *Archive) liveRecordings() map[RecordingID]Recording {
	live := map[RecordingID]Recording{}
	for _, value := range a.writers.Range {
		w := value.(*Writer)
		w.mu.Lock()
		live[w.recording.ID] = w.recording
		w.mu.Unlock()
	}
	return live
}

// excludeFromLive keeps live recordings from writing what a deletion takes.
func (a *Archive) excludeFromLive(cuts []cut) {
	a.writing.Lock()
	defer a.writing.Unlock()
	for _, c := range cuts {
		if value, isLive := a.writers.Load(c.Recording); isLive {
			w := value.(*Writer)
			w.deleted = append(w.deleted, c.Span)
		}
	}
}

// releaseLive closes the day files that live recordings hold open. The caller holds a.writing.
func (a *Archive) releaseLive() (err error) {
	for _, value := range a.writers.Range {
		err = errors.Join(err, value.(*Writer).release())
	}
	return err
}
