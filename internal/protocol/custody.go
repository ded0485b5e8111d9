package protocol

// The commands that give the user charge of the archive.
const (
	CommandImports = "imports"
	CommandDelete  = "delete"
	CommandBackup  = "backup"
	CommandRestore = "restore"
	CommandCheck   = "check"
)

// A backup is the body of the reply from BackupPath, and of the request to RestorePath.
const (
	BackupPath  = "/backup"
	RestorePath = "/restore"
)

// StoredRecording is one imported file, or one use of a device.
type StoredRecording struct {
	ID   int64  `json:"id"`
	Name string `json:"name"`
	// Format is that of an imported file.
	Format string `json:"format,omitempty"`
	Range
}

// StoredImport is an imported file.
type StoredImport struct {
	StoredRecording
	Epochs        int  `json:"n_epochs"`
	PartlyDeleted bool `json:"partly_deleted"`
}

// ImportsReply lists the imports, the latest start first.
type ImportsReply struct {
	Imports []StoredImport `json:"imports"`
}

// DeleteParams names a range or an import. Nothing has a default.
type DeleteParams struct {
	Start      *Seconds `json:"start_utc,omitempty" doc:"first second to delete"`
	End        *Seconds `json:"end_utc,omitempty" doc:"last second to delete"`
	Import     string   `json:"import,omitempty" doc:"in place of a range, an import's id or file name, as a string"`
	KeepLabels bool     `json:"keep_labels,omitempty" doc:"leave the labels"`
	DryRun     bool     `json:"dry_run,omitempty" doc:"only count what would go"`
	Confirm    bool     `json:"confirm,omitempty" doc:"must be true, except in a dry run"`
}

// Contents counts what was deleted or restored.
type Contents struct {
	// Recordings are those that lost or gained anything.
	Recordings  []StoredRecording `json:"recordings"`
	Epochs      int               `json:"n_epochs"`
	SleepEpochs int               `json:"n_sleep_epochs"`
	// RawSamples counts one channel of EEG.
	RawSamples int64 `json:"n_raw_samples"`
	Markers    int   `json:"n_markers"`
	Gaps       int   `json:"n_gaps"`
	Labels     int   `json:"n_labels"`
}

// DeleteReply says what went, or in a dry run would go.
type DeleteReply struct {
	Contents
	DryRun bool `json:"dry_run"`
	// Notes say what the deletion does not reach.
	Notes []string `json:"notes"`
}

// BackupReply describes a backup that was sent whole.
type BackupReply struct {
	Days  int   `json:"n_days"`
	Bytes int64 `json:"bytes"`
	// Warnings name what is left out.
	Warnings []string `json:"warnings"`
}

// RestoreParams goes with the backup that is the request's body.
type RestoreParams struct {
	SkipOverlaps bool `json:"skip_overlaps,omitempty" doc:"leave out recordings whose time another has taken, and restore the rest"`
}

// RestoreReply says what the archive gained.
type RestoreReply struct {
	Contents
	// Created is when the backup was made.
	Created       Seconds  `json:"created_utc"`
	SleepSchedule bool     `json:"sleep_schedule"`
	Notes         []string `json:"notes"`
}

// Fault is something wrong with a file of the archive.
type Fault struct {
	File    string `json:"file"`
	Problem string `json:"problem"`
	Fix     string `json:"fix"`
}

// CheckReply says what was read, and what is wrong with it.
type CheckReply struct {
	Healthy   bool    `json:"healthy"`
	Faults    []Fault `json:"faults"`
	Days      int     `json:"n_days"`
	Epochs    int     `json:"n_epochs"`
	RawChunks int     `json:"n_raw_chunks"`
	Labels    int     `json:"n_labels"`
	// IndexChecked is false while a day file cannot be read.
	IndexChecked bool `json:"index_checked"`
}
