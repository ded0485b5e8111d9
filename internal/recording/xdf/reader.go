// Package xdf reads the files of LabRecorder and other recorders of the Lab Streaming Layer.
package xdf

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"time"

	"skill/internal/eeg"
	"skill/internal/eeg/sensor"
	"skill/internal/recording/notes"
	"skill/internal/recording/reading"
)

// noteStream matches the name or type of a stream that people type into. Others come from programs.
var noteStream = regexp.MustCompile(`(?i)\bnotes?\b|annotation|comment`)

// Reader is a reading.Decoder and an io.Closer.
type Reader struct {
	file      *file
	recording eeg.Recording
	tracks    []*track  // the EEG first
	markers   []*cursor // each at a marker that is not yet delivered
	warnings  []string
}

// Open reads the whole file into temporary ones, a stream each.
func Open(in io.Reader, options reading.Options) (*Reader, error) {
	if _, voltage := sensor.Microvolts(options.Unit); options.Unit != "" && !voltage {
		return nil, fmt.Errorf("--unit %q is no voltage; give V, mV, uV or nV", options.Unit)
	}
	r := &Reader{file: &file{options: options, byID: map[uint64]*stream{}}}
	if err := r.open(in); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

func (r *Reader) open(in io.Reader) error {
	err := r.file.read(in)
	for _, s := range r.file.streams {
		if err == nil && s.spool != nil {
			err = s.spool.Flush()
		}
	}
	if err != nil {
		return err
	}
	firstOffset, lastOffset, unixAhead := r.file.fitClocks()
	main, plan, err := r.file.chooseEEG()
	if err != nil {
		return err
	}
	if err = r.addTrack(main, plan); err == nil {
		err = r.addStreams(main)
	}
	if err != nil {
		return err
	}
	began := r.tracks[0].began
	for _, t := range r.tracks {
		t.shift = int64(math.Round((t.began - began) * t.stream.Rate))
	}
	r.recording.Device.Name, r.recording.Device.ID = main.Name, main.SourceID
	r.recording.Start = r.start(firstOffset, lastOffset)
	r.warnOfClocks(unixAhead)
	return nil
}

// start counts from the file's datetime, which is only to the second, if the EEG joined late.
func (r *Reader) start(firstOffset, lastOffset float64) time.Time {
	switch main := r.tracks[0]; {
	case isUnix(main.firstStamp):
		return time.UnixMicro(int64(math.Round(main.firstStamp * 1e6)))
	case !r.file.opened.IsZero() && main.began > firstOffset && main.began <= lastOffset:
		return r.file.opened.Add(time.Duration(min(main.began-firstOffset, eeg.MaxDuration.Seconds()) * float64(time.Second)))
	}
	return r.file.opened
}

func (r *Reader) warnOfClocks(unixAhead float64) {
	main := r.tracks[0]
	check := func(s *stream, stamp float64) {
		switch {
		case s.clock.foreign(stamp) == main.stream.clock.foreign(main.firstStamp):
		case unixAhead != 0:
			r.warn("of the EEG and stream %s, one is stamped in Unix time and one on LSL's clock; they are aligned only to about half a second", s)
		default:
			r.warn("of the EEG and stream %s, one is stamped in Unix time and one on LSL's clock, and nothing in the file aligns them", s)
		}
	}
	for _, t := range r.tracks {
		check(t.stream, t.firstStamp)
	}
	for _, c := range r.markers {
		check(c.stream, c.stamp)
	}
}

func (r *Reader) warn(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

// Close removes the temporary files.
func (r *Reader) Close() (err error) {
	for _, s := range r.file.streams {
		err = errors.Join(err, s.spool.Close())
	}
	return err
}

// Recording describes the file.
func (r *Reader) Recording() eeg.Recording { return r.recording }

// FirstTimestamp is the EEG's, on its own clock.
func (r *Reader) FirstTimestamp() float64 { return r.tracks[0].firstStamp }

// Next gives the markers up to the end of the next EEG block, then the earliest block of any stream, and at last io.EOF.
func (r *Reader) Next() (eeg.Packet, error) {
	var earliest *track
	for _, t := range r.tracks {
		if err := t.refill(); err != nil {
			return nil, err
		}
		if t.block.Len() > 0 && (earliest == nil || t.due() < earliest.due()) {
			earliest = t
		}
	}
	if marker, err := r.nextMarker(); marker != nil || err != nil {
		return marker, err
	}
	if earliest == nil {
		return nil, io.EOF
	}
	earliest.stale = true
	return earliest.block, nil
}

func (r *Reader) nextMarker() (eeg.Packet, error) {
	if len(r.markers) == 0 {
		return nil, nil
	}
	i, main := 0, r.tracks[0]
	for j, c := range r.markers {
		if c.time < r.markers[i].time {
			i = j
		}
	}
	c := r.markers[i]
	marker := eeg.Marker{Sample: main.sampleAt(c.time)}
	if marker.Sample >= main.end && main.block.Len() > 0 {
		return nil, nil
	}
	marker.Text = string(c.values)
	marker.Words = noteStream.MatchString(c.stream.Name+" "+c.stream.Type) && notes.AreWords(marker.Text)
	if c.left == 0 {
		r.markers = slices.Delete(r.markers, i, i+1)
		return marker, nil
	}
	return marker, c.advance()
}

// Warnings says what was assumed, left out or missing.
func (r *Reader) Warnings() []string {
	warnings := slices.Concat(r.warnings, r.file.unreadable)
	warn := func(applies bool, format string, args ...any) {
		if applies {
			warnings = append(warnings, fmt.Sprintf(format, args...))
		}
	}
	main := r.tracks[0]
	measured, wrong := main.wrongRate()
	warn(wrong, "the EEG's timestamps show %g Hz, but it is read at its nominal %g Hz; --rate sets another", measured, main.stream.Rate)
	warn(len(main.stream.clock.runs) > 1, "resets of the EEG's clock, each bridged by the recorder's clock: %d", len(main.stream.clock.runs)-1)
	warn(main.timeline.ClockSteps() > 0, "the EEG's timestamps step back; its samples follow straight on, and later markers may be misplaced")
	warn(r.file.damaged > 0, "damaged parts, each left out up to the next boundary chunk: %d", r.file.damaged)
	warn(r.file.truncated, "the file is truncated or damaged at its end; the samples before that were read")
	return warnings
}
