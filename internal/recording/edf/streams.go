package edf

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"skill/internal/eeg"
	"skill/internal/eeg/sensor"
)

// channel is a signal that goes into a stream.
type channel struct {
	signal
	name         string
	scale, shift float64 // from counts to the stream's unit
}

// decode converts a record's samples, beginning at from, until out is full.
func (c channel) decode(out []float32, record []byte, from int) {
	raw := c.bytesIn(record)[from*sampleBytes:]
	for i := range out {
		out[i] = float32(float64(int16(binary.LittleEndian.Uint16(raw[i*sampleBytes:])))*c.scale + c.shift)
	}
}

// selection sorts a file's signals into streams.
type selection struct {
	recordSeconds float64
	streams       [eeg.StreamCount][]channel
	annotations   []signal
	warnings      []string
}

func selectSignals(h header) (*selection, error) {
	var annotations []signal
	byRole := map[sensor.Role][]signal{}
	for _, s := range h.signals {
		if s.holdsAnnotations() {
			annotations = append(annotations, s)
		} else {
			byRole[s.role()] = append(byRole[s.role()], s)
		}
	}
	if len(annotations) == len(h.signals) {
		return nil, errors.New("it has no EEG channel, only annotations")
	}
	if h.recordSeconds <= 0 {
		return nil, fmt.Errorf("its header is damaged: the record duration is %g s", h.recordSeconds)
	}
	sel := &selection{recordSeconds: h.recordSeconds, annotations: annotations}
	sel.takeEEG(byRole[sensor.EEG], byRole[sensor.Unknown])
	if len(sel.streams[eeg.EEG]) == 0 {
		reasons := append([]string{"it has no EEG channel among " + listLabels(h.signals)}, sel.warnings...)
		return nil, errors.New(strings.Join(reasons, "; "))
	}
	sel.takePPG(byRole[sensor.PPG])
	sel.takeMotion(eeg.Accel, byRole[sensor.Accel])
	sel.takeMotion(eeg.Gyro, byRole[sensor.Gyro])
	return sel, nil
}

func (sel *selection) rate(s signal) float64 { return float64(s.samples) / sel.recordSeconds }

func (sel *selection) layouts() (layouts [eeg.StreamCount]eeg.Layout) {
	for stream, channels := range sel.streams {
		for _, c := range channels {
			layouts[stream].Channels = append(layouts[stream].Channels, c.name)
			layouts[stream].Rate = sel.rate(c.signal)
		}
	}
	return layouts
}

func (sel *selection) takeEEG(named, unknown []signal) {
	namedLabels, unknownLabels := labelsOf(named), labelsOf(unknown)
	signals := slices.Concat(named, sel.keep(unknown, "not labelled as EEG", func(s signal) bool {
		return sensor.MayBeEEG(s.label, namedLabels, unknownLabels)
	}))
	slices.SortFunc(signals, func(a, b signal) int { return a.offset - b.offset })
	signals = sel.keep(signals, "not in a unit of voltage", func(s signal) bool {
		_, voltage := sensor.Microvolts(s.unit)
		return voltage || s.unit == ""
	})
	var unitless []signal
	for _, s := range sel.atMainRate(sel.calibrated(signals), eeg.MinRate) {
		scale, voltage := sensor.Microvolts(s.unit)
		if !voltage {
			scale, unitless = 1, append(unitless, s)
		}
		sel.add(eeg.EEG, s, s.label, scale)
	}
	if len(unitless) > 0 {
		sel.warnings = append(sel.warnings, "no unit is given, so µV is assumed: "+listLabels(unitless))
	}
}

func (sel *selection) takePPG(signals []signal) {
	for _, s := range sel.atMainRate(sel.usableBesideEEG(signals), 0) {
		sel.add(eeg.PPG, s, sensor.PPGName(s.label), 1)
	}
}

// takeMotion takes a sensor only whole: three axes at one rate, in a known unit.
func (sel *selection) takeMotion(stream eeg.Stream, signals []signal) {
	signals = sel.atMainRate(sel.usableBesideEEG(signals), 0)
	for _, axis := range []string{"x", "y", "z"} {
		scale := func(s signal) float64 { return sensor.MotionScale(stream, s.unit) }
		i := slices.IndexFunc(signals, func(s signal) bool { return sensor.OnAxis(s.label, axis) && scale(s) != 0 })
		if i < 0 {
			sel.streams[stream] = nil
			sel.leaveOut(signals, "not x, y and z axes in a known unit")
			return
		}
		sel.add(stream, signals[i], axis, scale(signals[i]))
	}
}

func (sel *selection) add(stream eeg.Stream, s signal, name string, unitScale float64) {
	gain, _ := s.gain()
	sel.streams[stream] = append(sel.streams[stream], channel{
		signal: s, name: name, scale: gain * unitScale, shift: (s.physicalMin - s.digitalMin*gain) * unitScale,
	})
}

func (sel *selection) calibrated(signals []signal) []signal {
	return sel.keep(signals, "without a valid physical and digital range", func(s signal) bool {
		_, ok := s.gain()
		return ok
	})
}

// usableBesideEEG drops what is too slow to keep within eeg.MaxStreamLag, or too fast to be valid.
func (sel *selection) usableBesideEEG(signals []signal) []signal {
	return sel.keep(sel.calibrated(signals), fmt.Sprintf("sampled outside 1-%d Hz", eeg.MaxRate), func(s signal) bool {
		return sel.rate(s) >= 1 && sel.rate(s) <= eeg.MaxRate
	})
}

// atMainRate keeps the signals at the commonest rate from minRate up, or else at the highest.
func (sel *selection) atMainRate(signals []signal, minRate float64) []signal {
	votes := map[int]int{}
	var main signal
	for _, s := range signals {
		if sel.rate(s) >= minRate {
			votes[s.samples]++
		}
		if lead := votes[s.samples] - votes[main.samples]; lead > 0 || lead == 0 && s.samples > main.samples {
			main = s
		}
	}
	return sel.keep(signals, fmt.Sprintf("not sampled at the main rate of %g Hz", sel.rate(main)), func(s signal) bool {
		return s.samples == main.samples
	})
}

// keep filters signals, and warns of the rest.
func (sel *selection) keep(signals []signal, otherwise string, wanted func(signal) bool) []signal {
	var kept, dropped []signal
	for _, s := range signals {
		if wanted(s) {
			kept = append(kept, s)
		} else {
			dropped = append(dropped, s)
		}
	}
	sel.leaveOut(dropped, otherwise)
	return kept
}

func (sel *selection) leaveOut(signals []signal, reason string) {
	if len(signals) > 0 {
		sel.warnings = append(sel.warnings, fmt.Sprintf("left out as %s: %s", reason, listLabels(signals)))
	}
}

func listLabels(signals []signal) string {
	const shown = 8
	var labels []string
	for _, s := range signals[:min(shown, len(signals))] {
		labels = append(labels, fmt.Sprintf("%q", s.label))
	}
	if len(signals) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(labels, ", "), len(signals)-shown)
	}
	return strings.Join(labels, ", ")
}
