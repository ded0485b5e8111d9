package xdf

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"skill/internal/recording/reading"
	"skill/internal/testkit"
	"skill/internal/testkit/decoderkit"
)

// writer makes a file chunk by chunk.
type writer struct{ file []byte }

func newWriter() *writer {
	w := &writer{[]byte(magic)}
	w.chunk(tagFileHeader, []byte("<info><datetime>2026-03-01T22:30:15+0200</datetime></info>"))
	return w
}

func (w *writer) chunk(tag uint16, parts ...any) {
	content := le.AppendUint16(nil, tag)
	for _, part := range parts {
		content, _ = binary.Append(content, le, part)
	}
	w.file = append(le.AppendUint32(append(w.file, 4), uint32(len(content))), content...)
}

// stream takes channels as "label/unit,label/unit".
func (w *writer) stream(id uint32, name, kind, format string, rate float64, channels string) {
	var desc string
	for channel := range strings.SplitSeq(channels, ",") {
		label, unit, _ := strings.Cut(channel, "/")
		desc += fmt.Sprintf("<channel><label>%s</label><unit>%s</unit></channel>", label, unit)
	}
	w.chunk(tagStreamHeader, id, fmt.Appendf(nil, "<info><name>%s</name><type>%s</type><channel_count>%d</channel_count><nominal_srate>%g</nominal_srate>"+
		"<channel_format>%s</channel_format><desc><channels>%s</channels></desc></info>", name, kind, strings.Count(channels, ",")+1, rate, format, desc))
}

// samples repeats one sample, and stamps only the first.
func (w *writer) samples(id uint32, stamp float64, count int, values any) {
	parts := []any{id, uint8(8), uint64(count), uint8(8), stamp, values}
	for range count - 1 {
		parts = append(parts, uint8(0), values)
	}
	w.chunk(tagSamples, parts...)
}

func (w *writer) marker(id uint32, stamp float64, text string) {
	w.samples(id, stamp, 1, append([]byte{1, byte(len(text))}, text...))
}

func (w *writer) offset(id uint32, at, value float64) { w.chunk(tagClockOffset, id, at, value) }

func read(t *testing.T, file []byte, options reading.Options) (decoderkit.Contents, error) {
	options.Zone = time.UTC
	r, err := Open(bytes.NewReader(file), options)
	return decoderkit.Read(t, r, err)
}

func (w *writer) read(t *testing.T) decoderkit.Contents {
	t.Helper()
	c, err := read(t, w.file, reading.Options{})
	testkit.Check(t, err)
	return c
}

func wantMarkersAt(t *testing.T, c decoderkit.Contents, tolerance float64, samples ...int64) {
	t.Helper()
	if len(c.Markers) != len(samples) {
		t.Fatalf("markers %v, want them at %v", c.Markers, samples)
	}
	for i, m := range c.Markers {
		if math.Abs(float64(m.Sample-samples[i])) > tolerance {
			t.Errorf("marker %v, want it at %d", m, samples[i])
		}
	}
}
