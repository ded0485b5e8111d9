// Package rows turns rows of samples, with or without timestamps, counters and
// markers, into blocks, gaps and markers. A text format only says, in a Plan, which column holds what.
package rows

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"skill/internal/eeg"
	"skill/internal/eeg/sensor"
	"skill/internal/recording/reading"
	"skill/internal/recording/table"
)

// None is the column of something that a file lacks.
const None = -1

// maxMarkerColumns bounds the markers that wait for their rows to be placed.
const maxMarkerColumns = 16

// Channel is a column of samples.
type Channel struct {
	Name   string
	Column int
	Scale  float64 // to the unit of its stream
}

// Numbered gives count channels named from ch1, whose columns begin at first.
func Numbered(first, count int, scale float64) (channels []Channel) {
	for i := range count {
		channels = append(channels, Channel{fmt.Sprint("ch", i+1), first + i, scale})
	}
	return channels
}

// Axes gives the channels of a motion sensor.
func Axes(x, y, z int, scale float64) []Channel {
	return []Channel{{"x", x, scale}, {"y", y, scale}, {"z", z, scale}}
}

// MuseAxes is Axes for a Muse's raw readings, whose x has the opposite sign to that of eeg.Accel and eeg.Gyro.
func MuseAxes(x, y, z int) []Channel {
	axes := Axes(x, y, z, 1)
	axes[0].Scale = -1
	return axes
}

// Plan says how to read a table.
type Plan struct {
	Preview
	// A row has from MinWidth to MaxWidth cells; those that it lacks are empty.
	MinWidth, MaxWidth int
	// AuxWidth, if not 0, is the only width of row in which the accelerometer and the markers have their columns.
	AuxWidth int
	// SkipDamaged makes a row that cannot be read a loss, and not an error.
	SkipDamaged bool
	// Hex says that numbers are in hexadecimal, and in two's complement.
	Hex bool
	// Screen, if not nil, sees each line first, and reports whether it is a row of samples.
	Screen func(line *table.Loose, aside *Aside) bool

	Streams [eeg.StreamCount][]Channel
	// HeldAccelRate, if not 0, is that of an accelerometer which is slower than the EEG.
	// Between its readings, the rows repeat the last one, or have zeros or nothing.
	HeldAccelRate float64

	// Time holds numbers or dates and times. If it is negative and not None, it counts from
	// the row's end: see FromEnd.
	Time int
	// Date holds the day, if Time has only the time of day.
	Date int
	// TimeUnit is the seconds in one of Time's numbers, or 0 to tell it from their size.
	TimeUnit float64
	// Counter holds the device's number for a sample or a packet.
	Counter int
	// Markers hold a program's codes, and Notes a person's words.
	Markers, Notes []int
	// MarkerLevels says that a code stays for as long as its state lasts, so that only a change is a marker.
	MarkerLevels bool

	// Rate is what the file states, or else 0. KnownRates are tried in their order.
	Rate       float64
	KnownRates []float64
	// AnyDevice says that no known rate is likelier than another, so the nearest is tried first.
	AnyDevice bool
	// PacketRows is how many rows the device sends, and loses, at a time.
	PacketRows int

	Warnings []string
}

// NewPlan gives a plan for rows of one width, with no columns chosen.
func NewPlan(preview Preview, width int) Plan {
	return Plan{Preview: preview, MinWidth: width, MaxWidth: width, Time: None, Date: None, Counter: None, PacketRows: 1}
}

// FromEnd gives a Time for rows of varying width: the column that has that many after it.
func FromEnd(after int) int { return None - 1 - after }

// Warn adds a warning.
func (p *Plan) Warn(format string, values ...any) {
	p.Warnings = append(p.Warnings, fmt.Sprintf(format, values...))
}

// Aside is what a Screen finds between two rows of samples.
type Aside struct {
	// Pause is the seconds for which the device was stopped.
	Pause   float64
	markers []eeg.Marker
}

// Mark pins a marker to the next row.
func (a *Aside) Mark(text string, words bool) {
	const maxRunes = 256
	if runes := []rune(text); len(runes) > maxRunes {
		text = string(runes[:maxRunes])
	}
	a.markers = append(a.markers, eeg.Marker{Text: text, Words: words})
}

// apply takes the columns that the user picks, and the user's unit. Package recording gives channels new names.
func (p *Plan) apply(options reading.Options) error {
	channels := p.Streams[eeg.EEG]
	if len(channels) == 0 {
		return nil
	}
	if picked := p.Pick(options.Channels); picked != nil {
		channels = picked
	}
	if options.Unit != "" {
		scale, known := sensor.Microvolts(options.Unit)
		if !known {
			return fmt.Errorf("--unit %.20q is not a voltage: give V, mV, uV or nV", options.Unit)
		}
		if p.Hex {
			return fmt.Errorf("it holds a converter's counts, not %.20s: leave out --unit", options.Unit)
		}
		for i := range channels {
			channels[i].Scale = scale
		}
	}
	p.Streams[eeg.EEG] = channels
	return nil
}

// Pick gives the EEG channels or columns with these names, or nil unless there is one for each.
func (p *Plan) Pick(names []string) (picked []Channel) {
	for _, name := range names {
		channels := p.Streams[eeg.EEG]
		if i := slices.IndexFunc(channels, func(c Channel) bool { return strings.EqualFold(c.Name, name) }); i >= 0 {
			picked = append(picked, channels[i])
		} else if column := p.Find(name); column != None {
			picked = append(picked, Channel{p.Header[column], column, 1})
		} else {
			return nil
		}
	}
	return picked
}

func namesOf(channels []Channel) (names []string) {
	for _, c := range channels {
		names = append(names, c.Name)
	}
	return names
}

// Nearest gives rates in the order of their distance from one.
func Nearest(rates []float64, to float64) []float64 {
	distance := func(rate float64) float64 { return max(rate/to, to/rate) }
	return slices.SortedStableFunc(slices.Values(rates), func(a, b float64) int { return cmp.Compare(distance(a), distance(b)) })
}
