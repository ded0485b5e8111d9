package mindmonitor

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode"

	"skill/internal/eeg"
	"skill/internal/recording/table"
)

const (
	// These keep the events that wait for a sample small.
	maxEventRunes    = 256
	maxWaitingEvents = 50_000

	maxSensors, maxSensorChannels = 3, 4
)

// row is a line with samples.
type row struct {
	seconds float64 // since the file's first line
	raw     [maxElectrodes]float32
	sensors [maxSensors][maxSensorChannels]float32 // in the order of columns.sensors
	powers  *powers                                // nil once they are known not to be needed
}

// powers is what the app made of the signal.
type powers struct {
	bels [maxElectrodes][bandCount]float64
	fit  [maxElectrodes]float64 // NaN if the file does not say
	off  bool                   // the headband is not on a head
}

// event is an entry of the Elements column.
type event struct {
	row     int64 // the number of the next row
	seconds float64
	text    string
}

// marker gives an event as a marker. The app's own, /Marker/1 too, are paths; other text was typed in later.
func (e event) marker(sample int64) eeg.Marker {
	return eeg.Marker{Sample: sample, Text: e.text, Words: e.text[0] != '/' && strings.ContainsFunc(e.text, unicode.IsLetter)}
}

// rows parses the file, and queues what it holds until it has been placed in time.
type rows struct {
	table      *table.Table
	columns    columns
	clock      clock
	microvolts float64 // in the unit of the RAW columns
	withPowers bool

	waiting []row
	room    []row // empty; waiting slides along it, and returns to its start
	events  []event
	count   int64
	latest  row
	// The app repeats a sensor's values until new ones come, so a cell is parsed only when it changes.
	sensorRun     *table.Run // nil if the columns are in an unusual order
	sensorVersion int64
	sensorCells   [maxSensors][maxSensorChannels][]byte

	ended            bool
	cutLine          int // the incomplete last line, if any
	missing          int64
	firstMissingLine int
}

// read queues one more row and the events before it, or sets ended.
func (r *rows) read() error {
	for count := r.count; r.count == count && !r.ended; {
		err := r.table.Next()
		if err == nil {
			err = r.readLine()
		} else if errors.Is(err, io.EOF) {
			r.ended, err = true, nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *rows) readLine() error {
	t := r.table
	hasSamples, eventColumn := r.hasSamples(), r.columns.events
	if last := t.Cells() - 1; !hasSamples && bytes.HasPrefix(t.Cell(last), []byte("/")) {
		eventColumn = last // wherever the commas before it put it
	}
	hasEvent := eventColumn != absent && len(t.Cell(eventColumn)) > 0
	// The app leaves Elements off a row of samples.
	whole := len(t.Header)
	if r.columns.events == whole-1 {
		whole--
	}
	if t.Unterminated() && !hasEvent && (!hasSamples || t.Cells() < whole) {
		r.cutLine = t.Line()
		return nil
	}
	if hasSamples && t.Cells() < r.columns.needed {
		return fmt.Errorf("line %d has %d cells, and its EEG needs %d", t.Line(), t.Cells(), r.columns.needed)
	}
	seconds, err := r.clock.read(t, r.columns.time)
	if err != nil {
		return err
	}
	if hasEvent {
		if len(r.events) == maxWaitingEvents {
			return fmt.Errorf("line %d: it has over %d events with hardly a sample among them", t.Line(), maxWaitingEvents)
		}
		r.events = append(r.events, event{r.count, seconds, fmt.Sprintf("%.*s", maxEventRunes, t.Text(eventColumn))})
	}
	if !hasSamples {
		return nil
	}
	return r.readSamples(seconds)
}

func (r *rows) hasSamples() bool {
	for i := range r.columns.electrodes {
		e := &r.columns.electrodes[i]
		for _, column := range [...]int{e.raw, e.bands[eeg.Delta]} {
			if column == absent {
				continue
			}
			if cell := r.table.Cell(column); len(cell) > 0 && cell[0] != '/' {
				return true
			}
		}
	}
	return false
}

func (r *rows) readSamples(seconds float64) error {
	next := &r.latest
	next.seconds, next.powers = seconds, nil
	for i := range r.columns.electrodes {
		next.raw[i] = eeg.Lost
		column := r.columns.electrodes[i].raw
		if column == absent {
			continue
		}
		value, err := r.table.Number(column)
		if err != nil {
			return err
		}
		if next.raw[i] = sampleOf(value * r.microvolts); eeg.IsLost(next.raw[i]) {
			r.noteMissing()
		}
	}
	if err := r.readSensors(next); err != nil {
		return err
	}
	if r.withPowers {
		next.powers = r.readPowers()
	}
	if len(r.waiting) == cap(r.waiting) {
		if cap(r.room) <= 2*len(r.waiting) {
			r.room = make([]row, 0, 4*len(r.waiting)+1)
		}
		r.waiting = append(r.room, r.waiting...)
	}
	r.waiting = append(r.waiting, *next)
	r.count++
	return nil
}

// expectRepeats tells the table of the columns that seldom change: the powers before the samples, and the sensors after them.
func (r *rows) expectRepeats() {
	c := r.columns
	r.table.Steady(c.time+1, c.electrodes[0].raw)
	var columns []int
	for _, sensor := range c.sensors {
		columns = append(columns, sensor.columns...)
	}
	if len(columns) > 0 {
		r.sensorRun = r.table.Steady(slices.Min(columns), max(slices.Max(columns)+1, c.events-1))
	}
}

func (r *rows) readSensors(next *row) error {
	if run := r.sensorRun; run != nil {
		if run.Version() == r.sensorVersion {
			return nil
		}
		r.sensorVersion = run.Version()
	}
	for s := range r.columns.sensors {
		sensor := &r.columns.sensors[s]
		for c, column := range sensor.columns {
			cell, known := r.table.Cell(column), &r.sensorCells[s][c]
			if r.count > 0 && bytes.Equal(cell, *known) {
				continue
			}
			value, err := r.table.Number(column)
			if err != nil {
				return err
			}
			next.sensors[s][c], *known = sensor.signs[c]*sampleOf(value), append((*known)[:0], cell...)
		}
	}
	return nil
}

// readPowers takes any text for no value, since spreadsheets turn the app's -Infinity into the name of an error.
func (r *rows) readPowers() *powers {
	number := func(column int) float64 {
		if column == absent {
			return math.NaN()
		}
		value, err := r.table.Number(column)
		if err != nil {
			return math.NaN()
		}
		return value
	}
	p := &powers{off: number(r.columns.headbandOn) == 0}
	for i, e := range r.columns.electrodes {
		p.fit[i] = number(e.fit)
		for band, column := range e.bands {
			p.bels[i][band] = number(column)
		}
	}
	return p
}

func sampleOf(value float64) float32 {
	if math.Abs(value) <= math.MaxFloat32 {
		return float32(value)
	}
	return eeg.Lost
}

func (r *rows) noteMissing() {
	if r.missing++; r.missing == 1 {
		r.firstMissingLine = r.table.Line()
	}
}

// drop forgets the first n waiting rows.
func (r *rows) drop(n int) { r.waiting = r.waiting[n:] }

// takeEvents gives the events that stand before the first n waiting rows, and the number of the first of those.
func (r *rows) takeEvents(n int) (events []event, firstRow int64) {
	firstRow = r.count - int64(len(r.waiting))
	count := 0
	for count < len(r.events) && r.events[count].row < firstRow+int64(n) {
		count++
	}
	events, r.events = r.events[:count], r.events[count:]
	return events, firstRow
}
