// Package edf streams EDF, EDF+C and EDF+D files.
package edf

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"skill/internal/eeg"
)

// Reader delivers a file record by record: its markers, then its streams in
// slices of at most a second. Its methods are those of recording.Reader.
type Reader struct {
	in        io.Reader
	header    header
	selection *selection
	recording eeg.Recording

	record     bytes.Buffer // grows only as bytes arrive, whatever the header claims
	records    int64        // read so far
	firstOnset float64      // seconds from the header's start to sample 0
	paused     float64      // seconds of gaps before the current record
	pending    []annotation
	slices     int // in each record
	step       int // counts the current record's slices, times streams
	samples    [eeg.StreamCount][][]float32

	strayBytes int // after the last whole record
	unreadable int // annotations
	misplaced  int // records of EDF+D
	ended      bool
}

// Open reads the header and the first record. The start is read in zone.
func Open(in io.Reader, zone *time.Location) (*Reader, error) {
	h, err := readHeader(in)
	if err != nil {
		return nil, err
	}
	sel, err := selectSignals(h)
	if err != nil {
		return nil, err
	}
	r := &Reader{in: in, header: h, selection: sel, recording: eeg.Recording{Streams: sel.layouts()}}
	if err := r.recording.Validate(); err != nil {
		return nil, err
	}
	r.slices = int(math.Ceil(h.recordSeconds))
	for stream, channels := range sel.streams {
		r.samples[stream] = make([][]float32, len(channels))
	}
	if err := r.readRecord(); errors.Is(err, io.EOF) {
		return nil, errors.New("it holds no samples: it is truncated before the end of its first data record")
	} else if err != nil {
		return nil, err
	}
	if start := h.start(zone); !start.IsZero() {
		r.recording.Start = start.Add(duration(r.firstOnset))
	}
	return r, nil
}

// Recording describes the file.
func (r *Reader) Recording() eeg.Recording { return r.recording }

// Next gives the next packet, or io.EOF.
func (r *Reader) Next() (eeg.Packet, error) {
	const streams = int(eeg.StreamCount)
	for {
		if len(r.pending) > 0 {
			a := r.pending[0]
			r.pending = r.pending[1:]
			sample := r.recording.Streams[eeg.EEG].SampleAt(a.onset - r.firstOnset)
			return eeg.Marker{Sample: sample, Duration: duration(a.duration), Text: a.text}, nil
		}
		for r.step < r.slices*streams {
			block := r.block(eeg.Stream(r.step%streams), r.step/streams)
			r.step++
			if block.Len() > 0 {
				return block, nil
			}
		}
		if err := r.readRecord(); err != nil {
			return nil, err
		}
	}
}

func (r *Reader) block(stream eeg.Stream, slice int) eeg.Block {
	channels := r.selection.streams[stream]
	if len(channels) == 0 {
		return eeg.Block{}
	}
	perRecord, samples := channels[0].samples, r.samples[stream]
	from, to := perRecord*slice/r.slices, perRecord*(slice+1)/r.slices
	for i, c := range channels {
		samples[i] = slices.Grow(samples[i][:0], to-from)[:to-from]
		c.decode(samples[i], r.record.Bytes(), from)
	}
	first := (r.records-1)*int64(perRecord) + int64(from) + r.recording.Streams[stream].SampleAt(r.paused)
	return eeg.Block{Stream: stream, First: first, Samples: samples}
}

// readRecord trusts the data over the header's count, which a crashed writer leaves stale.
func (r *Reader) readRecord() error {
	if r.ended {
		return io.EOF
	}
	r.record.Reset()
	if _, err := r.record.ReadFrom(io.LimitReader(r.in, int64(r.header.recordBytes))); err != nil {
		return err
	}
	if r.record.Len() < r.header.recordBytes {
		r.strayBytes, r.ended = r.record.Len(), true
		return io.EOF
	}
	notes := readNotes(r.record.Bytes(), r.selection.annotations)
	r.pending = notes.annotations
	r.unreadable += notes.unreadable
	if r.records == 0 {
		r.firstOnset = notes.onset
	} else if r.header.discontinuous {
		r.followOnset(notes)
	}
	r.records++
	r.step = 0
	return nil
}

// followOnset opens a gap before a record that starts late. Less than a sample is rounding.
func (r *Reader) followOnset(notes recordNotes) {
	const almostOne = 0.75
	late := notes.onset - r.firstOnset - r.paused - r.seconds(r.records)
	switch samples := late * r.recording.Streams[eeg.EEG].Rate; {
	case !notes.hasOnset || samples < -almostOne || notes.onset-r.firstOnset > maxTimeSpan:
		r.misplaced++
	case samples > almostOne:
		r.paused += late
	}
}

// Warnings says what was assumed, left out or missing.
func (r *Reader) Warnings() []string {
	warnings := slices.Clone(r.selection.warnings)
	warn := func(applies bool, format string, args ...any) {
		if applies {
			warnings = append(warnings, fmt.Sprintf(format, args...))
		}
	}
	declared := r.header.records
	warn(r.ended && r.records < declared,
		"the file is truncated: it holds %d of %d data records, so the last %.6g s of %.6g s are missing",
		r.records, declared, r.seconds(declared-r.records), r.seconds(declared))
	warn(r.strayBytes > 0 && r.records >= declared,
		"the file is truncated or has stray bytes: its last data record has %d of %d bytes, and is left out",
		r.strayBytes, r.header.recordBytes)
	warn(declared >= 0 && r.records > declared,
		"the header counts %d data records, but the file holds %d; all were read", declared, r.records)
	warn(r.unreadable > 0, "unreadable annotations left out: %d", r.unreadable)
	warn(r.misplaced > 0,
		"data records with a missing or overlapping time, each laid straight after the one before: %d", r.misplaced)
	return warnings
}

func (r *Reader) seconds(records int64) float64 { return float64(records) * r.header.recordSeconds }

func duration(seconds float64) time.Duration {
	return time.Duration(math.Round(seconds * float64(time.Second)))
}
