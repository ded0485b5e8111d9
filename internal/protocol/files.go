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
