// Package lslplan reads from LSL's metadata what a stream and its channels hold, whether it is live or in an XDF file.
package lslplan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"skill/internal/eeg"
	"skill/internal/eeg/sensor"
	"skill/internal/lsl"
)

// Pick is a channel of an LSL stream that goes into a recording.
type Pick struct {
	Column int
	Name   string
	Scale  float64 // to the unit of its eeg.Stream
}

// Plan says which of an LSL stream's channels make up each stream of a recording.
type Plan [eeg.StreamCount][]Pick

// column is a channel, with a label even if the metadata has none.
type column struct {
	lsl.Channel
	index int
}

// otherType matches what LSL's programs call the rest of an EEG stream's channels.
var otherType = regexp.MustCompile(`(?i)^(misc|other|time.*|ref|reference|bio|syst)$`)

// museName matches the streams of muselsl and BlueMuse. They pass on a Muse's
// raw motion, whose x has the opposite sign to that of eeg.Accel and eeg.Gyro.
var museName = regexp.MustCompile(`(?i)^muse(s|2)?($|[^a-z])`)

// For takes a channel whose role nothing shows for one of the stream's own kind.
func For(info lsl.Info, own sensor.Role) (p Plan) {
	if info.Format == lsl.String || !(info.Rate >= 1 && info.Rate <= eeg.MaxRate) {
		return p
	}
	byRole := map[sensor.Role][]column{}
	for index := range info.ChannelCount {
		c := column{index: index}
		if index < len(info.Channels) {
			c.Channel = info.Channels[index]
		}
		c.Label, c.Unit = cmp.Or(Plain(c.Label), fmt.Sprint("Ch", index+1)), strings.TrimSpace(c.Unit)
		role := c.role(own)
		byRole[role] = append(byRole[role], c)
	}
	if own == sensor.EEG {
		p[eeg.EEG] = pickEEG(byRole[sensor.EEG], byRole[sensor.Unknown])
	}
	for _, c := range byRole[sensor.PPG][:min(len(byRole[sensor.PPG]), eeg.MaxChannels)] {
		p[eeg.PPG] = append(p[eeg.PPG], Pick{c.index, sensor.PPGName(c.Label), 1})
	}
	p[eeg.Accel], p[eeg.Gyro] = pickAxes(eeg.Accel, byRole[sensor.Accel]), pickAxes(eeg.Gyro, byRole[sensor.Gyro])
	for _, axes := range [][]Pick{p[eeg.Accel], p[eeg.Gyro]} {
		if len(axes) > 0 && museName.MatchString(info.Name) {
			axes[0].Scale = -axes[0].Scale
		}
	}
	return p
}

// role believes whichever of the label and the type says that it is not EEG: muselsl types its Right AUX as EEG.
func (c column) role(own sensor.Role) sensor.Role {
	labelled, typed := sensor.RoleOf(c.Label), sensor.RoleOf(c.Type)
	switch {
	case otherType.MatchString(c.Type) || strings.Contains(strings.ToLower(c.Label), "timestamp"):
		return sensor.Other
	case own != sensor.EEG && !slices.Contains([]sensor.Role{sensor.PPG, sensor.Accel, sensor.Gyro}, labelled):
		return own
	case labelled == sensor.Unknown || labelled == sensor.EEG && typed != sensor.Unknown:
		return typed
	}
	return labelled
}

func pickEEG(named, unknown []column) (picks []Pick) {
	labelsOf := func(columns []column) (labels []string) {
		for _, c := range columns {
			labels = append(labels, c.Label)
		}
		return labels
	}
	mayBeEEG := sensor.Company(labelsOf(named), labelsOf(unknown))
	unknown = slices.DeleteFunc(unknown, func(c column) bool { return !mayBeEEG(c.Label) })
	for _, c := range slices.Concat(named, unknown) {
		if scale, voltage := Microvolts(c.Unit); voltage {
			picks = append(picks, Pick{c.index, c.Label, scale})
		}
	}
	slices.SortFunc(picks, func(a, b Pick) int { return a.Column - b.Column })
	return picks
}

// Microvolts takes no unit for µV, as LSL's conventions do, and a number for a power of ten of volts, as MNE-LSL writes it.
func Microvolts(unit string) (float64, bool) {
	if unit == "" {
		return 1, true
	}
	if power, err := strconv.Atoi(unit); err == nil {
		return math.Pow10(power + 6), power <= 0 && power >= -9
	}
	return sensor.Microvolts(unit)
}

// pickAxes takes a sensor only whole and in a known unit. Three channels that name no axes are x, y and z.
func pickAxes(stream eeg.Stream, columns []column) (picks []Pick) {
	axes := []string{"x", "y", "z"}
	for position, axis := range axes {
		i := slices.IndexFunc(columns, func(c column) bool { return sensor.OnAxis(c.Label, axis) })
		if i < 0 && len(columns) == len(axes) {
			i = position
		}
		if i < 0 || sensor.MotionScale(stream, columns[i].Unit) == 0 {
			return nil
		}
		picks = append(picks, Pick{columns[i].index, axis, sensor.MotionScale(stream, columns[i].Unit)})
	}
	return picks
}

// ForEEG says why a stream cannot be a recording's EEG.
func ForEEG(info lsl.Info) (Plan, error) {
	p := For(info, sensor.EEG)
	switch {
	case info.Format == lsl.String:
		return p, errors.New("it holds text, not samples")
	case info.Rate < eeg.MinRate || info.Rate > eeg.MaxRate:
		return p, fmt.Errorf("its nominal rate is %g Hz; have its program declare one from %d to %d Hz", info.Rate, eeg.MinRate, eeg.MaxRate)
	case len(p[eeg.EEG]) == 0:
		return p, errors.New("none of its channels is EEG in a unit of voltage; have its program send microvolts")
	case len(p[eeg.EEG]) > eeg.MaxChannels:
		return p, fmt.Errorf("it has %d EEG channels; have its program send at most %d", len(p[eeg.EEG]), eeg.MaxChannels)
	}
	return p, nil
}

// Layout describes the stream that some picks make.
func Layout(picks []Pick, rate float64) eeg.Layout {
	layout := eeg.Layout{Rate: rate}
	for _, p := range picks {
		layout.Channels = append(layout.Channels, p.Name)
	}
	return layout
}
