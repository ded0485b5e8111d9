package eeg

import (
	"math"
	"time"
)

// Packet is what a device or a file delivers: a Block, a Marker or Telemetry.
type Packet interface{ isPacket() }

// Block is a run of consecutive samples of one stream.
//
// Blocks of a stream come in order and never overlap. A gap is a block whose
// First lies beyond the end of the one before it, or a sample that is Lost.
// Blocks of different streams come within MaxStreamLag of each other.
type Block struct {
	Stream Stream
	// First counts samples from the recording's start, lost ones included.
	First int64
	// Skew is the true time of the first sample minus its nominal time. It
	// follows a sample clock that runs fast or slow.
	Skew time.Duration
	// Samples has one slice a channel, all of one length. The producer may
	// reuse them for its next packet.
	Samples [][]float32
	// AppBands has a reading for each channel if Recording.AppBands is set. It may be reused likewise.
	AppBands []ChannelReading
}

// MaxStreamLag bounds how far the streams of a recording may drift apart in
// delivery. Within it, the order of delivery does not change any result.
const MaxStreamLag = 2 * time.Second

// Len gives the number of samples in each channel.
func (b Block) Len() int {
	if len(b.Samples) == 0 {
		return 0
	}
	return len(b.Samples[0])
}

// End gives the index after the block's last sample.
func (b Block) End() int64 { return b.First + int64(b.Len()) }

// Lost stands in for a sample that was not delivered.
var Lost = float32(math.NaN())

// IsLost reports whether a sample holds no measurement: NaN or an infinity.
func IsLost(sample float32) bool {
	const exponent = 0x7f800000
	return math.Float32bits(sample)&exponent == exponent
}

// Marker is an event that a device, a stimulus program or a file pins to a sample.
type Marker struct {
	Sample   int64 // EEG index; may be negative or past the end in a file
	Duration time.Duration
	Text     string
	// Words says that a person wrote the text. A program's flags and codes are not words.
	Words bool
}

// Telemetry is a device's report on itself.
type Telemetry struct {
	BatteryPercent float64
}

func (Block) isPacket()     {}
func (Marker) isPacket()    {}
func (Telemetry) isPacket() {}

// Gap is a run of samples that a stream never delivered.
type Gap struct {
	Stream Stream
	First  int64
	Count  int64
}
