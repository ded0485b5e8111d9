package muselsl

import (
	"errors"
	"io"
	"math"
	"strconv"

	"skill/internal/eeg"
	"skill/internal/recording/table"
)

const (
	// Timestamps outside 1980-2100 are not Unix seconds: below lies the LSL
	// clock, which counts from boot, and far above lie milliseconds.
	firstUnixSecond = 315532800
	lastUnixSecond  = 4102444800
	// maxMarkerRunes keeps the waiting markers small.
	maxMarkerRunes = 256
)

// rows parses the file, and queues what it holds until the timeline has placed it.
type rows struct {
	table   *table.Table
	columns columns

	samples []float32    // row after row
	markers []eeg.Marker // Sample is the row's number

	count       int64
	unit        float64 // timestamp units in a second
	first, last float64 // seconds

	ended            bool
	cutLine          int // the incomplete last line, if any
	measured         bool
	missing          int64
	firstMissingLine int
}

// read queues one more row and gives its timestamp in seconds, or sets ended.
func (r *rows) read() (seconds float64, err error) {
	switch err := r.table.Next(); {
	case errors.Is(err, table.ErrCutShort):
		r.cutLine = r.table.Line()
		return 0, r.end()
	case errors.Is(err, io.EOF):
		return 0, r.end()
	case err != nil:
		return 0, err
	}
	if err := r.readTime(); err != nil {
		return 0, err
	}
	if err := r.readSamples(); err != nil {
		return 0, err
	}
	r.readMarkers()
	r.count++
	return r.last, nil
}

func (r *rows) end() error {
	r.ended = true
	switch {
	case r.count == 0:
		return errors.New("it holds no samples: it ends, or is truncated, after its header")
	case !r.measured:
		return errors.New("it holds no samples: every EEG value is NaN, infinite or empty")
	}
	return nil
}

// readTime takes a missing timestamp for a repeat of the one before.
func (r *rows) readTime() error {
	stamp, err := r.table.Number(r.columns.time)
	if err != nil {
		return err
	}
	if r.count == 0 {
		if r.unit = 1; stamp > 1000*firstUnixSecond {
			r.unit = 1000
		}
		r.first = stamp / r.unit
	} else if math.IsNaN(stamp) {
		r.noteMissing()
		return nil
	}
	r.last = stamp / r.unit
	if !(math.Abs(r.last-r.first) <= eeg.MaxDuration.Seconds()) {
		return r.table.CellError(r.columns.time, "is not a time within this recording")
	}
	return nil
}

func (r *rows) readSamples() error {
	for _, column := range r.columns.eeg {
		value, err := r.table.Number(column)
		if err != nil {
			return err
		}
		sample := eeg.Lost
		if math.Abs(value) <= math.MaxFloat32 {
			sample, r.measured = float32(value), true
		} else {
			r.noteMissing()
		}
		r.samples = append(r.samples, sample)
	}
	return nil
}

func (r *rows) noteMissing() {
	if r.missing++; r.missing == 1 {
		r.firstMissingLine = r.table.Line()
	}
}

// readMarkers takes a number other than zero, in its shortest spelling, or any text.
func (r *rows) readMarkers() {
	for _, column := range r.columns.markers {
		var text string
		if value, err := r.table.Number(column); err != nil {
			text = r.table.Text(column)
		} else if value != 0 && !math.IsNaN(value) {
			text = strconv.FormatFloat(value, 'f', -1, 64)
		} else {
			continue
		}
		if runes := []rune(text); len(runes) > maxMarkerRunes {
			text = string(runes[:maxMarkerRunes])
		}
		r.markers = append(r.markers, eeg.Marker{Sample: r.count, Text: text})
	}
}
