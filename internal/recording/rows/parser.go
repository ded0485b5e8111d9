package rows

import (
	"errors"
	"fmt"
	"io"
	"regexp"

	"skill/internal/eeg"
	"skill/internal/recording/table"
)

// maxWaitingMarkers is far above what the rows that wait to be placed have in any real file.
const maxWaitingMarkers = 1 << 17

// comment does not match a spreadsheet's errors, such as #REF!.
var comment = regexp.MustCompile(`^[" ]*(%|#($|[^A-Z]|[A-Z][a-z]))`)

// row is where one row lies in time.
type row struct {
	seconds float64 // its timestamp, or 0
	skipped float64 // the rows that the counter misses before it
	pause   float64 // seconds
}

// tally counts the lines on which something happened.
type tally struct{ count, firstLine int }

func (t *tally) add(line, count int) {
	if t.count == 0 {
		t.firstLine = line
	}
	t.count += count
}

// parser reads the table, and queues what it holds until the rows have been placed.
type parser struct {
	Plan
	table    *table.Loose
	channels []Channel // of every stream
	measured int       // how many of channels are not a held accelerometer's
	clock    clock
	counter  *counter
	aside    Aside
	levels   map[int]string

	samples []float32    // row after row
	markers []eeg.Marker // Sample is the row's number
	count   int64

	ended, anyValue  bool
	cutLine          int // the incomplete last line, if any
	missing, damaged tally
}

// next queues one more row, or sets ended.
func (p *parser) next() (row, error) {
	for {
		line, err := p.table.NextLine()
		if errors.Is(err, io.EOF) {
			return row{}, p.end()
		} else if err != nil {
			return row{}, err
		}
		if p.table.Line() < p.firstLine {
			continue
		}
		if len(p.markers)+len(p.aside.markers) > maxWaitingMarkers {
			return row{}, fmt.Errorf("line %d: it has more than the limit of %d markers within a few seconds", p.table.Line(), maxWaitingMarkers)
		}
		p.table.Split(p.separator, p.MinWidth)
		if p.Screen != nil && !p.Screen(p.table, &p.aside) {
			continue
		}
		queued := len(p.samples)
		r, err := p.parse(line)
		if err == nil {
			return r, nil
		}
		p.samples = p.samples[:queued]
		if err := p.excuse(line, err); err != nil {
			return row{}, err
		}
	}
}

// excuse passes over a line that could not be parsed, if it is a comment, the header again, or the cut end of the file.
func (p *parser) excuse(line []byte, cause error) error {
	t := p.table
	number, isShort := t.Line(), t.Cells() < p.MinWidth
	switch {
	case comment.Match(line) || p.repeatsHeader():
		return nil
	case t.Unterminated():
		p.cutLine = number
		return nil
	case p.SkipDamaged:
		p.damaged.add(number, 1)
		return nil
	case isShort:
		if _, err := t.NextLine(); errors.Is(err, io.EOF) {
			p.cutLine = number
			return nil
		}
	}
	return cause
}

func (p *parser) repeatsHeader() bool {
	for column, name := range p.Header {
		if p.table.Text(column) != name {
			return false
		}
	}
	return p.Header != nil
}

func (p *parser) end() error {
	p.ended = true
	p.queueMarkers(p.count - 1)
	switch {
	case p.count == 0:
		return errors.New("it holds no samples: it ends, or is truncated, after its header")
	case !p.anyValue:
		return errors.New("it holds no samples: every EEG value is NaN, infinite or empty")
	}
	return nil
}

func (p *parser) parse(line []byte) (r row, err error) {
	t := p.table
	if t.Cells() < p.MinWidth || t.Cells() > p.MaxWidth {
		return r, fmt.Errorf("line %d has %d cells, where %d are expected: %.80q", t.Line(), t.Cells(), min(max(t.Cells(), p.MinWidth), p.MaxWidth), line)
	}
	if t.Unterminated() && string(t.Cell(t.Cells()-1)) == "-" {
		return r, table.ErrCutShort
	}
	missing, err := p.readSamples()
	if err != nil {
		return r, err
	}
	if r.seconds, err = p.readTime(); err != nil {
		return r, err
	}
	p.anyValue = p.anyValue || missing < p.measured
	if missing > 0 {
		p.missing.add(t.Line(), missing)
	}
	if p.counter != nil {
		r.skipped = p.counter.lostBefore(p.readCounter())
	}
	if p.hasAux() {
		p.readMarkers(p.Markers, false)
	}
	p.readMarkers(p.Notes, true)
	p.queueMarkers(p.count)
	r.pause, p.aside.Pause = p.aside.Pause, 0
	p.count++
	return r, nil
}
