package plain

import (
	"regexp"
	"slices"
	"strings"

	"skill/internal/eeg"
	"skill/internal/eeg/sensor"
	"skill/internal/recording/rows"
)

var (
	// withUnit matches "Cz (mV)", "Cz [mV]", "Cz/mV" and "Cz_mV".
	withUnit = regexp.MustCompile(`(?i)^(.+?)\s*(?:[(\[]\s*(.*?)\s*[)\]]|[ _/]((?:micro|milli|[uµμmn])?(?:v|volts?|s|secs?|seconds)))$`)

	timeName    = regexp.MustCompile(`(?i)^(t|ts|times?|(unix|lsl|elapsed|date|eeg|sample)[ _.]?(time([ _]?stamps?)?|ts)|time[ _]?stamps?|time:\d+hz|seconds?|secs?|ms|millis(econds)?)$`)
	timeOfDay   = regexp.MustCompile(`^\d\d?:`)
	markerName  = regexp.MustCompile(`(?i)^(markers?|stim(ulus)?|sti|trig(gers?)?|events?|status|labels?|class)([ _]?(\d+|id|code|channel))?$`)
	noteName    = regexp.MustCompile(`(?i)^(notes?|comments?|annotations?)$`)
	indexName   = regexp.MustCompile(`(?i)^(unnamed.*|index|idx|row|n|#|counter|samples?([ _]?(index|number|no|count))?)?$`)
	channelName = regexp.MustCompile(`(?i)^(ch|chan|channel|exg|electrode)[ _-]?(channel )?\d+$`)
	// derivedName matches what was computed from EEG, such as "AF7_alpha".
	derivedName = regexp.MustCompile(`(?i)delta|theta|alpha|beta|gamma|power|psd|mean|std|quality|imped|hsi`)
	// aboutName matches what a program notes about its EEG, such as "eeg_id" and Emotiv's "EEG.RawCq".
	aboutName = regexp.MustCompile(`(?i)time|index|count|rate|label|offset|interpolat|marker|cq$|[ _.](id|idx|seq)$|^eq\.`)

	secondsIn = map[string]float64{
		"s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1,
		"ms": 1e-3, "msec": 1e-3, "millis": 1e-3, "milliseconds": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9,
	}
)

func splitUnit(name string) (label, unit string) {
	if parts := withUnit.FindStringSubmatch(name); parts != nil {
		return parts[1], parts[2] + parts[3]
	}
	return name, ""
}

// columns sorts a table's columns. Those that hold the time and markers go straight into the plan.
type columns struct {
	// eeg have names that say so, unknown say nothing, and others name something else. A Scale of 0 is no unit.
	eeg, unknown, others []rows.Channel
	axes                 []int
}

func sortNamed(plan *rows.Plan) (c columns) {
	date := rows.None
	for column, name := range plan.Header {
		label, unit := splitUnit(name)
		scale, isVoltage := sensor.Microvolts(unit)
		channel := rows.Channel{Name: name, Column: column}
		if isVoltage {
			channel.Name, channel.Scale = label, scale
		}
		role := sensor.RoleOf(label)
		switch {
		case timeName.MatchString(label):
			if plan.Time == rows.None {
				plan.Time, plan.TimeUnit = column, max(secondsIn[strings.ToLower(unit)], secondsIn[strings.ToLower(label)])
			}
		case strings.EqualFold(name, "date"):
			date = column
		case markerName.MatchString(label):
			plan.Markers = append(plan.Markers, column)
		case noteName.MatchString(label):
			plan.Notes = append(plan.Notes, column)
		case indexName.MatchString(name):
		case role == sensor.Accel && len(c.axes) < 3 && sensor.OnAxis(label, "xyz"[len(c.axes):][:1]):
			c.axes = append(c.axes, column)
		case role != sensor.EEG && role != sensor.Unknown, derivedName.MatchString(name), aboutName.MatchString(name), unit != "" && !isVoltage:
			c.others = append(c.others, channel)
		case role == sensor.EEG || channelName.MatchString(label):
			c.eeg = append(c.eeg, channel)
		case holdsText(plan.Preview, column):
			c.others = append(c.others, channel)
		default:
			c.unknown = append(c.unknown, channel)
		}
	}
	cells := plan.Lines[0].Cells
	switch {
	case date == rows.None || max(date, plan.Time) >= len(cells):
	case plan.Time == rows.None && rows.IsWrittenTime(cells[date]):
		plan.Time = date
	case plan.Time != rows.None && timeOfDay.MatchString(cells[plan.Time]):
		plan.Date = date
	}
	return c
}

func holdsText(preview rows.Preview, column int) bool {
	first := preview.Lines[0]
	return column < len(first.Cells) && first.IsText(column)
}

// sortUnnamed finds the time and the row numbers, at either end, by their never falling as a signal does.
func sortUnnamed(plan *rows.Plan) (c columns) {
	first := plan.Lines[0]
	for column, cell := range first.Cells {
		atEnd := len(first.Cells) > 1 && (len(c.unknown) == 0 && column < 2 || column == len(first.Cells)-1)
		values := plan.Column(column)
		switch {
		case atEnd && counts(values):
		case rows.IsWrittenTime(cell) || atEnd && isClock(values):
			if plan.Time == rows.None {
				plan.Time = column
			}
		default:
			c.unknown = append(c.unknown, rows.Channel{Column: column})
		}
	}
	for i, numbered := range rows.Numbered(0, len(c.unknown), 0) {
		c.unknown[i].Name = numbered.Name
	}
	return c
}

// enoughRows is how many it takes to be sure that a column does not rise by chance.
const enoughRows = 16

// counts reports whether nearly every value is one more than the last. A board's counter starts again now and then.
func counts(values []float64) bool {
	return len(values) >= enoughRows && rows.UnixUnit(values[0]) == 0 && share(values, func(step float64) bool { return step == 1 }) > 0.9
}

func isClock(values []float64) bool {
	if len(values) > 0 && rows.UnixUnit(values[0]) != 0 {
		return true
	}
	return len(values) >= enoughRows && slices.IsSorted(values) && share(values, func(step float64) bool { return step > 0 }) > 0.05
}

func share(values []float64, matches func(step float64) bool) float64 {
	count := 0
	for i := 1; i < len(values); i++ {
		if matches(values[i] - values[i-1]) {
			count++
		}
	}
	return float64(count) / float64(len(values)-1)
}

func addAccel(plan *rows.Plan, axes []int) (added bool) {
	const rate = 50
	if len(axes) != 3 {
		return false
	}
	for _, unit := range []string{"g", "m/s2", "mg"} {
		if g := sensor.MotionScale(eeg.Accel, unit); rows.ShowsGravity(plan.Vectors(axes), g) {
			plan.Streams[eeg.Accel], plan.HeldAccelRate = rows.Axes(axes[0], axes[1], axes[2], g), rate
			return true
		}
	}
	return false
}
