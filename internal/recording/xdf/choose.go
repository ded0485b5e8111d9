package xdf

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"skill/internal/eeg"
	"skill/internal/eeg/lslplan"
	"skill/internal/eeg/sensor"
	"skill/internal/lsl"
	"skill/internal/recording/signals"
)

// chooseEEG takes the stream with the labels that the user gave, or else the first that is about the longest.
func (f *file) chooseEEG() (chosen *stream, plan lslplan.Plan, err error) {
	const clearlyLonger = 1.1
	var reasons []string
	for _, s := range f.streams {
		p, picked, err := f.planEEG(s)
		switch {
		case err != nil:
			reasons = append(reasons, fmt.Sprintf("%s: %v", s, err))
		case picked:
			return s, p, nil
		case chosen == nil || float64(s.rows)/s.Rate > clearlyLonger*float64(chosen.rows)/chosen.Rate:
			chosen, plan = s, p
		}
	}
	if chosen == nil {
		if reasons = append(reasons, f.unreadable...); f.truncated {
			reasons = append(reasons, "the file is truncated")
		}
		return nil, plan, errors.New(strings.Join(append([]string{"it has no EEG that can be used"}, reasons...), "; "))
	}
	names := f.options.Channels
	if len(names) > 0 && len(names) != len(plan[eeg.EEG]) {
		return nil, plan, fmt.Errorf("--channels has %d names, but %s has %d EEG channels; name them all, or pick some by their labels",
			len(names), chosen, len(plan[eeg.EEG]))
	}
	for i, name := range names {
		plan[eeg.EEG][i].Name = name
	}
	return chosen, plan, nil
}

func (f *file) planEEG(s *stream) (plan lslplan.Plan, picked bool, err error) {
	columns := s.columnsOf(f.options.Channels)
	switch {
	case s.rows == 0:
		return plan, false, errors.New("it has no samples")
	case s.markers || columns == nil && !s.mayBeEEG():
		return plan, false, errors.New("it is not EEG")
	case s.Rate < eeg.MinRate || s.Rate > eeg.MaxRate:
		return plan, false, fmt.Errorf("at least %d Hz is needed, and at most %d (--rate replaces a wrong rate)", eeg.MinRate, eeg.MaxRate)
	}
	plan = lslplan.For(s.Info, sensor.EEG)
	if unit := f.options.Unit; unit != "" || columns != nil {
		plan[eeg.EEG] = s.pickAs(unit, columns)
	}
	switch count := len(plan[eeg.EEG]); {
	case count == 0 || count < len(columns):
		err = errors.New("its channels are not EEG in a unit of voltage (name them with --channels and --unit)")
	case count > eeg.MaxChannels:
		err = fmt.Errorf("the limit is %d EEG channels (pick some with --channels)", eeg.MaxChannels)
	}
	return plan, columns != nil, err
}

// columnsOf gives nil unless each name is a label.
func (s *stream) columnsOf(names []string) (columns []int) {
	for _, name := range names {
		i := slices.IndexFunc(s.Channels, func(c lsl.Channel) bool { return strings.EqualFold(c.Label, name) })
		if i < 0 {
			return nil
		}
		columns = append(columns, i)
	}
	return columns
}

// pickAs picks EEG in the user's unit, if there is one, and from the user's columns, if there are any.
func (s *stream) pickAs(unit string, columns []int) (picks []lslplan.Pick) {
	info := s.Info
	info.Channels = slices.Clone(s.Channels)
	for i := 0; i < len(info.Channels) && unit != ""; i++ {
		info.Channels[i].Unit = unit
	}
	if columns == nil {
		return lslplan.For(info, sensor.EEG)[eeg.EEG]
	}
	for _, column := range columns {
		if scale, voltage := lslplan.Microvolts(info.Channels[column].Unit); voltage {
			picks = append(picks, lslplan.Pick{Column: column, Name: info.Channels[column].Label, Scale: scale})
		}
	}
	return picks
}

// addStreams takes, beside the EEG, every marker stream and the sensors of the same device.
func (r *Reader) addStreams(main *stream) error {
	for _, s := range r.file.streams {
		var err error
		switch {
		case s == main:
		case s.rows == 0:
			r.warn("stream %s has no samples", s)
		case s.markers:
			c := s.newCursor()
			r.markers, err = append(r.markers, c), c.advance()
		case s.mayBeEEG():
			r.warn("of several EEG streams, %s is read and %s is left out; --channels picks one by its labels", main, s)
		case !lslplan.IsSensor(s.Info) || !lslplan.SameDevice(main.Info, s.Info):
			r.warn("stream %s is left out: it is not markers, or pulse or motion from the EEG's device", s)
		default:
			err = r.addTrack(s, lslplan.For(s.Info, sensor.RoleOf(s.Type)))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// addTrack adds those of a plan's streams that the recording lacks.
func (r *Reader) addTrack(s *stream, plan lslplan.Plan) error {
	used := make([]bool, s.ChannelCount)
	for kind, picks := range plan {
		if len(picks) == 0 || r.recording.Streams[kind].Present() {
			continue
		}
		t, err := newTrack(s, eeg.Stream(kind), picks)
		if err != nil {
			return err
		}
		r.tracks, r.recording.Streams[kind] = append(r.tracks, t), lslplan.Layout(picks, s.Rate)
		for _, p := range picks {
			used[p.Column] = true
		}
	}
	var unused []string
	for i, c := range s.Channels {
		if !used[i] {
			unused = append(unused, c.Label)
		}
	}
	if len(unused) > 0 {
		r.warn("left out of stream %s as not EEG, pulse or motion in a known unit: %s", s, signals.Quote(unused))
	}
	return nil
}
