package export

import (
	"bufio"
	"io"
)

// table writes rows in one format. It writes nothing before its first row, and its ending only in finish.
type table[R any] interface {
	add(R) error
	finish() error
}

// newTable takes a row's columns for CSV and Parquet, and its object for JSON.
func newTable[R any](format string, w io.Writer, columns []column[R], object func(R) ([]byte, error)) table[R] {
	if format == "parquet" {
		return newParquetTable(w, columns)
	}
	lines := &textTable[R]{out: bufio.NewWriterSize(w, 64<<10), encode: object, between: "\n", ending: "\n"}
	switch format {
	case "csv":
		lines.next, lines.encode = csvHeader(columns), csvEncoder(columns)
	case "json":
		lines.next, lines.between, lines.ending = "[\n", ",\n", "\n]\n"
	}
	return lines
}

type textTable[R any] struct {
	out    *bufio.Writer
	encode func(R) ([]byte, error)
	// next goes before the next row.
	next, between, ending string
}

func (t *textTable[R]) add(row R) error {
	line, err := t.encode(row)
	if err != nil {
		return err
	}
	_, _ = t.out.WriteString(t.next) // a bufio.Writer repeats its error
	t.next = t.between
	_, err = t.out.Write(line)
	return err
}

func (t *textTable[R]) finish() error {
	_, _ = t.out.WriteString(t.ending)
	return t.out.Flush()
}

type kind int

const (
	float64Kind kind = iota
	float32Kind
	int64Kind
	boolKind
	timeKind // Unix milliseconds
	textKind
	textListKind // never absent, but may be empty
)

type column[R any] struct {
	name string
	kind kind
	of   func(R) cell
}

type columnList[R any] []column[R]

func (l *columnList[R]) add(name string, kind kind, of func(R) cell) {
	*l = append(*l, column[R]{name, kind, of})
}

// cell is a value of its column's kind. The zero cell is absent.
type cell struct {
	present bool
	number  float64
	texts   []string
}

func number(value float64) cell { return cell{present: true, number: value} }

func text(value string) cell { return cell{present: value != "", texts: []string{value}} }

func truth(value bool) cell {
	if value {
		return number(1)
	}
	return number(0)
}
