package storage

import (
	"context"
	"database/sql"
	"errors"
	"strings"

	"skill/internal/metrics/catalog"
)

// dayFormat holds everything recorded on one UTC day. docs/storage.md explains the columns.
var dayFormat = format{
	applicationID: 0x534b4c44, // "SKLD"
	migrations: []string{`
CREATE TABLE recordings (
	id INTEGER PRIMARY KEY,
	start_us INTEGER NOT NULL,
	end_us INTEGER NOT NULL,
	device_kind TEXT NOT NULL,
	device_name TEXT NOT NULL,
	device_id TEXT NOT NULL,
	firmware TEXT NOT NULL,
	simulated INTEGER NOT NULL,
	streams TEXT NOT NULL,
	file_format TEXT NOT NULL,
	trimmed INTEGER NOT NULL,
	file_sha256 TEXT NOT NULL
);
CREATE TABLE epochs (
	time_ms INTEGER PRIMARY KEY,
	timestamp REAL GENERATED ALWAYS AS (time_ms / 1000.0) VIRTUAL,
	recording_id INTEGER NOT NULL,
	first_sample INTEGER NOT NULL,
	encoder TEXT NOT NULL,
	scorer TEXT NOT NULL,
	calibration TEXT NOT NULL,
	embedding BLOB,
	channels BLOB NOT NULL
);
CREATE INDEX epochs_by_recording ON epochs (recording_id, time_ms);
CREATE TABLE sleep_epochs (
	time_ms INTEGER NOT NULL,
	recording_id INTEGER NOT NULL,
	first_sample INTEGER NOT NULL,
	measures TEXT NOT NULL,
	derivation TEXT NOT NULL,
	quality REAL NOT NULL,
	noisy INTEGER NOT NULL,
	features BLOB NOT NULL,
	spectrum BLOB NOT NULL,
	background BLOB NOT NULL,
	candidates BLOB
);
CREATE INDEX sleep_epochs_by_time ON sleep_epochs (time_ms);
CREATE TABLE raw (
	recording_id INTEGER NOT NULL,
	stream TEXT NOT NULL,
	first_sample INTEGER NOT NULL,
	time_ms INTEGER NOT NULL,
	skew_us INTEGER NOT NULL,
	sample_count INTEGER NOT NULL,
	codec TEXT NOT NULL,
	data BLOB NOT NULL,
	UNIQUE (recording_id, stream, first_sample)
);
CREATE TABLE markers (
	recording_id INTEGER NOT NULL,
	sample INTEGER NOT NULL,
	time_ms INTEGER NOT NULL,
	duration_us INTEGER NOT NULL,
	text TEXT NOT NULL
);
CREATE TABLE gaps (
	recording_id INTEGER NOT NULL,
	stream TEXT NOT NULL,
	first_sample INTEGER NOT NULL,
	time_ms INTEGER NOT NULL,
	sample_count INTEGER NOT NULL
)`},
}

var labelFormat = format{
	applicationID: 0x534b4c4c, // "SKLL"
	migrations: []string{`
CREATE TABLE labels (
	id INTEGER PRIMARY KEY AUTOINCREMENT,
	text TEXT NOT NULL,
	context TEXT NOT NULL,
	label_start INTEGER NOT NULL,
	label_end INTEGER NOT NULL,
	created_at INTEGER NOT NULL,
	recording_id INTEGER -- the import that made it, or NULL
);
CREATE INDEX labels_by_end ON labels (label_end)`},
}

// table is one of a day file's tables, in the newest format.
type table struct {
	name    string
	key     string // the columns that identify a row, if any do
	columns []string
}

var (
	epochTable = table{"epochs", "time_ms", append(
		[]string{"time_ms", "recording_id", "first_sample", "encoder", "scorer", "calibration", "embedding", "channels"},
		metricColumns(catalog.Every)...)}
	sleepTable = table{"sleep_epochs", "", []string{
		"time_ms", "recording_id", "first_sample", "measures", "derivation", "quality", "noisy", "features", "spectrum", "background", "candidates",
	}}
	rawTable    = table{"raw", "recording_id, stream, first_sample", []string{"time_ms", "recording_id", "stream", "first_sample", "skew_us", "sample_count", "codec", "data"}}
	markerTable = table{"markers", "", []string{"time_ms", "recording_id", "sample", "duration_us", "text"}}
	gapTable    = table{"gaps", "", []string{"time_ms", "recording_id", "stream", "first_sample", "sample_count"}}

	// rowTables are those whose rows have a time and belong to a recording.
	rowTables = []table{epochTable, sleepTable, rawTable, markerTable, gapTable}
)

func (t table) columnList() string { return strings.Join(t.columns, ",") }

// createBare builds a table that only holds rows, in a fraction of the time that migrating one takes.
func (t table) createBare() string {
	if t.key == "" {
		return "CREATE TABLE " + t.name + " (" + t.columnList() + ");"
	}
	return "CREATE TABLE " + t.name + " (" + t.columnList() + ", UNIQUE (" + t.key + "));"
}

// insert builds the statement for one row; verb is INSERT, with any conflict rule.
func (t table) insert(verb string) string {
	return verb + " INTO " + t.name + " (" + t.columnList() + ") VALUES (" + placeholders(len(t.columns)) + ")"
}

func metricColumns(ids []catalog.ID) []string {
	columns := make([]string, len(ids))
	for i, id := range ids {
		columns[i] = id.String()
	}
	return columns
}

// openDay opens a day file for writing, creating or upgrading it as needed.
func openDay(path string) (*sql.DB, error) {
	db, err := dayFormat.open(path)
	if err != nil {
		return nil, err
	}
	if err := addMetricColumns(db); err != nil {
		return nil, errors.Join(inFile(path, err), db.Close())
	}
	return db, nil
}

// addMetricColumns gives the epochs a column for each metric, so that a new metric needs no migration.
func addMetricColumns(db *sql.DB) error {
	present := map[string]bool{}
	err := eachRow(context.Background(), db, func(rows *sql.Rows) error {
		var name string
		err := rows.Scan(&name)
		present[name] = true
		return err
	}, "SELECT name FROM pragma_table_info('epochs')")
	if err != nil {
		return err
	}
	var statements strings.Builder
	for _, metric := range catalog.All() {
		if !present[metric.Name] {
			statements.WriteString("ALTER TABLE epochs ADD COLUMN " + metric.Name + " REAL;")
		}
	}
	if statements.Len() == 0 {
		return nil
	}
	return transact(db, func(tx *sql.Tx) error {
		_, err := tx.Exec(statements.String())
		return err
	})
}
