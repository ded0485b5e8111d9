package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Fault is something wrong with one file, and what the user can do about it.
type Fault struct{ File, Problem, Fix string }

// Audit is what Check found.
type Audit struct {
	Faults []Fault
	// Unreadable says that a fault concerns a day file as a whole.
	Unreadable                      bool
	Days, Epochs, RawChunks, Labels int
}

const (
	fixByRestoring = "run `skill restore` with a backup that has it"
	fixByReplacing = "stop skilld, move the file out of the data folder, start skilld, and " + fixByRestoring
)

// Check reads everything that the archive holds. It changes no file, and takes none out of use.
func (a *Archive) Check(ctx context.Context) (audit Audit, err error) {
	days, err := a.checkFolder(&audit)
	for i := 0; i < len(days) && err == nil; i++ {
		a.checkDay(ctx, days[i], &audit)
		err = ctx.Err()
	}
	if err != nil {
		return audit, err
	}
	a.checkLabels(ctx, &audit)
	return audit, ctx.Err()
}

// checkFolder looks at which files there are, and gives the days that have one or should.
func (a *Archive) checkFolder(audit *Audit) ([]Day, error) {
	a.committing.Lock()
	defer a.committing.Unlock()
	entries, err := os.ReadDir(filepath.Join(a.dir, dayFolder))
	if err != nil {
		return nil, err
	}
	days := a.inventory.daysIn(Always)
	for _, entry := range entries {
		if day, isDay := dayNamed(dayFolder + "/" + entry.Name()); isDay {
			days = append(days, day)
		} else if strings.Contains(entry.Name(), damagedMark) && strings.HasSuffix(entry.Name(), daySuffix) {
			audit.Faults = append(audit.Faults, Fault{filepath.Join(a.dir, dayFolder, entry.Name()), "it was set aside as damaged, and what it held is left out",
				fixByRestoring + "; then move this file out of the data folder"})
		}
	}
	for day := range a.importedDays() {
		days = append(days, day)
	}
	if _, err := os.Stat(a.erasurePath()); err == nil {
		audit.Faults = append(audit.Faults, Fault{a.erasurePath(), "a deletion is not finished", "repeat `skill delete`, or restart skilld"})
	}
	slices.Sort(days)
	return slices.Compact(days), nil
}

// importedDays gives the days on which a whole import starts: it has a row in that day's file.
func (a *Archive) importedDays() map[Day]bool {
	days := map[Day]bool{}
	for _, recording := range a.Recordings() {
		if recording.FileSHA256 != "" && !recording.Trimmed {
			days[DayOf(recording.Start.UnixMilli())] = true
		}
	}
	return days
}

func (a *Archive) checkDay(ctx context.Context, day Day, audit *Audit) {
	a.committing.Lock() // an import's rows come before its recording
	defer a.committing.Unlock()
	path := a.dayPath(day)
	if _, err := os.Stat(path); errors.Is(err, os.ErrNotExist) {
		if len(a.inventory.daysIn(day.Span())) > 0 || a.importedDays()[day] { // else it was deleted meanwhile
			audit.Faults, audit.Unreadable = append(audit.Faults, Fault{path, "it is missing", fixByRestoring}), true
		}
		return
	}
	audit.Days++
	err := withDatabase(path, func(db *sql.DB) error {
		if err := dayFormat.verify(ctx, db); err != nil {
			return err
		}
		return checkRows(ctx, db, day, path, audit)
	})
	if err != nil {
		audit.Faults, audit.Unreadable = append(audit.Faults, fileFault(path, err)), true
	}
}

func fileFault(path string, err error) Fault {
	if errors.Is(err, ErrNewerFormat) {
		return Fault{path, "it was " + ErrNewerFormat.Error(), "upgrade skilld"}
	}
	return Fault{path, "it cannot be read: " + err.Error(), fixByReplacing}
}

// verify checks that a file is of this format, and that SQLite finds its pages and indexes whole.
func (f format) verify(ctx context.Context, db *sql.DB) error {
	version, err := f.version(db)
	if err != nil {
		return err
	}
	if version == 0 {
		return errors.New("it is empty")
	}
	var verdict string
	if err := db.QueryRowContext(ctx, "PRAGMA integrity_check(1)").Scan(&verdict); err != nil || verdict == "ok" {
		return err
	}
	return fmt.Errorf("SQLite's integrity check says: %s", strings.Join(strings.Fields(verdict), " "))
}

func (a *Archive) checkLabels(ctx context.Context, audit *Audit) {
	path := a.labelsPath()
	err := withDatabase(path, func(db *sql.DB) error {
		if err := labelFormat.verify(ctx, db); err != nil {
			return err
		}
		return eachRow(ctx, db, func(rows *sql.Rows) error {
			var id int64
			var valid bool
			err := rows.Scan(&id, &valid)
			if audit.Labels++; err == nil && !valid {
				audit.Faults = append(audit.Faults, Fault{path, fmt.Sprintf("label %d has no text, or impossible times", id), fmt.Sprintf("run `skill label delete %d`", id)})
			}
			return err
		}, `SELECT id, text != '' AND typeof(label_start) = 'integer' AND typeof(label_end) = 'integer' AND typeof(created_at) = 'integer'
			AND label_start BETWEEN 0 AND label_end FROM labels`)
	})
	if err != nil {
		audit.Faults = append(audit.Faults, fileFault(path, err))
	}
}
