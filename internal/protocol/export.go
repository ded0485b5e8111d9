package protocol

import (
	"cmp"
	"strings"
)

// ExportParams asks for a range as a file.
type ExportParams struct {
	Range
	Format  string `json:"format,omitempty" doc:"csv (default), json, jsonl or parquet for a table; edf or bdf for the raw signal"`
	Table   string `json:"table,omitempty" doc:"epochs (default) or markers"`
	Metrics string `json:"metrics,omitempty" doc:"only these, separated by commas; embedding is a name too"`
	Zone    string `json:"tz,omitempty" doc:"zone of the start time in edf and bdf, such as Europe/Paris or +01:00; default: the daemon's"`
	Inline  bool   `json:"inline,omitempty" doc:"return the content as data, not a path; text formats only"`
}

// ExportReply says what was exported, and where it went.
type ExportReply struct {
	Format string `json:"format"`
	// Epochs and Markers count those in the file.
	Epochs    int             `json:"n_epochs"`
	Markers   int             `json:"n_markers"`
	Signal    *ExportedSignal `json:"signal,omitempty"`
	Simulated bool            `json:"simulated"`
	Warnings  []string        `json:"warnings"`
	Path      string          `json:"path,omitempty"`
	// Data is an array for JSON, and otherwise a string.
	Data any `json:"data,omitempty"`
}

// ExportedSignal describes the EEG in a file of raw signal.
type ExportedSignal struct {
	// Start is RFC 3339, in the zone of the file's header.
	Start      string  `json:"start"`
	Channels   int     `json:"n_channels"`
	SampleRate float64 `json:"sample_rate"`
	// Samples counts those of one channel, filler included.
	Samples int64 `json:"samples"`
	Labels  int   `json:"n_labels"`
	// StepMicrovolts is the resolution of the coarsest channel.
	StepMicrovolts float64 `json:"step_uv"`
}

// ExportFormat is a kind of file that can be exported. Its name is also the file's ending.
type ExportFormat struct {
	Name string
	// Signal says that it holds raw signal, and no table.
	Binary, Signal bool
}

// ExportFormats lists the formats, the default first.
var ExportFormats = []ExportFormat{
	{Name: "csv"}, {Name: "json"}, {Name: "jsonl"}, {Name: "parquet", Binary: true},
	{Name: "edf", Binary: true, Signal: true}, {Name: "bdf", Binary: true, Signal: true},
}

// FindExportFormat looks a format up by name. No name gives the default.
func FindExportFormat(name string) (ExportFormat, error) {
	var names []string
	for _, format := range ExportFormats {
		if strings.EqualFold(format.Name, cmp.Or(name, ExportFormats[0].Name)) {
			return format, nil
		}
		names = append(names, format.Name)
	}
	return ExportFormat{}, Errorf(BadRequest, "unknown format %.60q: use one of %s", name, strings.Join(names, ", "))
}
