package muselsl

import (
	"regexp"
	"slices"
	"strings"

	"skill/internal/eeg"
	"skill/internal/recording/rows"
)

var (
	timeName   = regexp.MustCompile(`(?i)^(time_?stamps?|lsl_unix_ts)$`)
	markerName = regexp.MustCompile(`(?i)^(markers?[ _]?\d*|stim)$`)
	noteName   = regexp.MustCompile(`(?i)^(notes?|annotations?)$`)
	// spareName matches the auxiliary inputs, BlueMuse's second clock, and the row numbers that pandas adds.
	spareName = regexp.MustCompile(`(?i)aux|^(unnamed.*|index|secondary timestamp.*)?$`)
	// bareName keeps out names such as "AF7 (mV)" and "AF7_alpha", which are not µV of EEG.
	bareName = regexp.MustCompile(`^[[:alnum:]]+$`)

	ppgColumns = []string{"ppg1", "ppg2", "ppg3"}
	ppgLights  = []string{eeg.PPGAmbient, eeg.PPGInfrared, eeg.PPGRed}
	axisNames  = []string{"x", "y", "z"}
)

type writer int

const (
	unknownWriter writer = iota
	byMuselsl
	byBlueMuse
	byMuseLab
)

// columns says which column holds what.
type columns struct {
	time, arrival        int
	eeg, ppg             []rows.Channel
	axes                 [3]int
	markers, notes       []int
	numbered, others     int // MuseLab's channels: the four electrodes, and numbers beyond its two inputs
	sensorNames, unknown []string
}

func findColumns(names []string) columns {
	c := columns{time: rows.None, arrival: rows.None, axes: [3]int{rows.None, rows.None, rows.None}}
	for i, name := range names {
		lower := strings.ReplaceAll(strings.ToLower(name), " ", "_")
		switch {
		case c.time == rows.None && timeName.MatchString(lower):
			c.time = i
		case lower == "unix_ms":
			c.arrival = i
		case markerName.MatchString(name):
			c.markers = append(c.markers, i)
		case noteName.MatchString(name):
			c.notes = append(c.notes, i)
		case slices.Contains(eeg.MuseLabChannels[:], lower):
			c.eeg, c.numbered = append(c.eeg, rows.Channel{Name: lower, Column: i, Scale: 1}), c.numbered+1
		case lower == "eeg_5" || lower == "eeg_6": // auxiliary inputs
		case lower == "eeg_0" || lower == "eeg_7":
			c.others++
		case bareName.MatchString(name) && eeg.Locate(name).Placed:
			c.eeg = append(c.eeg, rows.Channel{Name: channelName(name), Column: i, Scale: 1})
		case slices.Contains(ppgColumns, lower):
			c.ppg = append(c.ppg, rows.Channel{Name: ppgLights[slices.Index(ppgColumns, lower)], Column: i, Scale: 1})
			c.sensorNames = append(c.sensorNames, name)
		case slices.Contains(axisNames, lower):
			c.axes[slices.Index(axisNames, lower)] = i
			c.sensorNames = append(c.sensorNames, name)
		case !spareName.MatchString(name):
			c.unknown = append(c.unknown, name)
		}
	}
	slices.SortStableFunc(c.eeg, func(a, b rows.Channel) int { return usualPlace(a.Name) - usualPlace(b.Name) })
	return c
}

// usualPlace puts the headband's electrodes first, and in their order.
func usualPlace(name string) int {
	if place := max(slices.Index(eeg.MuseChannels[:], name), slices.Index(eeg.MuseLabChannels[:], name)); place >= 0 {
		return place
	}
	return eeg.SlotCount
}

func channelName(name string) string {
	for _, usual := range eeg.MuseChannels {
		if strings.EqualFold(name, usual) {
			return usual
		}
	}
	return name
}

func (c columns) writer() writer {
	const maxInputs = 8 // a cap with more has these electrodes too
	isMuse := len(c.eeg) <= maxInputs && slices.ContainsFunc(c.eeg, func(channel rows.Channel) bool { return slices.Contains(eeg.MuseChannels[:], channel.Name) })
	hasAxes := !slices.Contains(c.axes[:], rows.None) && (len(c.unknown) == 0 || c.arrival != rows.None)
	isSensor := len(c.eeg) == 0 && (len(c.ppg) == len(ppgColumns) || hasAxes)
	switch {
	case c.time == rows.None:
		return unknownWriter
	case c.numbered == len(eeg.MuseLabChannels) && c.numbered == len(c.eeg) && c.others == 0:
		return byMuseLab
	case !isMuse && !isSensor:
		return unknownWriter
	case c.arrival != rows.None:
		return byBlueMuse
	}
	return byMuselsl
}

// chooseTime prefers the samples' own times to those of their arrival, unless only the latter tell the date.
func (c columns) chooseTime(preview rows.Preview) int {
	if stamps := preview.Column(c.time); c.arrival != rows.None && len(stamps) > 0 && rows.UnixUnit(stamps[0]) == 0 {
		return c.arrival
	}
	return c.time
}
