// Package signals sorts the signals that a file's header lists into the streams of a recording.
package signals

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"skill/internal/eeg"
	"skill/internal/eeg/sensor"
	"skill/internal/recording/reading"
)

// Signal is what a header says of one signal.
type Signal struct {
	Index                   int // the caller's own; it gives the order
	Label, Transducer, Unit string
	Rate                    float64
	// A stored value times Gain, plus Offset, is in Unit. In a Selection, that is its stream's unit.
	Gain, Offset float64
}

// Value converts a stored value.
func (s *Signal) Value(stored float64) float32 { return float32(stored*s.Gain + s.Offset) }

// role is sensor.Unknown only for a voltage that nothing in the header speaks against.
func (s Signal) role() sensor.Role {
	if s.Rate == 0 {
		return sensor.Other
	}
	role := sensor.RoleOf(s.Label)
	if _, voltage := sensor.Microvolts(s.Unit); role == sensor.Unknown && (!voltage || sensor.RulesOutEEG(s.Transducer)) {
		return sensor.Other
	}
	return role
}

// Selection is the signals of each stream, under the names that they have there.
type Selection struct {
	Streams  [eeg.StreamCount][]Signal
	Warnings []string
	// userRate is that of the EEG, or 0.
	userRate float64
}

// Select gives a selection whose layouts are valid, or says why there is no usable EEG.
func Select(all []Signal, options reading.Options) (*Selection, error) {
	if _, voltage := sensor.Microvolts(options.Unit); options.Unit != "" && !voltage {
		return nil, fmt.Errorf("--unit %q is no voltage; give V, mV, uV or nV", options.Unit)
	}
	sel := &Selection{userRate: options.Rate}
	picked, rest := pickByLabel(all, options.Channels)
	byRole := groupByRole(rest, options.Unit)
	if picked != nil {
		sel.takeEEG(picked, options.Unit)
	} else {
		sel.takeEEG(sel.likelyEEG(byRole[sensor.EEG], byRole[sensor.Unknown]), options.Unit)
	}
	if len(sel.Streams[eeg.EEG]) == 0 {
		reasons := slices.Concat([]string{"it has no EEG channel among " + Quote(labelsOf(all))}, sel.Warnings)
		return nil, errors.New(strings.Join(reasons, "; ") + "; if some are EEG, name them with --channels and --unit")
	}
	if picked == nil {
		sel.leaveOut(byRole[sensor.Other], "not EEG")
		if err := sel.rename(options.Channels); err != nil {
			return nil, err
		}
	}
	sel.takePPG(byRole[sensor.PPG])
	sel.takeMotion(eeg.Accel, byRole[sensor.Accel])
	sel.takeMotion(eeg.Gyro, byRole[sensor.Gyro])
	if count := len(sel.Streams[eeg.EEG]); count > eeg.MaxChannels {
		return nil, fmt.Errorf("it has %d EEG channels, and the limit is %d; pick some with --channels", count, eeg.MaxChannels)
	}
	return sel, eeg.Recording{Streams: sel.Layouts()}.Validate()
}

// Layouts describes the streams.
func (sel *Selection) Layouts() (layouts [eeg.StreamCount]eeg.Layout) {
	for stream, signals := range sel.Streams {
		if len(signals) > 0 {
			layouts[stream] = eeg.Layout{Channels: labelsOf(signals), Rate: sel.rate(signals[0])}
		}
	}
	return layouts
}

// rate scales every signal by the user's rate for the EEG, since they share a clock.
func (sel *Selection) rate(s Signal) float64 {
	if sel.userRate == 0 {
		return tidy(s.Rate)
	}
	return tidy(s.Rate / sel.Streams[eeg.EEG][0].Rate * sel.userRate)
}

// tidy takes the error of a division out of a whole rate.
func tidy(rate float64) float64 {
	if whole := math.Round(rate); math.Abs(rate-whole) < 1e-9 {
		return whole
	}
	return rate
}

// pickByLabel picks nothing unless each name is the label of a signal.
func pickByLabel(all []Signal, names []string) (picked, rest []Signal) {
	rest = slices.Clone(all)
	for _, name := range names {
		i := slices.IndexFunc(rest, func(s Signal) bool { return s.Rate > 0 && strings.EqualFold(s.Label, name) })
		if i < 0 {
			return nil, all
		}
		picked = append(picked, rest[i])
		rest = slices.Delete(rest, i, i+1)
	}
	return picked, rest
}

// groupByRole lends the user's unit to unknown signals, if the file has no other candidates for EEG.
func groupByRole(all []Signal, unit string) map[sensor.Role][]Signal {
	lend := unit != "" && !slices.ContainsFunc(all, func(s Signal) bool { return s.role() == sensor.EEG || s.role() == sensor.Unknown })
	byRole := map[sensor.Role][]Signal{}
	for _, s := range all {
		if lend && sensor.RoleOf(s.Label) == sensor.Unknown {
			s.Unit = unit
		}
		role := s.role()
		byRole[role] = append(byRole[role], s)
	}
	return byRole
}

func (sel *Selection) rename(names []string) error {
	signals := sel.Streams[eeg.EEG]
	if len(names) > 0 && len(names) != len(signals) {
		return fmt.Errorf("--channels has %d names, but the file has %d EEG channels (%s); name them all, or pick some by their labels",
			len(names), len(signals), Quote(labelsOf(signals)))
	}
	for i, name := range names {
		signals[i].Label = name
	}
	return nil
}

func labelsOf(signals []Signal) (labels []string) {
	for _, s := range signals {
		labels = append(labels, s.Label)
	}
	return labels
}

// Quote lists the first few of some labels, for a message.
func Quote(labels []string) string {
	const shown = 8
	var quoted []string
	for _, label := range labels[:min(shown, len(labels))] {
		quoted = append(quoted, fmt.Sprintf("%.100q", label))
	}
	if len(labels) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(labels)-shown)
	}
	return strings.Join(quoted, ", ")
}
