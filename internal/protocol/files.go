package protocol

// ExportParams asks for the epochs of a range as a file.
type ExportParams struct {
	Range
	Format string `json:"format,omitempty" doc:"csv (default) or json"`
	Inline bool   `json:"inline,omitempty" doc:"return the content as data, not a path"`
}

// ExportReply says where the epochs went.
type ExportReply struct {
	Format    string `json:"format"`
	Epochs    int    `json:"n_epochs"`
	Simulated bool   `json:"simulated"`
	Path      string `json:"path,omitempty"`
	// Data is a string for CSV and an array for JSON.
	Data any `json:"data,omitempty"`
}

// ImportParams describes the file that is the request's body.
type ImportParams struct {
	Name     string   `json:"name,omitempty" doc:"the file's name, kept as the device name"`
	Start    *Seconds `json:"start_utc,omitempty" doc:"time of the first sample, in place of the file's own"`
	Modified *Seconds `json:"modified_utc,omitempty" doc:"assumed as the start if the file has none; default: now"`
	DryRun   bool     `json:"dry_run,omitempty" doc:"read and check, but store nothing"`
	Zone     string   `json:"tz,omitempty" doc:"zone of times that the file gives without one, such as Europe/Paris or +01:00; default: the daemon's"`
	Rate     float64  `json:"sample_rate,omitempty" doc:"EEG rate in Hz, in place of the file's own"`
	Channels string   `json:"channels,omitempty" doc:"EEG channels, separated by commas: those to keep, or a name for each"`
	Unit     string   `json:"unit,omitempty" doc:"unit of the EEG samples, in place of the file's own: V, mV, uV or nV"`
}

// ImportReply describes an imported file.
type ImportReply struct {
	Name       string   `json:"name"`
	Format     string   `json:"format"`
	Channels   []string `json:"channels"`
	SampleRate float64  `json:"sample_rate"`
	Samples    int64    `json:"samples"`
	Markers    int      `json:"markers"`
	Range
	Epochs   int      `json:"n_epochs"`
	Warnings []string `json:"warnings"`
	DryRun   bool     `json:"dry_run"`
	// AlreadyImported says that the archive had this file, and nothing changed.
	AlreadyImported bool `json:"already_imported"`
}
