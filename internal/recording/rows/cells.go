package rows

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"skill/internal/eeg"
)

// readTime takes a missing timestamp for a repeat of the one before.
func (p *parser) readTime() (float64, error) {
	column := p.Time
	if column == None {
		return 0, nil
	} else if column < 0 {
		column += p.table.Cells() - None
	}
	seconds, err := p.clock.read(p.table, column, p.Date)
	if err != nil {
		return 0, err
	}
	if p.count == 0 {
		p.clock.first = seconds
	} else if math.IsNaN(seconds) {
		p.missing.add(p.table.Line(), 1)
		return p.clock.last, nil
	}
	if !(math.Abs(seconds-p.clock.first) <= eeg.MaxDuration.Seconds()) {
		return 0, p.table.CellError(column, "is not a time within this recording")
	}
	p.clock.last = seconds
	return seconds, nil
}

func (p *parser) readSamples() (missing int, err error) {
	for i, channel := range p.channels {
		value, err := p.number(channel.Column)
		if err != nil && i < p.measured {
			return 0, err
		} else if i >= p.measured && !p.hasAux() {
			value = math.NaN()
		}
		sample := eeg.Lost
		if value *= channel.Scale; err == nil && math.Abs(value) <= math.MaxFloat32 {
			sample = float32(value)
		} else if i < p.measured {
			missing++
		}
		p.samples = append(p.samples, sample)
	}
	return missing, nil
}

func (p *parser) hasAux() bool { return p.AuxWidth == 0 || p.AuxWidth == p.table.Cells() }

func (p *parser) number(column int) (float64, error) {
	if column >= p.table.Cells() {
		return math.NaN(), nil
	}
	if !p.Hex {
		return p.table.Number(column)
	}
	digits := 4
	if slices.ContainsFunc(p.Streams[eeg.EEG], func(c Channel) bool { return c.Column == column }) {
		digits = 6
	}
	if cell := p.table.Cell(column); len(cell) == digits {
		if value, ok := SignedHex(string(cell)); ok {
			return value, nil
		}
	}
	return 0, p.table.CellError(column, fmt.Sprintf("is not %d hexadecimal digits", digits))
}

// SignedHex reads a number in two's complement, whose width is that of its digits.
func SignedHex(digits string) (float64, bool) {
	value, err := strconv.ParseUint(digits, 16, 32)
	unused := 64 - 4*min(len(digits), 16)
	return float64(int64(value<<unused) >> unused), err == nil //nolint:gosec // the top bit is the sign
}

// readCounter gives NaN for a number that cannot be read.
func (p *parser) readCounter() float64 {
	if p.Hex {
		if value, err := strconv.ParseUint(p.table.Text(p.Counter), 16, 8); err == nil {
			return float64(value)
		}
	} else if value, err := p.table.Number(p.Counter); err == nil {
		return value
	}
	return math.NaN()
}

// readMarkers takes a number other than zero, in its shortest spelling, or any text.
func (p *parser) readMarkers(columns []int, areNotes bool) {
	for _, column := range columns {
		text, isCode := "", true
		if value, err := p.number(column); err != nil {
			text, isCode = p.table.Text(column), false
		} else if value != 0 && !math.IsNaN(value) {
			text = strconv.FormatFloat(value, 'f', -1, 64)
		}
		if areNotes || p.MarkerLevels {
			if p.levels[column] == text {
				continue
			}
			p.levels[column] = text
		}
		if text != "" {
			p.aside.Mark(text, areNotes && !isCode)
		}
	}
}

func (p *parser) queueMarkers(row int64) {
	for _, marker := range p.aside.markers {
		marker.Sample = row
		p.markers = append(p.markers, marker)
	}
	p.aside.markers = p.aside.markers[:0]
}
