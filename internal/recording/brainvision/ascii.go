package brainvision

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"skill/internal/recording/scratch"
)

const maxValueBytes = 256

// asciiData reads value by value, since a line may hold a whole channel. On its own it is multiplexed.
type asciiData struct {
	in     *bufio.Reader
	header header
	word   []byte
	line   int64 // counts from 1
	ended  bool
	cut    bool
}

func newASCII(in io.Reader, h header) *asciiData {
	return &asciiData{in: bufio.NewReader(transform.NewReader(in, unicode.BOMOverride(transform.Nop))), header: h}
}

// readLine passes on the values of the next line that has any, and counts them. It gives 0 only at the end.
func (a *asciiData) readLine(take func(column int, value float64)) (count int, err error) {
	for count == 0 && !a.ended {
		a.line++
		for column, more := int64(0), true; more; {
			if more, err = a.readWord(); err != nil {
				return 0, err
			}
			if len(a.word) == 0 || a.line <= a.header.skipLines {
				continue
			}
			if column++; column <= a.header.skipColumns {
				continue
			}
			value, err := strconv.ParseFloat(string(a.word), 64)
			switch {
			case err == nil:
				take(count, value)
				count++
			case !a.ended:
				return 0, fmt.Errorf("line %d of its data file has %.40q for a number; check SkipLines, SkipColumns and DecimalSymbol in the header",
					a.line, a.word)
			}
		}
	}
	return count, nil
}

// readWord reads up to the next separator, and reports whether the line goes on.
func (a *asciiData) readWord() (more bool, err error) {
	for a.word = a.word[:0]; len(a.word) <= maxValueBytes; {
		c, err := a.in.ReadByte()
		switch {
		case errors.Is(err, io.EOF):
			a.ended = true
			return false, nil
		case err != nil, c == '\n':
			return false, err
		case c == '\r':
			next, _ := a.in.Peek(1) // an error will come again
			return string(next) == "\n", nil
		case c == ' ' || c == '\t' || c == ';':
			return true, nil
		case c == ',' && a.header.decimalComma:
			c = '.'
		}
		a.word = append(a.word, c)
	}
	return false, fmt.Errorf("line %d of its data file has a value longer than %d bytes; check DataFormat in the header", a.line, maxValueBytes)
}

func (a *asciiData) read(channels [][]float64) (int, error) {
	for point := range channels[0] {
		count, err := a.readLine(func(column int, value float64) {
			if column < len(channels) {
				channels[column][point] = value
			}
		})
		switch {
		case err != nil:
			return 0, err
		case count < len(channels) && a.ended:
			a.cut = a.cut || count > 0
			return point, nil
		case count != len(channels):
			return 0, fmt.Errorf("line %d of its data file has %d values for %d channels; check SkipColumns in the header", a.line, count, len(channels))
		}
	}
	return len(channels[0]), nil
}

func (a *asciiData) damage() string {
	if a.cut {
		return cutInsidePoint
	}
	return ""
}

// spoolVectorised turns a line for each channel into binary.
func (a *asciiData) spoolVectorised(spool *scratch.File) (*vectorised, error) {
	v := &vectorised{encoding: encoding{floatFormat, binary.LittleEndian}}
	var offset int64
	for {
		count, err := a.readLine(func(_ int, value float64) {
			_, _ = spool.Write(binary.LittleEndian.AppendUint32(spool.AvailableBuffer(), math.Float32bits(float32(value)))) // Flush tells
		})
		switch size := int64(count * v.encoding.size()); {
		case err != nil:
			return nil, err
		case count > 0 && len(v.channels) == len(a.header.signals):
			return nil, fmt.Errorf("its data file has more lines than its %d channels; check DataOrientation and SkipLines in the header", len(v.channels))
		case count > 0:
			v.channels, offset = append(v.channels, spool.Section(offset, size)), offset+size
		case len(v.channels) < len(a.header.signals):
			v.channels = append(v.channels, strings.NewReader(""))
		default:
			return v, spool.Flush()
		}
	}
}
