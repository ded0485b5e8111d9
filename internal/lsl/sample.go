package lsl

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
)

// Format is the type of a stream's values.
type Format string

// The formats.
const (
	Float32 Format = "float32"
	Float64 Format = "double64"
	String  Format = "string"
	Int8    Format = "int8"
	Int16   Format = "int16"
	Int32   Format = "int32"
	Int64   Format = "int64"
)

// size gives the bytes in a value, or 0 if that is not fixed.
func (f Format) size() int {
	switch f {
	case Int8:
		return 1
	case Int16:
		return 2
	case Float32, Int32:
		return 4
	case Float64, Int64:
		return 8
	}
	return 0
}

// Sample is a value for each channel: in Strings for the format String, and
// otherwise in Numbers, which rounds an Int64 beyond 2^53.
type Sample struct {
	Stamp   float64 // seconds on the outlet's clock
	Numbers []float64
	Strings []string
}

// maxSampleText bounds the strings of one sample. The rest is skipped.
const maxSampleText = 64 << 10

const (
	tagDeduced = 1 // the stamp follows from the one before
	tagStamped = 2
)

type byteOrder interface {
	binary.ByteOrder
	binary.AppendByteOrder
}

func appendSample(out []byte, sample Sample, format Format, order byteOrder) []byte {
	out = order.AppendUint64(append(out, tagStamped), math.Float64bits(sample.Stamp))
	for _, text := range sample.Strings {
		if len(text) <= math.MaxUint8 {
			out = append(out, 1, byte(len(text)))
		} else {
			out = order.AppendUint32(append(out, 4), uint32(len(text)))
		}
		out = append(out, text...)
	}
	for _, number := range sample.Numbers {
		switch format {
		case Float32:
			out = order.AppendUint32(out, math.Float32bits(float32(number)))
		case Float64:
			out = order.AppendUint64(out, math.Float64bits(number))
		case Int8:
			out = append(out, byte(int8(number)))
		case Int16:
			out = order.AppendUint16(out, uint16(int16(number)))
		case Int32:
			out = order.AppendUint32(out, uint32(int32(number)))
		case Int64:
			out = order.AppendUint64(out, uint64(int64(number)))
		}
	}
	return out
}

// testPattern gives the two samples with which an outlet proves its encoding.
func testPattern(format Format, channels int, order byteOrder) (out []byte) {
	base := map[Format]int64{Float64: 1<<24 + 1, Int8: 1, Int16: 1<<8 + 1, Int32: 1<<16 + 1, Int64: 1<<31 + 1}[format]
	modulus := map[Format]int64{Int8: math.MaxInt8, Int16: math.MaxInt16}[format]
	for _, offset := range []int64{4, 2} {
		sample := Sample{Stamp: 123456.789}
		for channel := range int64(channels) {
			sign, value := 1-channel%2*2, base+offset+channel
			if modulus > 0 {
				value %= modulus
			}
			if format == String {
				sample.Strings = append(sample.Strings, strconv.FormatInt(sign*(10+channel), 10))
			} else {
				sample.Numbers = append(sample.Numbers, float64(sign*value))
			}
		}
		out = appendSample(out, sample, format, order)
	}
	return out
}

// decoder reads samples. They have no framing, so after an error the connection is of no more use.
type decoder struct {
	from    *bufio.Reader
	info    Info
	order   byteOrder
	stamp   float64
	scratch []byte
}

func (d *decoder) next() (Sample, error) {
	tag, err := d.from.ReadByte()
	switch {
	case err != nil:
		return Sample{}, err
	case tag == tagStamped:
		raw, err := d.take(8)
		if err != nil {
			return Sample{}, err
		}
		d.stamp = math.Float64frombits(d.order.Uint64(raw))
	case tag != tagDeduced:
		return Sample{}, fmt.Errorf("a sample begins with the unknown tag %d", tag)
	case d.info.Rate > 0:
		d.stamp += 1 / d.info.Rate
	}
	sample := Sample{Stamp: d.stamp}
	if d.info.Format == String {
		sample.Strings, err = d.strings()
	} else {
		sample.Numbers, err = d.numbers()
	}
	return sample, err
}

// take gives bytes that are valid until the next call.
func (d *decoder) take(count int) ([]byte, error) {
	d.scratch = slices.Grow(d.scratch[:0], count)[:count]
	_, err := io.ReadFull(d.from, d.scratch)
	return d.scratch, err
}

func (d *decoder) unsigned(raw []byte) uint64 {
	switch len(raw) {
	case 1:
		return uint64(raw[0])
	case 2:
		return uint64(d.order.Uint16(raw))
	case 4:
		return uint64(d.order.Uint32(raw))
	}
	return d.order.Uint64(raw)
}

func (d *decoder) numbers() ([]float64, error) {
	size := d.info.Format.size()
	raw, err := d.take(size * d.info.ChannelCount)
	if err != nil {
		return nil, err
	}
	numbers := make([]float64, d.info.ChannelCount)
	for i := range numbers {
		switch bits := d.unsigned(raw[i*size:][:size]); d.info.Format {
		case Float32:
			numbers[i] = float64(math.Float32frombits(uint32(bits)))
		case Float64:
			numbers[i] = math.Float64frombits(bits)
		default:
			unused := 64 - 8*size
			numbers[i] = float64(int64(bits) << unused >> unused)
		}
	}
	return numbers, nil
}

func (d *decoder) strings() ([]string, error) {
	texts, room := make([]string, d.info.ChannelCount), maxSampleText
	for i := range texts {
		length, err := d.stringLength()
		if err != nil {
			return nil, err
		}
		kept, err := d.take(min(length, room))
		if err != nil {
			return nil, err
		}
		texts[i], room = string(kept), room-len(kept)
		if _, err := d.from.Discard(length - len(kept)); err != nil {
			return nil, err
		}
	}
	return texts, nil
}

func (d *decoder) stringLength() (int, error) {
	const longest = 1 << 28
	width, err := d.from.ReadByte()
	if err != nil {
		return 0, err
	}
	if width != 1 && width != 2 && width != 4 && width != 8 {
		return 0, fmt.Errorf("a string's length is %d bytes wide", width)
	}
	raw, err := d.take(int(width))
	if err != nil {
		return 0, err
	}
	if length := d.unsigned(raw); length <= longest {
		return int(length), nil
	}
	return 0, fmt.Errorf("a string claims %d bytes", d.unsigned(raw))
}
