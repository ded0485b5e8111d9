package brainvision

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"skill/internal/eeg"
	"skill/internal/recording/scratch"
)

// points is a data file.
type points interface {
	// read fills a slice for each channel, all of one length, and gives how far. That is short only at the end.
	read(channels [][]float64) (int, error)
	// damage says what is wrong with the file beside its length, if anything.
	damage() string
}

// The binary formats.
const (
	int16Format  = "INT_16"
	uint16Format = "UINT_16"
	int32Format  = "INT_32"
	floatFormat  = "IEEE_FLOAT_32"
)

type encoding struct {
	format string
	order  binary.ByteOrder
}

func (e encoding) size() int {
	if e.format == int16Format || e.format == uint16Format {
		return 2
	}
	return 4
}

// decode fills out with values that lie stride bytes apart.
func (e encoding) decode(out []float64, raw []byte, stride int) {
	for i := range out {
		switch value := raw[i*stride:]; e.format {
		case int16Format:
			out[i] = float64(int16(e.order.Uint16(value)))
		case uint16Format:
			out[i] = float64(e.order.Uint16(value))
		case int32Format:
			out[i] = float64(int32(e.order.Uint32(value)))
		default:
			out[i] = float64(math.Float32frombits(e.order.Uint32(value)))
		}
	}
}

// readUpTo gives fewer bytes only at the end. Unlike io.ReadFull, it tells that from a reader's own io.ErrUnexpectedEOF.
func readUpTo(in io.Reader, buffer []byte, size int) ([]byte, error) {
	buffer = slices.Grow(buffer[:0], size)
	for len(buffer) < size {
		n, err := in.Read(buffer[len(buffer):size])
		if buffer = buffer[:len(buffer)+n]; errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
	}
	return buffer, nil
}

const cutInsidePoint = "the data file is truncated: it ends inside a sample, which is left out"

// multiplexed has all channels of a point together.
type multiplexed struct {
	in       io.Reader
	encoding encoding
	raw      []byte
	cut      bool
}

func (m *multiplexed) read(channels [][]float64) (count int, err error) {
	size := m.encoding.size()
	stride := size * len(channels)
	if m.raw, err = readUpTo(m.in, m.raw, stride*len(channels[0])); err != nil {
		return 0, err
	}
	count, m.cut = len(m.raw)/stride, m.cut || len(m.raw)%stride != 0
	for i := 0; i < len(channels) && count > 0; i++ {
		m.encoding.decode(channels[i][:count], m.raw[i*size:], stride)
	}
	return count, nil
}

func (m *multiplexed) damage() string {
	if m.cut {
		return cutInsidePoint
	}
	return ""
}

// vectorised has one channel after another, and so is read from a copy.
type vectorised struct {
	encoding encoding
	channels []io.Reader
	raw      []byte
	uneven   bool
}

func spoolVectorised(in io.Reader, h header, spool *scratch.File) (*vectorised, error) {
	size, err := io.Copy(spool, in)
	if err = errors.Join(err, spool.Flush()); err != nil {
		return nil, err
	}
	channelBytes, pointBytes := h.points*int64(h.encoding.size()), int64(len(h.signals)*h.encoding.size())
	if h.points == 0 || size > h.points*pointBytes {
		if size%pointBytes != 0 {
			return nil, fmt.Errorf("its data file is truncated or is another recording's: %d bytes do not divide among %d channels; "+
				"if it was cut, give its first length as DataPoints in the header", size, len(h.signals))
		}
		channelBytes = size / int64(len(h.signals))
	}
	v := &vectorised{encoding: h.encoding}
	for i := range int64(len(h.signals)) {
		v.channels = append(v.channels, spool.Section(i*channelBytes, channelBytes))
	}
	return v, nil
}

func (v *vectorised) read(channels [][]float64) (longest int, err error) {
	size, shortest := v.encoding.size(), len(channels[0])
	for i, out := range channels {
		if v.raw, err = readUpTo(v.channels[i], v.raw, size*len(out)); err != nil {
			return 0, err
		}
		count := len(v.raw) / size
		v.encoding.decode(out[:count], v.raw, size)
		for j := count; j < len(out); j++ {
			out[j] = float64(eeg.Lost)
		}
		longest, shortest = max(longest, count), min(shortest, count)
	}
	v.uneven = v.uneven || shortest < longest
	return longest, nil
}

func (v *vectorised) damage() string {
	if v.uneven {
		return "the data file is truncated: it holds one channel after another, so some channels lack samples"
	}
	return ""
}
