package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"modernc.org/sqlite"
	sqlitecodes "modernc.org/sqlite/lib"
)

// connect prepares a connection to one file; nothing is read until it is used.
func connect(path string, options ...string) (*sql.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	options = append(options, "_txlock=immediate", "_pragma=busy_timeout(20000)")
	address := url.URL{
		Scheme:   "file",
		Path:     "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"),
		RawQuery: strings.Join(options, "&"),
	}
	db, err := sql.Open("sqlite", address.String())
	if err != nil {
		return nil, err
	}
	// One connection keeps attachments and pragmas in force.
	db.SetMaxOpenConns(1)
	return db, nil
}

// Options for connect.
const (
	mustExist = "mode=rw"
	// durable makes a commit survive a power cut, and erases what is deleted.
	durable = "_pragma=synchronous(FULL)&_pragma=secure_delete(ON)"
	// throwaway is for a file that a crash may ruin.
	throwaway = "_pragma=synchronous(OFF)&_pragma=journal_mode(OFF)"
)

// transact commits what work did, or nothing if it fails.
func transact(db *sql.DB, work func(*sql.Tx) error) error {
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	if err := work(tx); err != nil {
		_ = tx.Rollback() // SQLite has already rolled back after some failures
		return err
	}
	return tx.Commit()
}

type querier interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
}

// eachRow runs a query, and calls visit on every row.
func eachRow(ctx context.Context, db querier, visit func(*sql.Rows) error, query string, args ...any) error {
	rows, err := db.QueryContext(ctx, query, args...)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := visit(rows); err != nil {
			return err
		}
	}
	return rows.Err()
}

func placeholders(count int) string { return strings.TrimSuffix(strings.Repeat("?,", count), ",") }

func isDamaged(err error) bool {
	var failure *sqlite.Error
	if !errors.As(err, &failure) {
		return false
	}
	primary := failure.Code() & 0xff
	return primary == sqlitecodes.SQLITE_CORRUPT || primary == sqlitecodes.SQLITE_NOTADB
}

// databaseFiles lists a database with the files that SQLite keeps beside it.
func databaseFiles(path string) []string { return []string{path + "-shm", path + "-wal", path} }

func removeDatabase(path string) error {
	for _, file := range databaseFiles(path) {
		if err := os.Remove(file); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	return nil
}

// inFile says which file an error came from.
func inFile(path string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", path, err)
}
