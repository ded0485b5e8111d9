package tcp

import (
	"bufio"
	"encoding/binary"
	"io"
	"math"
	"slices"
	"strings"

	"skill/internal/acquire"
	"skill/internal/eeg"
	"skill/internal/eeg/sensor"
)

// A frame is a tag, a uint32 count and an int64 sample number, and then its payload.
const (
	frameHead = 16
	dataTag   = "DATA"
	markTag   = "MARK"

	valueSize     = 4
	maxPayload    = 1 << 20
	maxMarkerText = 4096
	maxSample     = 1 << 52
	markNow       = -1
)

// frames turns what follows the header into packets.
type frames struct {
	from    *bufio.Reader
	width   int
	columns []int
	scale   float64
	// skipped is called for each byte that begins no frame.
	skipped func()
	payload []byte
}

func newFrames(from *bufio.Reader, h header, skipped func()) *frames {
	scale, _ := sensor.Microvolts(h.Unit)
	return &frames{from: from, width: len(h.Channels), columns: h.eegColumns(), scale: scale, skipped: skipped}
}

func (f *frames) next() (eeg.Packet, error) {
	for {
		head, err := f.from.Peek(frameHead)
		if err != nil {
			return nil, err
		}
		tag, count, sample := string(head[:4]), int64(binary.LittleEndian.Uint32(head[4:])), int64(binary.LittleEndian.Uint64(head[8:]))
		switch size := count * int64(f.width) * valueSize; {
		case tag == dataTag && size <= maxPayload && sample >= 0 && sample <= maxSample:
			if err := f.readPayload(int(size)); err != nil {
				return nil, err
			}
			if count > 0 {
				return f.block(sample, int(count)), nil
			}
		case tag == markTag && count <= maxMarkerText && sample >= markNow && sample <= maxSample:
			if sample == markNow {
				sample = acquire.ByTime
			}
			err := f.readPayload(int(count))
			return eeg.Marker{Sample: sample, Text: strings.ToValidUTF8(string(f.payload), "\uFFFD")}, err
		default:
			_, _ = f.from.Discard(1) // it was peeked at
			f.skipped()
		}
	}
}

func (f *frames) readPayload(size int) error {
	_, _ = f.from.Discard(frameHead)
	f.payload = slices.Grow(f.payload[:0], size)[:size]
	_, err := io.ReadFull(f.from, f.payload)
	return err
}

func (f *frames) block(first int64, count int) eeg.Block {
	block := eeg.Block{Stream: eeg.EEG, First: first}
	for _, column := range f.columns {
		samples := make([]float32, count)
		for i := range samples {
			value := math.Float32frombits(binary.LittleEndian.Uint32(f.payload[(i*f.width+column)*valueSize:]))
			samples[i] = float32(float64(value) * f.scale)
		}
		block.Samples = append(block.Samples, samples)
	}
	return block
}
