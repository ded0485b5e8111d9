// Package table reads delimited text as programs, spreadsheets and Windows
// save it. It is the one place that deals with encodings, line ends,
// delimiters, quotes and decimal marks.
package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// MaxLineBytes bounds the memory that one line can claim.
const MaxLineBytes = 64 << 10

// decode gives r as UTF-8 without a byte-order mark. UTF-16 without a mark
// shows by the zero bytes of its first two characters.
func decode(r io.Reader) (io.Reader, error) {
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(4)
	if err != nil {
		if errors.Is(err, io.EOF) {
			return buffered, nil
		}
		return nil, err
	}
	if head[0] != 0 && head[0] < utf8.RuneSelf && head[1] != 0 {
		return buffered, nil // neither a mark nor UTF-16, so spare it the copying
	}
	var unmarked transform.Transformer = transform.Nop
	switch [4]bool{head[0] == 0, head[1] == 0, head[2] == 0, head[3] == 0} {
	case [4]bool{false, true, false, true}:
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	case [4]bool{true, false, true, false}:
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return transform.NewReader(buffered, unicode.BOMOverride(unmarked)), nil
}

// lines gives the lines that are not blank, whether they end in LF, CRLF or CR.
type lines struct {
	scanner      *bufio.Scanner
	number       int
	unterminated bool
}

func newLines(r io.Reader) (*lines, error) {
	text, err := decode(r)
	if err != nil {
		return nil, err
	}
	l := &lines{scanner: bufio.NewScanner(text)}
	l.scanner.Buffer(make([]byte, MaxLineBytes), MaxLineBytes)
	l.scanner.Split(l.split)
	return l, nil
}

func (l *lines) split(data []byte, atEOF bool) (advance int, line []byte, err error) {
	switch i := lineEnd(data); {
	case i < 0:
	case data[i] == '\r' && i+1 == len(data) && !atEOF:
		return 0, nil, nil
	case data[i] == '\r' && i+1 < len(data) && data[i+1] == '\n':
		return i + 2, data[:i], nil
	default:
		return i + 1, data[:i], nil
	}
	if atEOF && len(data) > 0 {
		l.unterminated = true
		return len(data), data, nil
	}
	return 0, nil, nil
}

// lineEnd finds the first CR or LF, or gives -1. It looks a stretch at a time, since a file may lack either.
func lineEnd(data []byte) int {
	const stretch = 1024
	for from := 0; from < len(data); from += stretch {
		part := data[from:min(from+stretch, len(data))]
		lf := bytes.IndexByte(part, '\n')
		if lf >= 0 {
			part = part[:lf]
		}
		if cr := bytes.IndexByte(part, '\r'); cr >= 0 {
			return from + cr
		}
		if lf >= 0 {
			return from + lf
		}
	}
	return -1
}

// next gives a line that is valid until the next call, or io.EOF.
func (l *lines) next() ([]byte, error) {
	// Besides delimiters: the padding that a crash leaves, and DOS's end-of-file mark.
	const blank = delimiters + " \"\x00\x1a"
	for l.scanner.Scan() {
		l.number++
		if l.unterminated && l.scanner.Err() != nil {
			break // the reader failed in mid-line
		}
		line := l.scanner.Bytes()
		if len(line) > 0 && isDigit(line[0]) || len(bytes.TrimLeft(line, blank)) > 0 {
			return line, nil
		}
	}
	switch err := l.scanner.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fmt.Errorf("line %d is longer than the limit of %d KiB", l.number+1, MaxLineBytes>>10)
	case err != nil:
		return nil, err
	}
	return nil, io.EOF
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// FirstLine gives the first line that is not blank, or "" if there is none.
func FirstLine(head []byte) string {
	l, err := newLines(bytes.NewReader(head))
	if err != nil {
		return ""
	}
	line, _ := l.next()
	return string(line)
}
