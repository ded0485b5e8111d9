package openbci

import "skill/internal/eeg"

// Batch gathers what one read of a device holds, and joins consecutive samples into blocks.
type Batch struct {
	blocks []eeg.Block
	others []eeg.Packet
}

// AddSample adds one value for each channel of a stream.
func (b *Batch) AddSample(stream eeg.Stream, index int64, values []float32) {
	samples := b.blockEndingAt(stream, index, len(values)).Samples
	for channel, value := range values {
		samples[channel] = append(samples[channel], value)
	}
}

func (b *Batch) blockEndingAt(stream eeg.Stream, index int64, channels int) eeg.Block {
	for i := len(b.blocks) - 1; i >= 0; i-- {
		if block := b.blocks[i]; block.Stream == stream {
			if block.End() == index {
				return block
			}
			break
		}
	}
	b.blocks = append(b.blocks, eeg.Block{Stream: stream, First: index, Samples: make([][]float32, channels)})
	return b.blocks[len(b.blocks)-1]
}

// Add adds a marker or telemetry.
func (b *Batch) Add(packet eeg.Packet) { b.others = append(b.others, packet) }

// Take empties the batch, and gives its blocks and then the rest.
func (b *Batch) Take() []eeg.Packet {
	packets := make([]eeg.Packet, 0, len(b.blocks)+len(b.others))
	for _, block := range b.blocks {
		packets = append(packets, block)
	}
	packets = append(packets, b.others...)
	*b = Batch{}
	return packets
}
