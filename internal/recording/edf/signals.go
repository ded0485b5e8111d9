package edf

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"skill/internal/recording/reading"
	"skill/internal/recording/signals"
)

func (s signal) holdsAnnotations() bool {
	return strings.EqualFold(s.label, "EDF Annotations") || strings.EqualFold(s.label, "BDF Annotations")
}

// decode converts a record's samples, beginning at from, until out is full.
func (s signal) decode(out []float32, record []byte, from int, as *signals.Signal) {
	raw := s.bytesIn(record)[from*s.width:]
	if s.width == 2 {
		for i := range out {
			out[i] = as.Value(float64(int16(binary.LittleEndian.Uint16(raw[2*i:]))))
		}
		return
	}
	for i := range out {
		out[i] = as.Value(float64(int32(int8(raw[3*i+2]))<<16 | int32(binary.LittleEndian.Uint16(raw[3*i:]))))
	}
}

func (r *Reader) selectSignals(options reading.Options) (err error) {
	var sampled []signals.Signal
	for i, s := range r.header.signals {
		if s.holdsAnnotations() {
			r.annotations = append(r.annotations, s)
			continue
		}
		if strings.EqualFold(s.label, "Status") {
			r.status = &statusLine{signal: s, previous: -1}
		}
		gain := (s.physicalMax - s.physicalMin) / (s.digitalMax - s.digitalMin)
		sampled = append(sampled, signals.Signal{
			Index: i, Label: s.label, Transducer: s.transducer, Unit: s.unit,
			Rate: float64(s.samples) / r.header.recordSeconds, Gain: gain, Offset: s.physicalMin - s.digitalMin*gain,
		})
	}
	if len(sampled) == 0 {
		return refuseAnnotations(r.in)
	}
	if r.header.recordSeconds <= 0 {
		return fmt.Errorf("its header is damaged: the record duration is %g s", r.header.recordSeconds)
	}
	r.selection, err = signals.Select(sampled, options)
	return err
}

func refuseAnnotations(data io.Reader) error {
	const enough = 64 << 10
	head, _ := io.ReadAll(io.LimitReader(data, enough)) // the file is refused either way
	if bytes.Contains(bytes.ToLower(head), []byte("stage")) {
		return errors.New("it has no EEG channel, only annotations: it is a hypnogram; import the recording that it scores")
	}
	return errors.New("it has no EEG channel, only annotations; import the recording that they belong to")
}

// statusLine counts the triggers in BioSemi's Status channel. They are its low 16 bits; the rest is the amplifier's state.
type statusLine struct {
	signal
	previous int
	triggers int64
}

func (l *statusLine) scan(record []byte) {
	if l == nil {
		return
	}
	for raw := l.bytesIn(record); len(raw) > 0; raw = raw[l.width:] {
		code := int(binary.LittleEndian.Uint16(raw))
		if l.previous >= 0 && code&^l.previous != 0 {
			l.triggers++
		}
		l.previous = code
	}
}
