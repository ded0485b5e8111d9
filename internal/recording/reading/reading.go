// Package reading is what the decoders of file formats share with their callers.
package reading

import (
	"time"

	"skill/internal/eeg"
)

// Options are what the user says of a file. The zero value of each field says nothing.
type Options struct {
	// Zone is that of times which the file gives without one. It is never nil.
	Zone *time.Location
	// Rate, in Hz, replaces the EEG rate that the file states or implies.
	Rate float64
	// Channels names the EEG channels in order; in a plain CSV with a header, it may pick columns by name.
	Channels []string
	// Unit is that of EEG samples, such as "uV" or "V", in place of the file's own.
	Unit string
	// ScratchDir takes temporary files, for a format that cannot be read in one pass. Its decoder is an io.Closer, and removes them.
	ScratchDir string
}

// Decoder reads one file. One goroutine uses it.
type Decoder interface {
	// Recording describes the file. Its Start is the zero time when the file gives no
	// usable wall-clock start. It lacks EEG if the file has only another stream of a recording.
	Recording() eeg.Recording
	// Next gives the next packet, which is valid until the next call, and io.EOF after the last.
	Next() (eeg.Packet, error)
	// Warnings says what was assumed, left out or missing. It is complete once Next has returned io.EOF.
	Warnings() []string
}

// Timestamped is a Decoder that may know its start only on another clock, such as LSL's.
// That aligns the files which hold the streams of one recording.
type Timestamped interface {
	// FirstTimestamp is in seconds.
	FirstTimestamp() float64
}

// Dateless is a Decoder that may know the local time of its start, but not the day.
type Dateless interface {
	// TimeOfDay is counted from midnight.
	TimeOfDay() (since time.Duration, known bool)
}
