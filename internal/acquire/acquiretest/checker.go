package acquiretest

import (
	"fmt"
	"time"

	"skill/internal/eeg"
)

// Checker holds the packets of one recording to the contract of eeg.Block.
type Checker struct {
	recording eeg.Recording
	streams   [eeg.StreamCount]struct {
		end, delivered int64
		last           time.Time
	}
}

// NewChecker starts at the beginning of a recording.
func NewChecker(recording eeg.Recording) *Checker { return &Checker{recording: recording} }

// End gives the index after a stream's last sample.
func (c *Checker) End(stream eeg.Stream) int64 { return c.streams[stream].end }

// Delivered counts a stream's samples, without those in gaps.
func (c *Checker) Delivered(stream eeg.Stream) int64 { return c.streams[stream].delivered }

// Check takes the next packet, and says what is wrong with it.
func (c *Checker) Check(packet eeg.Packet) error {
	switch packet := packet.(type) {
	case eeg.Block:
		return c.checkBlock(packet)
	case eeg.Telemetry:
		if !(packet.BatteryPercent >= 0 && packet.BatteryPercent <= 100) {
			return fmt.Errorf("the battery is at %v%%", packet.BatteryPercent)
		}
	case eeg.Marker:
	default:
		return fmt.Errorf("a packet is a %T", packet)
	}
	return nil
}

func (c *Checker) checkBlock(block eeg.Block) error {
	if block.Stream >= eeg.StreamCount || !c.recording.Streams[block.Stream].Present() {
		return fmt.Errorf("a block belongs to stream %d, which the recording lacks", block.Stream)
	}
	if want := len(c.recording.Streams[block.Stream].Channels); len(block.Samples) != want {
		return fmt.Errorf("a block has %d %s channels, want %d", len(block.Samples), block.Stream, want)
	}
	for _, samples := range block.Samples {
		if len(samples) != block.Len() || len(samples) == 0 {
			return fmt.Errorf("a block of %s is empty or ragged", block.Stream)
		}
	}
	stream := &c.streams[block.Stream]
	if block.First < stream.end {
		return fmt.Errorf("%s sample %d came after sample %d", block.Stream, block.First, stream.end-1)
	}
	if at := c.recording.SampleTime(block.Stream, block.First).Add(block.Skew); stream.delivered > 0 && !at.After(stream.last) {
		return fmt.Errorf("time runs back by %v at %s sample %d", stream.last.Sub(at), block.Stream, block.First)
	}
	stream.end, stream.last = block.End(), c.recording.SampleTime(block.Stream, block.End()-1).Add(block.Skew)
	stream.delivered += int64(block.Len())
	return nil
}
