package xdf

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"skill/internal/eeg"
	"skill/internal/eeg/lslplan"
	"skill/internal/eeg/sensor"
	"skill/internal/lsl"
	"skill/internal/recording/reading"
	"skill/internal/recording/scratch"
)

var le = binary.LittleEndian

type numberFormat struct {
	size   int
	decode func([]byte) float64
}

var numberFormats = map[lsl.Format]numberFormat{
	lsl.Int8:    {1, func(b []byte) float64 { return float64(int8(b[0])) }},
	lsl.Int16:   {2, func(b []byte) float64 { return float64(int16(le.Uint16(b))) }},
	lsl.Int32:   {4, func(b []byte) float64 { return float64(int32(le.Uint32(b))) }},
	lsl.Int64:   {8, func(b []byte) float64 { return float64(int64(le.Uint64(b))) }},
	lsl.Float32: {4, func(b []byte) float64 { return float64(math.Float32frombits(le.Uint32(b))) }},
	lsl.Float64: {8, func(b []byte) float64 { return math.Float64frombits(le.Uint64(b)) }},
}

// stream keeps its samples in a temporary file, as rows: the stamp, how many
// offsets had come before it, the size of the rest, and the values or a marker's text.
type stream struct {
	lsl.Info
	format  numberFormat
	markers bool
	texts   lslplan.MarkerTexts
	period  float64 // between omitted stamps
	stamp   float64 // the latest
	clock   clock
	rows    int64
	spool   *scratch.File
}

const rowHeadBytes = 8 + 4 + 2

func newStream(info lsl.Info, options reading.Options) *stream {
	s := &stream{Info: info, format: numberFormats[info.Format], texts: lslplan.TextsFor(info)}
	s.markers = lslplan.IsMarkers(info) || info.Format == lsl.String
	s.Channels = make([]lsl.Channel, info.ChannelCount)
	copy(s.Channels, info.Channels)
	for i, c := range s.Channels {
		s.Channels[i] = lsl.Channel{Label: cmp.Or(lslplan.Plain(c.Label), fmt.Sprint("ch", i+1)), Unit: lslplan.Plain(c.Unit), Type: lslplan.Plain(c.Type)}
	}
	s.Name, s.Type, s.SourceID = lslplan.Plain(s.Name), lslplan.Plain(s.Type), lslplan.Plain(s.SourceID)
	if options.Rate != 0 && s.mayBeEEG() {
		s.Rate = options.Rate
	}
	if s.Rate > 0 {
		s.period = min(1/s.Rate, eeg.MaxDuration.Seconds())
	}
	return s
}

// mayBeEEG takes the type's word, or else that of the labels.
func (s *stream) mayBeEEG() bool {
	if s.markers || sensor.RoleOf(s.Type) != sensor.Unknown {
		return !s.markers && sensor.RoleOf(s.Type) == sensor.EEG
	}
	for _, c := range s.Channels {
		if sensor.RoleOf(c.Label) == sensor.EEG || sensor.RoleOf(c.Type) == sensor.EEG {
			return true
		}
	}
	return strings.EqualFold(s.Type, "ExG") || sensor.RoleOf(s.Name) == sensor.EEG
}

func (s *stream) String() string {
	return fmt.Sprintf("%q (type %q, %d channels, %g Hz)", s.Name, s.Type, s.ChannelCount, s.Rate)
}

// readSamples holds rows back until their chunk has proved whole, unless it is very long or the file ends.
func (f *file) readSamples(c *chunk, s *stream) error {
	const longChunk = 1 << 20
	var rows int64
	f.pending = f.pending[:0]
	for count := c.length(); count > 0 && c.err == nil; count-- {
		stamp := s.readStamp(c)
		values := s.readValues(c)
		if c.err != nil || len(values) == 0 {
			continue
		}
		if !s.markers && isUnix(stamp) {
			f.latestUnix = stamp
		}
		f.pending = le.AppendUint32(le.AppendUint64(f.pending, math.Float64bits(stamp)), uint32(len(s.clock.offsets)))
		f.pending = append(le.AppendUint16(f.pending, uint16(len(values))), values...)
		if rows++; len(f.pending) > longChunk {
			if err := f.keep(s, rows); err != nil {
				return err
			}
			rows = 0
		}
	}
	if c.left > 0 {
		c.damaged()
	}
	if c.err == nil || errors.Is(c.err, io.EOF) {
		return cmp.Or(f.keep(s, rows), c.err)
	}
	return c.err
}

func (f *file) keep(s *stream, rows int64) (err error) {
	if s.spool == nil {
		if s.spool, err = scratch.New(f.options.ScratchDir); err != nil {
			return err
		}
	}
	_, err = s.spool.Write(f.pending)
	f.pending, s.rows = f.pending[:0], s.rows+rows
	return err
}

// readStamp takes an impossible stamp for an omitted one.
func (s *stream) readStamp(c *chunk) float64 {
	stamp := math.NaN()
	if size := c.unsigned(1); size == 8 {
		stamp = c.float()
	} else if size != 0 {
		c.damaged()
	}
	if !plausible(stamp) {
		stamp = s.stamp + s.period
	}
	if plausible(stamp) {
		s.stamp = stamp
	}
	return s.stamp
}

func (s *stream) readValues(c *chunk) []byte {
	if !s.markers {
		return c.take(s.ChannelCount * s.format.size)
	}
	var sample lsl.Sample
	for i := 0; i < s.ChannelCount && c.err == nil; i++ {
		if s.Format == lsl.String {
			sample.Strings = append(sample.Strings, string(c.text(c.length(), lslplan.LongestText)))
		} else if raw := c.take(s.format.size); raw != nil {
			sample.Numbers = append(sample.Numbers, s.format.decode(raw))
		}
	}
	return []byte(s.texts.Of(sample))
}

// cursor reads a stream's rows back, with their times on the recorder's clock.
type cursor struct {
	stream *stream
	in     *bufio.Reader
	left   int64 // rows after this one
	head   [rowHeadBytes]byte
	stamp  float64
	time   float64
	values []byte
}

func (s *stream) newCursor() *cursor {
	return &cursor{stream: s, in: bufio.NewReaderSize(s.spool.Section(0, math.MaxInt64), 32<<10), left: s.rows}
}

func (c *cursor) advance() error {
	_, err := io.ReadFull(c.in, c.head[:])
	if err == nil {
		c.values = append(c.values[:0], make([]byte, le.Uint16(c.head[12:]))...)
		_, err = io.ReadFull(c.in, c.values)
	}
	if err != nil {
		return fmt.Errorf("reading a temporary file failed: %s", err.Error()) // never to be taken for io.EOF
	}
	c.left, c.stamp = c.left-1, math.Float64frombits(le.Uint64(c.head[:]))
	c.time = c.stream.clock.recorderTime(c.stamp, int(le.Uint32(c.head[8:])))
	return nil
}
