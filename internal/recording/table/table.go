package table

import (
	"bytes"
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

	lines        *lines
	delimiter    byte
	cells        [][]byte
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
			t.split(line)
			if t.Header = t.names(); isHeader(t.Header) {
				t.decimalMarks = make([]byte, len(t.Header))
				return t, nil
			}
		}
	}
	return nil, errors.New("it has no header line")
}

func (t *Table) names() []string {
	t.dropEmptyCellsAfter(0)
	names := make([]string, len(t.cells))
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
		t.split(line)
		t.dropEmptyCellsAfter(len(t.Header))
		last := len(t.Header) - 1
		switch {
		case t.lines.unterminated && (len(t.cells) <= last || string(t.cells[last]) == "-"):
			return ErrCutShort
		case len(t.cells) != len(t.Header):
			return fmt.Errorf("line %d has %d cells, and the header has %d: %.80q", t.Line(), len(t.cells), len(t.Header), line)
		case !slices.EqualFunc(t.cells, t.Header, func(cell []byte, name string) bool { return string(cell) == name }):
			return nil
		}
	}
}

func (t *Table) split(line []byte) {
	t.cells = t.cells[:0]
	start, quoted := 0, false
	for i, c := range line {
		if c == '"' {
			quoted = !quoted
		} else if c == t.delimiter && !quoted {
			t.cells = append(t.cells, unquote(line[start:i]))
			start = i + 1
		}
	}
	t.cells = append(t.cells, unquote(line[start:]))
}

func unquote(cell []byte) []byte {
	cell = bytes.TrimSpace(cell)
	if len(cell) >= 2 && cell[0] == '"' && cell[len(cell)-1] == '"' {
		return bytes.TrimSpace(cell[1 : len(cell)-1])
	}
	return cell
}

func (t *Table) dropEmptyCellsAfter(keep int) {
	for len(t.cells) > keep && len(t.cells[len(t.cells)-1]) == 0 {
		t.cells = t.cells[:len(t.cells)-1]
	}
}

// Line gives the current row's line number, from 1.
func (t *Table) Line() int { return t.lines.number }

// Text gives a cell of the current row as valid UTF-8.
func (t *Table) Text(column int) string {
	return strings.ToValidUTF8(strings.ReplaceAll(string(t.cells[column]), `""`, `"`), "\uFFFD")
}

// missingValues are the ways to write "no value" that strconv does not know.
var missingValues = []string{"", "-nan", "na", "n/a", "#n/a", "#num!", "null", "none"}

// Number gives a cell of the current row, and NaN for one that is marked as
// missing. A column may use decimal points or decimal commas but not both, since
// one of them would then group thousands.
func (t *Table) Number(column int) (float64, error) {
	text := string(t.cells[column])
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
	return fmt.Errorf("line %d, column %s: %.40q %s", t.Line(), t.Header[column], t.cells[column], problem)
}
