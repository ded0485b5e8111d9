// Package edf streams EDF and BDF files, plain, continuous (+C) or with pauses (+D).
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
	"skill/internal/recording/notes"
	"skill/internal/recording/reading"
	"skill/internal/recording/signals"
)

// Reader delivers a file record by record: its markers, then its streams in
// slices of at most a second. Its methods are those of recording.Reader.
type Reader struct {
	in          io.Reader
	header      header
	selection   *signals.Selection
	annotations []signal
	status      *statusLine // nil if there is none
	recording   eeg.Recording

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

// Open reads the header and the first record.
func Open(in io.Reader, options reading.Options) (*Reader, error) {
	h, err := readHeader(in)
	if err != nil {
		return nil, err
	}
	r := &Reader{in: in, header: h}
	if err := r.selectSignals(options); err != nil {
		return nil, err
	}
	r.recording.Streams = r.selection.Layouts()
	r.slices = int(math.Ceil(float64(r.perRecord(eeg.EEG)) / r.recording.Streams[eeg.EEG].Rate))
	for stream, channels := range r.selection.Streams {
		r.samples[stream] = make([][]float32, len(channels))
	}
	if err := r.readRecord(); errors.Is(err, io.EOF) {
		return nil, errors.New("it holds no samples: it is truncated before the end of its first data record")
	} else if err != nil {
		return nil, err
	}
	if start := h.start(options.Zone); !start.IsZero() {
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
			sample := r.sampleAt(eeg.EEG, a.onset-r.firstOnset)
			return eeg.Marker{Sample: sample, Duration: duration(a.duration), Text: a.text, Words: notes.AreWords(a.text)}, nil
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
	channels := r.selection.Streams[stream]
	if len(channels) == 0 {
		return eeg.Block{}
	}
	perRecord, samples := r.perRecord(stream), r.samples[stream]
	from, to := perRecord*slice/r.slices, perRecord*(slice+1)/r.slices
	for i, c := range channels {
		samples[i] = slices.Grow(samples[i][:0], to-from)[:to-from]
		r.header.signals[c.Index].decode(samples[i], r.record.Bytes(), from, &c)
	}
	first := (r.records-1)*int64(perRecord) + int64(from) + r.sampleAt(stream, r.paused)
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
	r.status.scan(r.record.Bytes())
	found := readNotes(r.record.Bytes(), r.annotations)
	r.pending = found.annotations
	r.unreadable += found.unreadable
	if r.records == 0 {
		r.firstOnset = found.onset
	} else if r.header.discontinuous {
		r.followOnset(found)
	}
	r.records++
	r.step = 0
	return nil
}

// followOnset opens a gap before a record that starts late. Less than a sample is rounding.
func (r *Reader) followOnset(found recordNotes) {
	const almostOne = 0.75
	late := found.onset - r.firstOnset - r.paused - r.seconds(r.records)
	switch samples := late * r.selection.Streams[eeg.EEG][0].Rate; {
	case !found.hasOnset || samples < -almostOne || found.onset-r.firstOnset > maxTimeSpan:
		r.misplaced++
	case samples > almostOne:
		r.paused += late
	}
}

// Warnings says what was assumed, left out or missing.
func (r *Reader) Warnings() []string {
	warnings := slices.Clone(r.selection.Warnings)
	warn := func(applies bool, format string, args ...any) {
		if applies {
			warnings = append(warnings, fmt.Sprintf(format, args...))
		}
	}
	if r.status != nil {
		warn(r.status.triggers > 0, "the %q channel holds %d triggers, which are not imported as markers", r.status.label, r.status.triggers)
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

func (r *Reader) perRecord(stream eeg.Stream) int {
	return r.header.signals[r.selection.Streams[stream][0].Index].samples
}

// sampleAt goes by the file's own rate, so that a rate from the user moves nothing to another sample.
func (r *Reader) sampleAt(stream eeg.Stream, seconds float64) int64 {
	return eeg.Layout{Rate: r.selection.Streams[stream][0].Rate}.SampleAt(seconds)
}

func (r *Reader) seconds(records int64) float64 { return float64(records) * r.header.recordSeconds }

func duration(seconds float64) time.Duration {
	return time.Duration(math.Round(seconds * float64(time.Second)))
}
