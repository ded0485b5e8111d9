package edfwrite

import (
	"fmt"
	"strconv"
	"strings"
	"time"
)

const (
	partBytes  = 256 // of the fixed header, and of each signal's
	labelBytes = 16
	// MaxRecords is the most that the header can count.
	MaxRecords = 99_999_999
)

// Format is a kind of file.
type Format struct {
	name, version string
	sampleBytes   int
}

// The formats. BDF+ is EDF+ with 24 bits a sample.
var (
	EDF = Format{"EDF", "0", 2}
	BDF = Format{"BDF", "\xffBIOSEMI", 3}
)

// digitalMax is the largest count. The smallest is one below its negative.
func (f Format) digitalMax() int { return 1<<(8*f.sampleBytes-1) - 1 }

// Signal describes a channel.
type Signal struct {
	Label, Transducer, Unit string
	// Min and Max bound its values.
	Min, Max float64
	// Samples is how many each record holds.
	Samples int
}

// Header describes a file.
type Header struct {
	Format Format
	// Start is the time of the first sample. It is written in its own zone.
	Start     time.Time
	Equipment string
	// RecordDuration comes from FitRecord.
	RecordDuration time.Duration
	// Runs lists the records that the file holds, in order, from record 0. With several, it is discontinuous.
	Runs    []Run
	Signals []Signal
}

// Run is the records from First up to End, counted in record durations from the start.
type Run struct{ First, End int64 }

// Records counts the records in the file.
func (h Header) Records() (count int64) {
	for _, run := range h.Runs {
		count += run.End - run.First
	}
	return count
}

// position gives the place in the file of the last record that starts by an onset, or else of the first.
func (h Header) position(onset time.Duration) int64 {
	var begun int64
	for _, run := range h.Runs {
		begun += max(0, min(run.End, int64(onset/h.RecordDuration)+1)-run.First)
	}
	return max(0, begun-1)
}

func (h Header) encode(scales []scale, annotationBytes int) []byte {
	var text strings.Builder
	put := func(width int, value any) { fmt.Fprintf(&text, "%-*.*s", width, width, ascii(fmt.Sprint(value))) }
	kind := "+C"
	if len(h.Runs) > 1 {
		kind = "+D"
	}
	fmt.Fprintf(&text, "%-8s", h.Format.version)
	put(80, "X X X X") // nothing about the person
	put(80, "Startdate "+strings.ToUpper(h.Start.Format("02-Jan-2006"))+" X X "+strings.ReplaceAll(h.Equipment, " ", "_"))
	// After 2084 EDF+ wants the letters "yy" here, which edfio cannot read. Readers take the year from the field before.
	put(8, h.Start.Format("02.01.06"))
	put(8, h.Start.Format("15.04.05"))
	put(8, partBytes*(len(h.Signals)+2))
	put(44, h.Format.name+kind)
	put(8, h.Records())
	put(8, seconds(h.RecordDuration))
	put(4, len(h.Signals)+1)

	high := h.Format.digitalMax()
	var rows [][]any
	for i, s := range h.Signals {
		rows = append(rows, []any{s.Label, s.Transducer, s.Unit, scales[i].minText, scales[i].maxText, -high - 1, high, "", s.Samples, ""})
	}
	rows = append(rows, []any{h.Format.name + " Annotations", "", "", -1, 1, -high - 1, high, "", annotationBytes / h.Format.sampleBytes, ""})
	for field, width := range []int{labelBytes, 80, 8, 8, 8, 8, 8, 80, 8, 32} {
		for _, row := range rows {
			put(width, row[field])
		}
	}
	return []byte(text.String())
}

// Labels fits names to the header, and keeps them apart from each other and from the annotation signal.
func Labels(names []string) []string {
	taken := map[string]bool{"": true, "edf annotations": true, "bdf annotations": true}
	labels := make([]string, len(names))
	for i, name := range names {
		for n, suffix := 2, ""; taken[strings.ToLower(labels[i])]; n, suffix = n+1, "-"+strconv.Itoa(n) {
			labels[i] = strings.TrimSpace(fmt.Sprintf("%.*s%s", labelBytes-len(suffix), ascii(name), suffix))
		}
		taken[strings.ToLower(labels[i])] = true
	}
	return labels
}

func ascii(text string) string {
	return strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return '_'
		}
		return r
	}, text)
}

// seconds writes a duration exactly, and never with an exponent.
func seconds(d time.Duration) string {
	text := fmt.Sprintf("%d.%09d", d.Abs()/time.Second, d.Abs()%time.Second)
	if d < 0 {
		text = "-" + text
	}
	return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
}
