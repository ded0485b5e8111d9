package edf

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"skill/internal/recording/notes"
)

const (
	partBytes      = 256 // of the fixed header, and of each signal's
	maxRecordBytes = 32 << 20
)

type header struct {
	identity      string // the "local recording identification"
	date, clock   string
	discontinuous bool
	records       int64 // not positive when the writer never filled it in
	recordSeconds float64
	recordBytes   int
	signals       []signal
}

type signal struct {
	label, transducer, unit  string
	physicalMin, physicalMax float64
	digitalMin, digitalMax   float64
	samples                  int // in each record
	width                    int // bytes in a sample
	offset                   int // bytes from the record's start
}

func (s signal) bytesIn(record []byte) []byte { return record[s.offset:][:s.samples*s.width] }

// RecogniseBDF reports whether a file's first bytes are those of BDF, which is EDF with 24 bits.
func RecogniseBDF(head []byte) bool { return bytes.HasPrefix(head, []byte("\xffBIOSEMI")) }

// Recognise reports whether a file's first bytes are those of EDF.
func Recognise(head []byte) bool {
	const versionBytes = 8
	return len(head) >= versionBytes && head[0] == '0' && len(bytes.Trim(head[1:versionBytes], " \x00")) == 0
}

func readHeader(r io.Reader) (header, error) {
	f, err := readFields(r, partBytes)
	if err != nil {
		return header{}, err
	}
	var h header
	width := 2
	if RecogniseBDF(f.rest) {
		width = 3
	}
	f.text(8 + 80) // version and patient
	h.identity, h.date, h.clock = f.text(80), f.text(8), f.text(8)
	f.text(8) // the header's size follows from the number of signals
	kind := strings.ToUpper(f.text(44))
	h.discontinuous = strings.HasPrefix(kind, "EDF+D") || strings.HasPrefix(kind, "BDF+D")
	h.records = int64(f.integer(8, "number of records", -1))
	h.recordSeconds = f.number(8, "record duration")
	count := f.integer(4, "number of signals", 1)
	if f.err != nil {
		return h, f.err
	}
	if f, err = readFields(r, count*partBytes); err != nil {
		return h, err
	}
	h.signals = f.signals(count)
	if f.err != nil {
		return h, f.err
	}
	for i := range h.signals {
		h.signals[i].offset, h.signals[i].width = h.recordBytes, width
		h.recordBytes += h.signals[i].samples * width
		if h.recordBytes > maxRecordBytes {
			return h, fmt.Errorf("its data records are larger than the limit of %d MiB", maxRecordBytes>>20)
		}
	}
	return h, nil
}

// fields consumes fixed-width text, and keeps the first error.
type fields struct {
	rest []byte
	err  error
}

func readFields(r io.Reader, size int) (*fields, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(size)))
	if err == nil && len(data) < size {
		err = errors.New("it is truncated inside its header")
	}
	return &fields{rest: data}, err
}

func (f *fields) text(width int) string {
	field := f.rest[:width]
	f.rest = f.rest[width:]
	return notes.Decode(field)
}

// number reads a field. What is not a finite number gives NaN, and an error if the field has a name.
func (f *fields) number(width int, name string) float64 {
	text := f.text(width)
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err == nil && !math.IsNaN(value) && !math.IsInf(value, 0) {
		return value
	}
	if name != "" {
		f.fail(name, text)
	}
	return math.NaN()
}

func (f *fields) integer(width int, name string, least float64) int {
	value := f.number(width, name)
	if value != math.Trunc(value) || value < least || value >= math.Pow10(width) {
		f.fail(name, fmt.Sprint(value))
		return 0
	}
	return int(value)
}

func (f *fields) fail(name, text string) {
	if f.err == nil {
		f.err = fmt.Errorf("its header is damaged: the %s is %q", name, text)
	}
}

// signals reads the signal headers, which hold each field for all signals in
// turn. A bad range is no error here, since it spoils only its own signal.
func (f *fields) signals(count int) []signal {
	signals := make([]signal, count)
	for _, read := range []func(*signal){
		func(s *signal) { s.label = f.text(16) },
		func(s *signal) { s.transducer = f.text(80) },
		func(s *signal) { s.unit = f.text(8) },
		func(s *signal) { s.physicalMin = f.number(8, "") },
		func(s *signal) { s.physicalMax = f.number(8, "") },
		func(s *signal) { s.digitalMin = f.number(8, "") },
		func(s *signal) { s.digitalMax = f.number(8, "") },
		func(*signal) { f.text(80) }, // prefiltering
		func(s *signal) { s.samples = f.integer(8, "number of samples of "+s.label, 0) },
	} {
		for i := range signals {
			read(&signals[i])
		}
	}
	return signals
}

var (
	fullDate  = regexp.MustCompile(`^Startdate (\d\d-[A-Za-z]{3}-\d{4})`)
	threePart = regexp.MustCompile(`^(\d\d?)\D+(\d\d?)\D+(\d\d?)$`)
)

// start gives the header's date and time, or the zero time if they are unreadable.
func (h header) start(zone *time.Location) time.Time {
	day, ok := h.day()
	clock, err := time.Parse("15 4 5", threePart.ReplaceAllString(h.clock, "$1 $2 $3"))
	if !ok || err != nil {
		return time.Time{}
	}
	return time.Date(day.Year(), day.Month(), day.Day(), clock.Hour(), clock.Minute(), clock.Second(), 0, zone)
}

// day prefers the EDF+ date, which has its century. Plain EDF covers 1985-2084.
func (h header) day() (time.Time, bool) {
	if match := fullDate.FindStringSubmatch(h.identity); match != nil {
		if day, err := time.Parse("02-Jan-2006", match[1]); err == nil && day.Year() >= 1970 && day.Year() < 2200 {
			return day, true
		}
	}
	parts := threePart.FindStringSubmatch(h.date)
	if parts == nil {
		return time.Time{}, false
	}
	year, _ := strconv.Atoi(parts[3])
	if year += 1900; year < 1985 {
		year += 100
	}
	day, err := time.Parse("2 1 2006", fmt.Sprint(parts[1], " ", parts[2], " ", year))
	return day, err == nil
}
