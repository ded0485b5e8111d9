// Package acquire delivers live signal. Each kind of device is a Source in a
// sub-package; a Supervisor keeps one connected.
package acquire

import (
	"context"

	"skill/internal/eeg"
)

// Source is a device that streams in real time. One goroutine uses it.
type Source interface {
	// Open connects, and describes the recording that starts now. After Close
	// it may be called again, and then starts a new recording.
	Open(ctx context.Context) (eeg.Recording, error)
	// Read waits for the next packet, which is valid until the next call.
	// eeg.Block says how samples are ordered and how gaps are shown. Read
	// returns io.EOF when the source has ended for good, the context's error
	// once that is done, and any other error when the connection is lost.
	Read(ctx context.Context) (eeg.Packet, error)
	// Close releases what a successful Open took.
	Close() error
}

// Drainer is a Source that holds packets back for a moment, to put them in order.
type Drainer interface {
	// Drain gives up waiting, and returns what Read has not. Only Close may follow it.
	Drain() []eeg.Packet
}
