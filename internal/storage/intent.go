package storage

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"skill/internal/atomicfile"
)

const (
	stagingPrefix = "import-"
	intentSuffix  = ".intent.json"
)

// stagingName matches a staging database, an intent, and an intent that was being written.
var stagingName = regexp.MustCompile(`^\.?import-\d+\.(sqlite|intent\.json(\.\d+\.partial)?)$`)

// intent is on disk while a recording is copied into several day files, which
// SQLite cannot commit together. If it is found at start, the copy is undone.
type intent struct {
	Version   int         `json:"version"`
	Recording RecordingID `json:"recording"`
	Days      []Day       `json:"days"`
}

const intentVersion = 1

// atomically runs write, which adds a recording to those days, and undoes it if it fails or is killed.
func (a *Archive) atomically(recording RecordingID, days []Day, write func() error) error {
	plan := intent{intentVersion, recording, days}
	text, err := json.Marshal(plan)
	if err != nil {
		return err
	}
	path := filepath.Join(a.dir, stagingFolder, fmt.Sprint(stagingPrefix, recording, intentSuffix))
	if err := atomicfile.WriteBytes(path, text); err != nil {
		return err
	}
	err = write()
	if err == nil {
		if err = atomicfile.Remove(path); err == nil {
			return nil
		}
	}
	if undoErr := a.undo(plan); undoErr != nil {
		return errors.Join(err, undoErr) // the intent stays, and the next start tries again
	}
	return errors.Join(err, atomicfile.Remove(path))
}

func (a *Archive) undoInterruptedImports() error {
	folder := filepath.Join(a.dir, stagingFolder)
	entries, err := os.ReadDir(folder)
	if err != nil {
		return err
	}
	if err := os.RemoveAll(filepath.Join(folder, scratchFolder)); err != nil {
		return err
	}
	for _, entry := range entries {
		if !stagingName.MatchString(entry.Name()) {
			continue // the user may have named a folder that was already in use
		}
		path := filepath.Join(folder, entry.Name())
		if strings.HasSuffix(path, intentSuffix) {
			if err := a.undoFile(path); err != nil {
				return inFile(path, err)
			}
		}
		if err := os.Remove(path); err != nil {
			return err
		}
	}
	return nil
}

func (a *Archive) undoFile(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	var plan intent
	if err := json.Unmarshal(text, &plan); err != nil {
		return err
	}
	if plan.Version > intentVersion {
		return ErrNewerFormat
	}
	return a.undo(plan)
}

func (a *Archive) undo(plan intent) error {
	a.writing.Lock()
	defer a.writing.Unlock()
	for _, day := range plan.Days {
		path := a.dayPath(day)
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			continue // the copy never got that far
		}
		empty, err := deleteRecording(path, plan.Recording)
		if err == nil && empty {
			err = removeDatabase(path)
		}
		if err != nil && !isDamaged(err) {
			return err
		}
	}
	if err := a.undoLabels(plan.Recording); !isDamaged(err) {
		return err
	}
	return nil
}

// deleteRecording removes a recording from a day file, and reports whether it was the only one.
func deleteRecording(path string, recording RecordingID) (empty bool, err error) {
	db, err := openDay(path)
	if err != nil {
		return false, err
	}
	defer db.Close()
	err = transact(db, func(tx *sql.Tx) error {
		for _, table := range rowTables {
			if _, err := tx.Exec("DELETE FROM "+table.name+" WHERE recording_id = ?", recording); err != nil {
				return err
			}
		}
		if _, err := tx.Exec("DELETE FROM recordings WHERE id = ?", recording); err != nil {
			return err
		}
		return tx.QueryRow("SELECT count(*) = 0 FROM recordings").Scan(&empty)
	})
	return empty, inFile(path, err)
}
