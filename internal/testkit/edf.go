package testkit

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"time"
)

// EDF describes an EDF+ file for a test to read.
type EDF struct {
	// Start is written as its own zone's clock shows it.
	Start         time.Time
	RecordSeconds float64
	Signals       []EDFSignal
	Annotations   []EDFAnnotation
	// Onsets gives each record's time in seconds from Start, and makes the file EDF+D.
	Onsets []float64
}

// EDFSignal is one signal of an EDF. Its samples are finite.
type EDFSignal struct {
	Label, Unit string
	Rate        float64
	Samples     []float32
}

// EDFAnnotation is a text at a time, in seconds from the start.
type EDFAnnotation struct {
	Onset, Duration float64
	Text            string
}

// NewEDF describes a file of EEG in µV, one slice a channel, in records of a second.
func NewEDF(start time.Time, rate float64, channels []string, samples [][]float32) EDF {
	file := EDF{Start: start, RecordSeconds: 1}
	for i, name := range channels {
		file.Signals = append(file.Signals, EDFSignal{Label: name, Unit: "uV", Rate: rate, Samples: samples[i]})
	}
	return file
}

const edfFullScale = 32767

// Bytes writes as many whole records as the first signal fills. Samples are
// rounded to 16 bits over their signal's range.
func (e EDF) Bytes() []byte {
	records := len(e.Signals[0].Samples) / e.perRecord(e.Signals[0])
	notes, noteSamples := e.notes(records)
	var out bytes.Buffer
	var peaks []float64
	for _, s := range e.Signals {
		peak := 1.0
		for _, sample := range s.Samples {
			peak = max(peak, math.Ceil(math.Abs(float64(sample))))
		}
		peaks = append(peaks, peak)
	}
	e.writeHeader(&out, records, peaks, noteSamples)
	for record := range records {
		for i, s := range e.Signals {
			for _, sample := range s.Samples[record*e.perRecord(s):][:e.perRecord(s)] {
				count := int16(math.Round(float64(sample) / peaks[i] * edfFullScale))
				out.Write(binary.LittleEndian.AppendUint16(out.AvailableBuffer(), uint16(count)))
			}
		}
		out.WriteString(notes[record] + strings.Repeat("\x00", 2*noteSamples-len(notes[record])))
	}
	return out.Bytes()
}

func (e EDF) perRecord(s EDFSignal) int { return int(math.Round(s.Rate * e.RecordSeconds)) }

// notes gives each record's annotation signal, and the samples that the longest needs.
func (e EDF) notes(records int) (notes []string, samples int) {
	fraction := float64(e.Start.Nanosecond()) / 1e9
	for record := range records {
		onset := float64(record) * e.RecordSeconds
		if e.Onsets != nil {
			onset = e.Onsets[record]
		}
		note := fmt.Sprintf("%+f\x14\x14\x00", onset+fraction)
		for i := record; i < len(e.Annotations); i += records {
			a := e.Annotations[i]
			note += fmt.Sprintf("%+f\x15%f\x14%s\x14\x00", a.Onset+fraction, a.Duration, a.Text)
		}
		notes, samples = append(notes, note), max(samples, (len(note)+1)/2)
	}
	return notes, samples
}

func (e EDF) writeHeader(out *bytes.Buffer, records int, peaks []float64, noteSamples int) {
	field := func(width int, value any) {
		out.WriteString((fmt.Sprint(value) + strings.Repeat(" ", width))[:width])
	}
	var columns [][]any
	for i, s := range e.Signals {
		peak := int(peaks[i])
		columns = append(columns, []any{s.Label, "", s.Unit, -peak, peak, -edfFullScale, edfFullScale, "", e.perRecord(s), ""})
	}
	columns = append(columns, []any{"EDF Annotations", "", "", -1, 1, -32768, 32767, "", noteSamples, ""})
	kind := "EDF+C"
	if e.Onsets != nil {
		kind = "EDF+D"
	}
	field(8, 0)
	field(80, "X X X X")
	field(80, "Startdate "+strings.ToUpper(e.Start.Format("02-Jan-2006"))+" X X X")
	field(16, e.Start.Format("02.01.06")+e.Start.Format("15.04.05"))
	field(8, 256*(1+len(columns)))
	field(44, kind)
	field(8, records)
	field(8, e.RecordSeconds)
	field(4, len(columns))
	for row, width := range []int{16, 80, 8, 8, 8, 8, 8, 80, 8, 32} {
		for _, column := range columns {
			field(width, column[row])
		}
	}
}
