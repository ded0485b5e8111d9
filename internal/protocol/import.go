package protocol

// MaxImportBytes bounds a file, and all that an archive unpacks to.
const MaxImportBytes = 64 << 30

// ErrImportTooLarge refuses a file over MaxImportBytes.
var ErrImportTooLarge = Errorf(TooLarge, "it is over %d GiB, which is the limit: split it, or unpack it", MaxImportBytes>>30)

// FileSpacing separates recordings that a given start lays out; it is over the gap that ends a session.
const FileSpacing = 180

// ImportParams describes the file that is the request's body.
type ImportParams struct {
	Name     string   `json:"name,omitempty" doc:"the file's name, kept as the device name"`
	Start    *Seconds `json:"start_utc,omitempty" doc:"time of the first sample, in place of the file's own"`
	Modified *Seconds `json:"modified_utc,omitempty" doc:"assumed as the end if the file has no start; default: now"`
	DryRun   bool     `json:"dry_run,omitempty" doc:"read and check, but store nothing"`
	Zone     string   `json:"tz,omitempty" doc:"zone of times that the file gives without one, such as Europe/Paris or +01:00; default: the daemon's"`
	Rate     float64  `json:"sample_rate,omitempty" doc:"EEG rate in Hz, in place of the file's own"`
	Channels string   `json:"channels,omitempty" doc:"EEG channels, separated by commas: those to keep, or a name for each"`
	Unit     string   `json:"unit,omitempty" doc:"unit of the EEG samples, in place of the file's own: V, mV, uV or nV"`
	Identify bool     `json:"identify,omitempty" doc:"only give the format, the streams and the start on the file's own clock; the file's beginning is enough"`
}

// ImportReply describes an imported recording.
type ImportReply struct {
	Name string `json:"name"`
	// RecordingID is absent while the archive does not have the recording.
	RecordingID int64  `json:"recording_id,omitempty"`
	Format      string `json:"format"`
	// Streams has some of eeg, ppg, accel and gyro.
	Streams []string `json:"streams"`
	// Channels are the EEG's. SampleRate and Samples are too, unless the file has none.
	Channels   []string `json:"channels"`
	SampleRate float64  `json:"sample_rate"`
	Samples    int64    `json:"samples"`
	Markers    int      `json:"markers"`
	// Labels counts those that this import makes.
	Labels int `json:"labels"`
	Range
	Epochs   int      `json:"n_epochs"`
	Warnings []string `json:"warnings"`
	DryRun   bool     `json:"dry_run"`
	// StartAssumed says that neither the file nor the request gave the start.
	StartAssumed bool `json:"start_assumed,omitempty"`
	// AlreadyImported says that the archive had this file, and nothing changed.
	AlreadyImported bool `json:"already_imported"`
	// MergedFiles gave the recording its other streams.
	MergedFiles []string `json:"merged_files,omitempty"`
	// MergedInto names the stored recording that gained streams. No new one was made.
	MergedInto string `json:"merged_into,omitempty"`
	// More and Refused have the other recordings of an archive that holds several.
	More    []ImportReply `json:"more,omitempty"`
	Refused []Refusal     `json:"refused,omitempty"`
}

// Refusal says why one recording of an archive was not imported.
type Refusal struct {
	Name  string `json:"name"`
	Error string `json:"error"`
	Code  Code   `json:"code"`
}

// All lists this recording and the others.
func (r ImportReply) All() []ImportReply { return append([]ImportReply{r}, r.More...) }

// HasEEG is false for a file that holds only another stream of a recording.
func (r ImportReply) HasEEG() bool { return len(r.Channels) > 0 }

// NextStart gives where the next file goes, if this one was given a start.
func (r ImportReply) NextStart(start *Seconds) *Seconds {
	for _, recording := range r.All() {
		if start != nil && recording.HasEEG() {
			start = new(max(*start, recording.End) + FileSpacing)
		}
	}
	return start
}
