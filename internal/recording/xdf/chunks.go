package xdf

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"math"
)

const magic = "XDF:"

// The tags of chunks.
const (
	tagFileHeader = iota + 1
	tagStreamHeader
	tagSamples
	tagClockOffset
	tagBoundary
)

// boundary is the content of the chunks that let a reader find its place again.
var boundary = []byte{0x43, 0xa5, 0x46, 0xdc, 0xcb, 0xf5, 0x41, 0x0f, 0xb3, 0x0e, 0xd5, 0x46, 0x73, 0x83, 0xcb, 0xe4}

var (
	errDamaged = errors.New("damaged chunk")
	// errRealigned says that a chunk was damaged, and that the next one is found already.
	errRealigned = errors.New("chunk runs over a boundary")
)

// Recognise reports whether a file's first bytes are those of XDF.
func Recognise(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }

// chunk reads within one chunk. After an error, which it keeps, it gives zeros.
type chunk struct {
	in   *bufio.Reader
	left uint64
	err  error
}

// bufferBytes is the most that can be taken at once: more than a sample of 4,096 doubles.
const bufferBytes = 64 << 10

// take gives bytes that are valid until the next call, or nil.
func (c *chunk) take(size int) []byte {
	if c.err == nil && uint64(size) > c.left {
		c.err = errDamaged
	}
	if c.err != nil {
		return nil
	}
	data, err := c.in.Peek(size)
	if c.err = err; err != nil {
		return nil
	}
	_, _ = c.in.Discard(size) // they are buffered
	c.left -= uint64(size)
	return data
}

func (c *chunk) unsigned(size int) uint64 {
	var padded [8]byte
	copy(padded[:], c.take(size))
	return binary.LittleEndian.Uint64(padded[:])
}

func (c *chunk) float() float64 { return math.Float64frombits(c.unsigned(8)) }

// length reads a number that is led by its own size.
func (c *chunk) length() uint64 {
	size := c.unsigned(1)
	if size != 1 && size != 4 && size != 8 {
		c.damaged()
		return 0
	}
	return c.unsigned(int(size))
}

func (c *chunk) damaged() {
	if c.err == nil {
		c.err = errDamaged
	}
}

// text reads size bytes and keeps the first of them. It stops after a boundary, which shows that the size was wrong.
func (c *chunk) text(size uint64, keep int) (kept []byte) {
	if size > c.left {
		c.damaged()
	}
	for size > 0 && c.err == nil {
		ahead, err := c.in.Peek(int(min(size, bufferBytes)))
		step := len(ahead)
		if i := bytes.Index(ahead, boundary); i >= 0 {
			step, err = i+len(boundary), errRealigned
		} else if err == nil && uint64(step) < size {
			step -= len(boundary) // one may lie across the end
		}
		kept = append(kept, c.take(step)[:min(step, keep-len(kept))]...)
		size, c.err = size-uint64(step), err
	}
	return kept
}
