package acquire

import (
	"context"
	"math"
	"time"

	"skill/internal/eeg"
)

// Driver speaks one kind of device's protocol. It knows nothing of clocks,
// stalls or retries: package timing makes a Source of it.
type Driver interface {
	// Connect finds the device and starts its streams. The context bounds only
	// that. An error says what the user can do about it, and wraps ErrNotFound
	// if the device is merely off or out of reach. Connect may be called again
	// once the link before is closed.
	Connect(ctx context.Context) (Link, error)
}

// Link is one connection to a device. One goroutine uses it. It sends whatever keep-alives the device needs.
type Link interface {
	Describe() Description
	// Receive waits for the next delivery, which the caller then owns. It skips
	// garbage. It returns the context's error once that is done, and may be
	// called again after that; any other error means that the link is lost.
	Receive(ctx context.Context) (Delivery, error)
	// Close stops the device if it can still be reached, and ends the link's goroutines.
	Close() error
}

// Description is what is known of a device once it is connected.
type Description struct {
	Device  eeg.Device
	Streams [eeg.StreamCount]eeg.Layout
	// Stamped says that Delivery.At is when samples were taken, not when they arrived.
	Stamped bool
	// BlindSpan is the shortest loss of EEG samples that the device's counter cannot show, or 0 if there is none.
	BlindSpan int64
}

// Delivery is a packet as the device sent it.
//
// An eeg.Block's First is the device's own count of that stream's samples,
// unwrapped by a Counter, from any origin. Blocks may be missing, repeated or
// out of order, and have no Skew. An eeg.Marker's Sample is in the count of the
// EEG, or is ByTime.
type Delivery struct {
	Packet eeg.Packet
	// At derives from time.Now, and so has a monotonic reading. It is taken as
	// the bytes arrive; see also Description.Stamped. For a block it belongs to the last sample.
	At time.Time
}

// ByTime is the Sample of a marker that only Delivery.At places.
const ByTime = math.MinInt64

// Found is a device that a scan saw.
type Found struct {
	// Spec connects to it, as in muse:Muse-1A2B.
	Spec           string
	Kind, Name, ID string
	// RSSI is in dBm, or 0 where there is no radio.
	RSSI int
}

// ImpedanceMeter is a Driver that can measure its electrodes. The test current
// spoils the EEG, so it makes a connection of its own, while no link is open.
type ImpedanceMeter interface {
	// MeasureImpedance gives ohms for each EEG channel, and NaN for one that could not be measured.
	MeasureImpedance(ctx context.Context) ([]float64, error)
}
