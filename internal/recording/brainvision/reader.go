// Package brainvision streams BrainVision recordings, which are three files:
// a header (.vhdr), markers (.vmrk) and data (.eeg or .dat).
package brainvision

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
	"skill/internal/recording/scratch"
	"skill/internal/recording/signals"
)

// maxBlockValues bounds the memory of a block with many channels at a high rate.
const maxBlockValues = 1 << 18

// Reader is a reading.Decoder and an io.Closer.
type Reader struct {
	header    header
	selection *signals.Selection
	recording eeg.Recording
	markerFile
	hasMarkers bool
	segments   segments
	data       points
	spool      *scratch.File

	stored  [][]float64 // every channel, as in the file
	first   int64       // the point with which stored begins
	count   int         // points in stored
	from    int         // the first of them that not every stream has delivered
	stream  eeg.Stream  // the next to deliver them
	samples [][]float32
}

// Open reads the header, the markers, which may be nil, and the first data.
func Open(header, markers []byte, data io.Reader, options reading.Options) (*Reader, error) {
	h, err := readHeader(header)
	if err != nil {
		return nil, err
	}
	selection, err := signals.Select(h.signals, options)
	if err != nil {
		return nil, err
	}
	r := &Reader{header: h, selection: selection, recording: eeg.Recording{Streams: selection.Layouts()}, hasMarkers: len(markers) > 0}
	layout := r.recording.Streams[eeg.EEG]
	if r.markerFile, err = readMarkers(markers, layout, options.Zone); err != nil {
		return nil, err
	}
	r.segments.rate = layout.Rate
	if i := slices.IndexFunc(r.markers, func(m marker) bool { return m.date != 0 }); i >= 0 {
		r.recording.Start = time.UnixMicro(r.markers[i].date).Add(-layout.Offset(r.markers[i].Sample)).In(options.Zone)
	}
	for range h.signals {
		r.stored = append(r.stored, make([]float64, min(int(layout.Rate), maxBlockValues/len(h.signals))))
	}
	r.samples = make([][]float32, eeg.MaxChannels)
	if err = r.openData(data, options.ScratchDir); err == nil {
		r.count, err = r.data.read(r.stored)
	}
	if err == nil && r.count == 0 {
		err = errors.New("it holds no samples: its data file is empty, or ends inside the first")
	}
	if err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

func (r *Reader) openData(in io.Reader, scratchDir string) (err error) {
	h := r.header
	if _, err = io.Copy(io.Discard, io.LimitReader(in, h.dataOffset)); err != nil {
		return err
	}
	if h.vectorised {
		if r.spool, err = scratch.New(scratchDir); err != nil {
			return err
		}
	}
	switch {
	case h.vectorised && h.ascii:
		r.data, err = newASCII(in, h).spoolVectorised(r.spool)
	case h.vectorised:
		r.data, err = spoolVectorised(in, h, r.spool)
	case h.ascii:
		r.data = newASCII(in, h)
	default:
		r.data = &multiplexed{in: in, encoding: h.encoding}
	}
	return err
}

// Close removes the copy that vectorised data need.
func (r *Reader) Close() error { return r.spool.Close() }

// Recording describes the files.
func (r *Reader) Recording() eeg.Recording { return r.recording }

// Next gives the next packet, or io.EOF.
func (r *Reader) Next() (eeg.Packet, error) {
	if r.from == r.count && r.count > 0 {
		count, err := r.data.read(r.stored)
		if err != nil {
			return nil, err
		}
		r.first, r.count, r.from = r.first+int64(r.count), count, 0
	}
	point, to := r.first+int64(r.from), r.count
	if len(r.markers) > 0 && (r.markers[0].Sample <= point || r.count == 0) {
		return r.nextMarker(), nil
	}
	if r.count == 0 {
		return nil, io.EOF
	}
	if len(r.markers) > 0 {
		to = int(min(int64(to), r.markers[0].Sample-r.first)) // it may begin a segment
	}
	block := eeg.Block{Stream: r.stream, First: point + r.segments.paused, Samples: r.convert(to)}
	for r.stream++; r.stream < eeg.StreamCount && !r.recording.Streams[r.stream].Present(); {
		r.stream++
	}
	if r.stream == eeg.StreamCount {
		r.stream, r.from = eeg.EEG, to
	}
	return block, nil
}

// nextMarker first passes all markers of a new point, since any of them may be the one that moves it.
func (r *Reader) nextMarker() eeg.Marker {
	m := r.markers[0]
	for i := 0; i < len(r.markers) && r.markers[i].Sample == m.Sample && m.Sample >= r.segments.reached; i++ {
		r.segments.pass(r.markers[i])
	}
	r.markers, r.segments.reached = r.markers[1:], m.Sample+1
	m.Sample += r.segments.paused
	return m.Marker
}

func (r *Reader) convert(to int) [][]float32 {
	selected := r.selection.Streams[r.stream]
	for i, s := range selected {
		r.samples[i] = r.samples[i][:0]
		for _, value := range r.stored[s.Index][r.from:to] {
			r.samples[i] = append(r.samples[i], s.Value(value))
		}
	}
	return r.samples[:len(selected)]
}

// Warnings says what was assumed, left out or missing.
func (r *Reader) Warnings() []string {
	warnings := slices.Clone(r.selection.Warnings)
	warn := func(applies bool, format string, args ...any) {
		if applies {
			warnings = append(warnings, fmt.Sprintf(format, args...))
		}
	}
	stated, ended := r.header.points, r.count == 0
	warn(!r.hasMarkers, "the marker file (.vmrk) is missing, and with it the markers, the start and any pauses")
	warn(r.header.epoched, "the data were cut into trials, which are read as if they were one signal")
	warn(r.data.damage() != "", "%s", r.data.damage())
	warn(ended && r.first < stated, "the data file is truncated: it holds %d of the header's %d samples", r.first, stated)
	warn(ended && stated > 0 && r.first > stated, "the header counts %d samples, but the data file holds %d; all were read", stated, r.first)
	warn(r.unreadable > 0, "unreadable markers left out: %d", r.unreadable)
	warn(r.segments.misplaced > 0, "segments with an impossible date, each laid straight after the one before: %d", r.segments.misplaced)
	return warnings
}
