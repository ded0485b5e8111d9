// Package muselsl streams the CSV files that the muselsl recorder writes.
package muselsl

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/table"
	"skill/internal/recording/timeline"
)

// packetRows is how many samples a Muse sends at a time.
const packetRows = 12

// knownRates are those of the headbands, the usual one first.
var knownRates = []float64{256, 220, 500}

// Reader delivers a file in blocks of at most a second, each followed by its
// markers. Its methods are those of recording.Reader.
type Reader struct {
	rows      rows
	timeline  *timeline.Timeline
	recording eeg.Recording
	knownRate bool

	block     eeg.Block
	delivered int64 // rows, up to the end of block
}

// Open reads the header, and enough rows to find the rate.
func Open(in io.Reader) (*Reader, error) {
	t, err := table.Open(in, isHeader)
	if err != nil {
		return nil, err
	}
	if len(t.Header) > 2*eeg.MaxChannels {
		return nil, fmt.Errorf("it has %d columns, and the limit is %d", len(t.Header), 2*eeg.MaxChannels)
	}
	r := &Reader{rows: rows{table: t, columns: findColumns(t.Header)}}
	var times []float64
	err = r.fill(func() bool { return len(times) == timeline.RateRows }, func(s float64) { times = append(times, s) })
	if err != nil {
		return nil, err
	}
	layout := eeg.Layout{Channels: r.rows.columns.channels}
	if layout.Rate, r.knownRate = timeline.NominalRate(times, knownRates); layout.Rate == 0 {
		return nil, errors.New("its timestamps do not advance: were they rounded, or the rows sorted, by a spreadsheet?")
	}
	r.recording.Streams[eeg.EEG] = layout
	if err := r.recording.Validate(); err != nil {
		return nil, err
	}
	if first := times[0]; first >= firstUnixSecond && first < lastUnixSecond {
		r.recording.Start = time.UnixMicro(int64(math.Round(first * 1e6)))
	}
	r.timeline = timeline.New(layout.Rate, packetRows)
	for _, seconds := range times {
		r.timeline.Push(seconds)
	}
	r.block.Samples = make([][]float32, len(layout.Channels))
	return r, nil
}

// fill reads rows until there are enough or the file ends, and hands on their timestamps.
func (r *Reader) fill(enough func() bool, push func(seconds float64)) error {
	for !r.rows.ended && !enough() {
		seconds, err := r.rows.read()
		if err != nil {
			return err
		}
		if !r.rows.ended {
			push(seconds)
		}
	}
	return nil
}

// Recording describes the file.
func (r *Reader) Recording() eeg.Recording { return r.recording }

// Next gives the next packet, or io.EOF.
func (r *Reader) Next() (eeg.Packet, error) {
	if markers := r.rows.markers; len(markers) > 0 && markers[0].Sample < r.delivered {
		r.rows.markers = markers[1:]
		markers[0].Sample += r.block.End() - r.delivered
		return markers[0], nil
	}
	limit := int(r.recording.Streams[eeg.EEG].Rate)
	if err := r.fill(func() bool { return r.timeline.Ready(limit) }, r.timeline.Push); err != nil {
		return nil, err
	}
	run := r.timeline.Take(limit)
	if run.Rows == 0 {
		return nil, io.EOF
	}
	r.block.First, r.block.Skew = run.First, run.Skew
	channels := len(r.block.Samples)
	for c, samples := range r.block.Samples {
		samples = slices.Grow(samples[:0], run.Rows)[:run.Rows]
		for i := range samples {
			samples[i] = r.rows.samples[i*channels+c]
		}
		r.block.Samples[c] = samples
	}
	r.rows.samples = r.rows.samples[run.Rows*channels:]
	r.delivered += int64(run.Rows)
	return r.block, nil
}

// Warnings says what was assumed, left out or missing.
func (r *Reader) Warnings() []string {
	var warnings []string
	layout := r.recording.Streams[eeg.EEG]
	if unknown := r.rows.columns.unknown; len(unknown) > 0 {
		warnings = append(warnings, fmt.Sprintf("left out as not EEG: %.200s", strings.Join(unknown, ", ")))
	}
	if !r.knownRate {
		warnings = append(warnings, fmt.Sprintf("the timestamps give %g Hz, which is not a Muse's rate; it is used as it is", layout.Rate))
	}
	if r.rows.missing > 0 {
		warnings = append(warnings, fmt.Sprintf("NaN, infinite or empty values, taken as lost: %d, the first on line %d",
			r.rows.missing, r.rows.firstMissingLine))
	}
	if steps := r.timeline.ClockSteps(); steps > 0 {
		warnings = append(warnings, fmt.Sprintf("steps back of the clock, after which the rows were laid straight on: %d", steps))
	}
	if r.rows.cutLine > 0 {
		warnings = append(warnings, fmt.Sprintf("the file is truncated: line %d, its last, is incomplete and is left out", r.rows.cutLine))
	}
	return warnings
}
