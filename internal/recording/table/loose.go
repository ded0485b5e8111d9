package table

import (
	"bytes"
	"io"
	"regexp"
	"strconv"
)

// Separator is what stands between the cells of a Loose table: one of the delimiters, or one of these.
type Separator byte

const (
	// Spaces is any run of spaces and tabs.
	Spaces Separator = ' '
	// CommaSpace is a comma and a space, between numbers that have decimal commas.
	CommaSpace Separator = 1
)

var decimalComma = regexp.MustCompile(`\d,\d`)

// Loose is a table that may lack a header, and whose lines may be of any width. Its caller judges them.
// A column beyond the Header is named by its number.
type Loose struct {
	Table
	line []byte
}

// OpenLoose stops before the first line.
func OpenLoose(r io.Reader) (*Loose, error) {
	l, err := newLines(r)
	return &Loose{Table: Table{lines: l}}, err
}

// NextLine moves to the next line that is not blank, and gives it until the next call. Split must follow.
func (t *Loose) NextLine() (line []byte, err error) {
	t.line, err = t.lines.next()
	return t.line, err
}

// Separators gives those that the current line may have, the likeliest first.
func (t *Loose) Separators() (separators []Separator) {
	for _, delimiter := range []byte("\t;|,") {
		if bytes.IndexByte(t.line, delimiter) < 0 {
			continue
		}
		if delimiter == ',' && bytes.Contains(t.line, []byte(", ")) && decimalComma.Match(t.line) {
			separators = append(separators, CommaSpace)
		}
		separators = append(separators, Separator(delimiter))
	}
	if len(separators) == 0 || separators[0] == '\t' {
		separators = append(separators, Spaces)
	}
	return separators
}

// Split cuts the current line into cells, and drops the empty ones at its end but for the first keep.
func (t *Loose) Split(separator Separator, keep int) {
	const tab = "\t"
	switch separator {
	case Spaces:
		t.cells.split(bytes.Join(bytes.Fields(t.line), []byte(tab)), tab[0])
	case CommaSpace:
		t.cells.split(bytes.ReplaceAll(t.line, []byte(", "), []byte(tab)), tab[0])
	default:
		t.cells.split(t.line, byte(separator))
	}
	t.cells.dropEmptyAfter(keep)
	columns := max(keep, t.Cells())
	for len(t.Header) < columns {
		t.Header = append(t.Header, strconv.Itoa(len(t.Header)+1))
	}
	for len(t.decimalMarks) < columns {
		t.decimalMarks = append(t.decimalMarks, 0)
	}
}

// ForgetDecimalMarks lets the next numbers have another decimal mark than those before.
func (t *Loose) ForgetDecimalMarks() { clear(t.decimalMarks) }
