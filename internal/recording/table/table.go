package table

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	delimiters = ",;\t|"
	// maxTitleLines is how many lines may stand above the header.
	maxTitleLines = 50
)

// ErrCutShort is returned by Next for an incomplete row at the very end of the text.
var ErrCutShort = errors.New("the last line is cut short")

// Table is a header and the rows under it, read one at a time.
type Table struct {
	// Header holds the columns' names.
	Header []string
	// Ragged lets a row have fewer cells than the header; those it lacks are empty.
	// The caller then judges, by Unterminated, whether the last row is whole.
	Ragged bool

	lines        *lines
	delimiter    byte
	cells        cells
	decimalMarks []byte // of each column; 0 until a number has shown it
}

// Open skips to the first line that isHeader accepts, under any delimiter.
func Open(r io.Reader, isHeader func(names []string) bool) (*Table, error) {
	l, err := newLines(r)
	if err != nil {
		return nil, err
	}
	t := &Table{lines: l}
	for range maxTitleLines {
		line, err := l.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		for _, t.delimiter = range []byte(delimiters) {
			t.cells.split(line, t.delimiter)
			if t.Header = t.names(); isHeader(t.Header) {
				t.decimalMarks = make([]byte, len(t.Header))
				return t, nil
			}
		}
	}
	return nil, errors.New("it has no header line")
}

func (t *Table) names() []string {
	t.cells.dropEmptyAfter(0)
	names := make([]string, t.cells.count())
	for i := range names {
		names[i] = t.Text(i)
	}
	return names
}

// Next moves to the next row, which has a cell for each column, or returns
// io.EOF. It skips blank rows and repeats of the header.
func (t *Table) Next() error {
	for {
		line, err := t.lines.next()
		if err != nil {
			return err
		}
		t.cells.split(line, t.delimiter)
		t.cells.dropEmptyAfter(len(t.Header))
		count, last := t.cells.count(), len(t.Header)-1
		switch {
		case t.lines.unterminated && !t.Ragged && (count <= last || string(t.Cell(last)) == "-"):
			return ErrCutShort
		case count > len(t.Header) || count < len(t.Header) && !t.Ragged:
			return fmt.Errorf("line %d has %d cells, and the header has %d: %.80q", t.Line(), count, len(t.Header), line)
		case !t.repeatsHeader():
			return nil
		}
	}
}

func (t *Table) repeatsHeader() bool {
	for column, name := range t.Header {
		if string(t.Cell(column)) != name {
			return false
		}
	}
	return true
}

// Cells gives how many cells the current row has.
func (t *Table) Cells() int { return t.cells.count() }

// Unterminated reports whether the text ends within the current row, without a line end.
func (t *Table) Unterminated() bool { return t.lines.unterminated }

// Cell gives a cell of the current row without its quotes and padding. It is valid until Next.
func (t *Table) Cell(column int) []byte { return t.cells.at(column) }

// Line gives the current row's line number, from 1.
func (t *Table) Line() int { return t.lines.number }

// Text gives a cell of the current row as valid UTF-8.
func (t *Table) Text(column int) string {
	return strings.ToValidUTF8(strings.ReplaceAll(string(t.Cell(column)), `""`, `"`), "\uFFFD")
}

// missingValues are the ways to write "no value" that strconv does not know.
var missingValues = []string{"", "-nan", "na", "n/a", "#n/a", "#num!", "null", "none"}

// Number gives a cell of the current row, and NaN for one that is marked as
// missing. A column may use decimal points or decimal commas but not both, since
// one of them would then group thousands.
func (t *Table) Number(column int) (float64, error) {
	cell := t.Cell(column)
	if value, hasPoint, ok := plainNumber(cell); ok && (!hasPoint || t.decimalMarks[column] == '.') {
		return value, nil
	}
	text := string(cell)
	mark := byte('.')
	value, err := strconv.ParseFloat(text, 64)
	if err != nil {
		if slices.Contains(missingValues, strings.ToLower(text)) {
			return math.NaN(), nil
		}
		if strings.Contains(text, ",") {
			mark = ','
		}
		plain := strings.Replace(strings.Replace(text, ",", ".", 1), "\u2212", "-", 1)
		if value, err = strconv.ParseFloat(plain, 64); err != nil {
			return 0, t.CellError(column, "is not a number")
		}
	}
	if seen := t.decimalMarks[column]; mark != seen && strings.IndexByte(text, mark) >= 0 {
		if seen != 0 {
			return 0, t.CellError(column, "is ambiguous: the column mixes points and commas; save the file without thousands separators")
		}
		t.decimalMarks[column] = mark
	}
	return value, nil
}

// CellError names a cell of the current row by line, column and value, and says what is wrong with it.
func (t *Table) CellError(column int, problem string) error {
	return fmt.Errorf("line %d, column %s: %.40q %s", t.Line(), t.Header[column], t.Cell(column), problem)
}
