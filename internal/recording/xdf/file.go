package xdf

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"time"

	"skill/internal/lsl"
	"skill/internal/recording/reading"
)

const (
	maxStreams     = 128
	maxHeaderBytes = 2 << 20
	maxOffsets     = 1 << 19 // a month of one stream's; later ones are extrapolated
)

// file is what the first pass finds. Nothing can be delivered sooner: a
// stream may begin late, and the offsets of its clock come after its samples.
type file struct {
	options reading.Options
	opened  time.Time // zero if the header does not say
	streams []*stream
	byID    map[uint64]*stream
	pending []byte // rows of the current chunk

	offsets    int
	latestUnix float64 // the newest stamp in Unix time so far

	truncated  bool
	damaged    int
	unreadable []string // why, for each such stream header
}

func (f *file) read(r io.Reader) error {
	in := bufio.NewReaderSize(r, bufferBytes)
	if head := (&chunk{in: in, left: math.MaxUint64}).take(len(magic)); !Recognise(head) {
		return errors.New("it does not begin as XDF does")
	}
	for {
		if _, err := in.Peek(1); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		err := f.readChunk(&chunk{in: in, left: math.MaxUint64})
		if errors.Is(err, errDamaged) {
			search := &chunk{in: in, left: math.MaxUint64}
			search.text(search.left, 0)
			err = search.err
		}
		switch {
		case errors.Is(err, errRealigned):
			f.damaged++
		case errors.Is(err, io.EOF):
			f.truncated = true
			return nil
		case err != nil:
			return err
		}
	}
}

func (f *file) readChunk(c *chunk) error {
	c.left = c.length()
	switch tag := c.unsigned(2); tag {
	case tagFileHeader:
		f.opened = parseDatetime(c.text(c.left, maxHeaderBytes), f.options.Zone)
	case tagStreamHeader:
		id := c.unsigned(4)
		if text := c.text(c.left, maxHeaderBytes); c.err == nil {
			return f.addStream(id, text)
		}
	case tagSamples:
		if s := f.byID[c.unsigned(4)]; s != nil {
			return f.readSamples(c, s)
		}
	case tagClockOffset:
		s, measured := f.byID[c.unsigned(4)], offset{at: c.float(), value: c.float(), latestUnix: f.latestUnix}
		if s != nil && c.err == nil && f.offsets < maxOffsets && plausible(measured.at) && plausible(measured.value) {
			s.clock.offsets, f.offsets = append(s.clock.offsets, measured), f.offsets+1
		}
	case tagBoundary:
		c.take(len(boundary))
	}
	c.text(c.left, 0)
	return c.err
}

func (f *file) addStream(id uint64, header []byte) error {
	if len(f.streams)+len(f.unreadable) == maxStreams {
		return fmt.Errorf("it has more streams than the limit of %d", maxStreams)
	}
	info, err := lsl.ParseRecorded(header)
	if err != nil {
		f.unreadable = append(f.unreadable, fmt.Sprintf("stream %d is left out: %.200q", id, err))
	} else if f.byID[id] == nil {
		f.byID[id] = newStream(info, f.options)
		f.streams = append(f.streams, f.byID[id])
	}
	return nil
}

var datetime = regexp.MustCompile(`<datetime>\s*(\d{4}-\d\d-\d\d)[T ]([^<\s]+)`)

func parseDatetime(header []byte, zone *time.Location) time.Time {
	parts := datetime.FindSubmatch(header)
	for _, offset := range []string{"Z0700", "Z07:00", ""} {
		if parts == nil {
			break
		}
		if t, err := time.ParseInLocation(time.DateOnly+time.TimeOnly+offset, string(slices.Concat(parts[1:]...)), zone); err == nil && isUnix(float64(t.Unix())) {
			return t
		}
	}
	return time.Time{}
}
