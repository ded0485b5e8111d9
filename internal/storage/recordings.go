package storage

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"time"

	"skill/internal/eeg"
)

// RecordingID is the same in every day file that the recording reaches.
type RecordingID int64

// Recording is a stored recording.
type Recording struct {
	eeg.Recording
	ID RecordingID
	// End is the time after the last EEG sample.
	End time.Time
	// FileFormat and FileSHA256 are empty for a live recording.
	FileFormat string
	FileSHA256 string
	// Trimmed says that a part of it has been deleted.
	Trimmed bool
}

func newRecording(recording eeg.Recording) Recording {
	// Random, so that day files from two backups can share a folder; 48 bits, which JSON keeps exact.
	return Recording{Recording: recording, ID: RecordingID(1 + rand.Int64N(1<<47-1)), End: recording.Start}
}

// Span gives the keys that the recording's EEG covers.
func (r Recording) Span() Span {
	return Span{r.Start.UnixMilli(), max(r.Start.UnixMilli(), r.End.UnixMilli()-1)}
}

// HasMoreStreams reports whether it has a stream that the other lacks.
func (r Recording) HasMoreStreams(other Recording) bool {
	for stream := range eeg.StreamCount {
		if r.Streams[stream].Present() && !other.Streams[stream].Present() {
			return true
		}
	}
	return false
}

func writeRecording(tx *sql.Tx, r Recording) error {
	layouts := map[string]eeg.Layout{}
	for stream, layout := range r.Streams {
		if layout.Present() {
			layouts[eeg.Stream(stream).String()] = layout
		}
	}
	streams, err := json.Marshal(layouts)
	if err != nil {
		return err
	}
	_, err = tx.Exec(recordingTable.insert("INSERT OR REPLACE"), r.ID, r.Start.UnixMicro(), r.End.UnixMicro(),
		r.Device.Kind, r.Device.Name, r.Device.ID, r.Device.Firmware, r.Device.Simulated, string(streams), r.Trimmed, r.FileFormat, r.FileSHA256)
	return err
}

var recordingTable = table{"recordings", "id", []string{
	"id", "start_us", "end_us", "device_kind", "device_name", "device_id", "firmware", "simulated", "streams", "trimmed", "file_format", "file_sha256",
}}

func readRecordings(db *sql.DB) ([]Recording, error) {
	var recordings []Recording
	err := eachRow(context.Background(), db, func(rows *sql.Rows) error {
		var r Recording
		var start, end int64
		var streams []byte
		err := rows.Scan(&r.ID, &start, &end, &r.Device.Kind, &r.Device.Name, &r.Device.ID, &r.Device.Firmware,
			&r.Device.Simulated, &streams, &r.Trimmed, &r.FileFormat, &r.FileSHA256)
		if err != nil {
			return err
		}
		var layouts map[string]eeg.Layout
		if err := json.Unmarshal(streams, &layouts); err != nil {
			return fmt.Errorf("the streams of recording %d: %w", r.ID, err)
		}
		for stream := range eeg.StreamCount {
			r.Streams[stream] = layouts[stream.String()]
		}
		r.Start, r.End = time.UnixMicro(start), time.UnixMicro(end)
		recordings = append(recordings, r)
		return nil
	}, "SELECT "+recordingTable.columnList()+" FROM recordings")
	return recordings, err
}
