package protocol

// Label is a person's words about a stretch of time.
type Label struct {
	LabelSpan
	Context   string  `json:"context"`
	CreatedAt Seconds `json:"created_at"`
}

// LabelSpan is the part of a label that a search repeats.
type LabelSpan struct {
	ID    int64   `json:"id"`
	Text  string  `json:"text"`
	Start Seconds `json:"label_start"`
	End   Seconds `json:"label_end"`
	// EEGStart and EEGEnd are the stretch widened by 30 s on each side.
	EEGStart Seconds `json:"eeg_start"`
	EEGEnd   Seconds `json:"eeg_end"`
}

// LabelParams makes a label.
type LabelParams struct {
	Text    string   `json:"text" doc:"trimmed; not empty"`
	Context string   `json:"context,omitempty" doc:"a longer note"`
	Start   *Seconds `json:"label_start_utc,omitempty" doc:"default: the end"`
	End     *Seconds `json:"label_end_utc,omitempty" doc:"default: now"`
}

// LabelReply gives the label that was made, changed or deleted.
type LabelReply struct {
	LabelID int64 `json:"label_id"`
	Label   Label `json:"label"`
}

// ListLabelsParams selects labels.
type ListLabelsParams struct {
	Start  Seconds  `json:"start_utc,omitempty" doc:"only labels that end at or after this"`
	End    *Seconds `json:"end_utc,omitempty" doc:"only labels that start at or before this"`
	Limit  *int     `json:"limit,omitempty" doc:"1-1000, default 100"`
	Offset int      `json:"offset,omitempty" doc:"labels to pass over"`
}

// ListLabelsReply lists labels, the last created first, and counts all that match.
type ListLabelsReply struct {
	Labels []Label `json:"labels"`
	Total  int     `json:"total"`
}

// LabelRef names a label.
type LabelRef struct {
	LabelID int64 `json:"label_id" doc:"the label"`
}

// UpdateLabelParams changes a label's words.
type UpdateLabelParams struct {
	LabelRef
	Text    *string `json:"text,omitempty" doc:"the new text"`
	Context *string `json:"context,omitempty" doc:"the new note"`
}
