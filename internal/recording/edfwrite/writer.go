// Package edfwrite writes EDF+ and BDF+ files in one pass, without seeking.
package edfwrite

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"time"
)

// maxAnnotationBytes is the room for annotations in a record that readers can be expected to take.
const maxAnnotationBytes = 8 << 20

// Write writes a whole file. It calls fill for each record of the header's runs, in order, with a slice
// for each signal; values must be finite, and are held to the signal's range.
func Write(w io.Writer, h Header, annotations []Annotation, fill func(record int64, samples [][]float32) error) error {
	entries, noteBytes := h.layOut(annotations)
	if noteBytes > maxAnnotationBytes {
		return fmt.Errorf("the annotations need over %d MiB in each data record", maxAnnotationBytes>>20)
	}
	noteBytes += len(fmt.Sprintf("+%.7f\x14\x14\x00", float64(h.Runs[len(h.Runs)-1].End)*h.RecordDuration.Seconds()+1))
	noteBytes += h.Format.sampleBytes - noteBytes%h.Format.sampleBytes
	scales, samples := make([]scale, len(h.Signals)), make([][]float32, len(h.Signals))
	for i, signal := range h.Signals {
		scales[i], samples[i] = h.Format.scaleOf(signal), make([]float32, signal.Samples)
	}
	out := bufio.NewWriterSize(w, 64<<10)
	if _, err := out.Write(h.encode(scales, noteBytes)); err != nil {
		return err
	}
	var data []byte
	var position int64
	for _, run := range h.Runs {
		for record := run.First; record < run.End; record, position = record+1, position+1 {
			if err := fill(record, samples); err != nil {
				return err
			}
			data = data[:0]
			for i, values := range samples {
				data = h.Format.appendCounts(data, values, scales[i])
			}
			size := len(data) + noteBytes
			data = append(data, h.onsetText(time.Duration(record)*h.RecordDuration)+"\x14\x14\x00"...)
			for ; len(entries) > 0 && entries[0].position == position; entries = entries[1:] {
				data = append(data, entries[0].text...)
			}
			data = append(data, make([]byte, size-len(data))...)
			if _, err := out.Write(data); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

func (f Format) appendCounts(data []byte, values []float32, s scale) []byte {
	high := f.digitalMax()
	for _, value := range values {
		count := int(min(max(0, math.Round((float64(value)-s.min)/s.step)), float64(2*high+1))) - high - 1
		for i := range f.sampleBytes {
			data = append(data, byte(count>>(8*i)))
		}
	}
	return data
}
