package storage

import (
	"database/sql"
	"errors"
	"fmt"
)

// ErrNewerFormat marks a file that a later release wrote. It is left untouched.
var ErrNewerFormat = errors.New("written by a newer version of skilld")

// format describes one kind of SQLite file.
type format struct {
	// applicationID tells our files from other programs'.
	applicationID int32
	// migrations[n] takes a file from version n to n+1. Released entries never change.
	migrations []string
}

// open connects to a file of this format, creating or upgrading it as needed.
func (f format) open(path string) (*sql.DB, error) {
	db, err := connect(path, durable)
	if err != nil {
		return nil, err
	}
	if err := f.upgrade(db); err != nil {
		return nil, errors.Join(inFile(path, err), db.Close())
	}
	return db, nil
}

func (f format) upgrade(db *sql.DB) error {
	version, err := f.version(db)
	if err != nil {
		return err
	}
	if _, err := db.Exec("PRAGMA journal_mode=WAL"); err != nil {
		return err
	}
	return f.migrate(db, version)
}

func (f format) version(db *sql.DB) (int, error) {
	var version, tables int
	var application int32
	err := db.QueryRow(`SELECT user_version, application_id, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_user_version, pragma_application_id`).Scan(&version, &application, &tables)
	switch {
	case err != nil:
		return 0, err
	case version < 0 || application != f.applicationID && (tables > 0 || version > 0):
		return 0, errors.New("it belongs to another program; move it out of the data folder")
	case version > len(f.migrations):
		return 0, fmt.Errorf("%w (format %d; this version reads up to %d): upgrade skilld", ErrNewerFormat, version, len(f.migrations))
	}
	return version, nil
}

// migrate runs each step in a transaction with its version number, so that a crash leaves a whole version.
func (f format) migrate(db *sql.DB, version int) error {
	for ; version < len(f.migrations); version++ {
		stamp := fmt.Sprintf(";PRAGMA user_version=%d; PRAGMA application_id=%d", version+1, f.applicationID)
		err := transact(db, func(tx *sql.Tx) error {
			_, err := tx.Exec(f.migrations[version] + stamp)
			return err
		})
		if err != nil {
			return fmt.Errorf("upgrading to format %d: %w", version+1, err)
		}
	}
	return nil
}
