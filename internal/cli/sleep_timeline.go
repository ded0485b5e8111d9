package cli

import (
	"fmt"
	"slices"
	"sort"

	"skill/internal/protocol"
)

const (
	stageWake protocol.Stage = iota
	stageN1
	stageN2
	stageN3
	stageREM
)

const (
	clockLayout = "15:04"
	dayLayout   = "Mon 2006-01-02"
	rowSeconds  = protocol.StageEpochSeconds
	daySeconds  = 24 * 60 * 60
)

var (
	// lanes is the usual order of a hypnogram, from the top.
	lanes       = []protocol.Stage{stageWake, stageREM, stageN1, stageN2, stageN3}
	stageLabels = map[protocol.Stage]string{
		stageWake: "Wake", stageN1: "N1", stageN2: "N2", stageN3: "N3", stageREM: "REM", protocol.Unscored: "Gap",
	}
	// tickMinutes are the steps that an axis may take.
	tickMinutes = []int{1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440}
)

func clock(at protocol.Seconds) string { return at.Time().Format(clockLayout) }

// timeline is a hypnogram that is not empty. It is drawn row by row, so the
// hours or months between two recordings take no room.
type timeline []protocol.StageEpoch

func (t timeline) span() protocol.Range {
	return protocol.Range{Start: t[0].UTC, End: t[len(t)-1].UTC + rowSeconds}
}

func (t timeline) title() string {
	start, end := t.span().Start.Time(), t.span().End.Time()
	endLayout := dayLayout + " " + clockLayout
	if start.Format(dayLayout) == end.Format(dayLayout) {
		endLayout = clockLayout
	}
	return fmt.Sprintf("%s to %s (%s)", start.Format(dayLayout+" "+clockLayout), end.Format(endLayout), minutesText(t.minutes()))
}

func (t timeline) minutes() float64 { return float64(len(t)) * rowSeconds / 60 }

// part gives the i-th of n equal parts. With more parts than rows, they repeat a row.
func (t timeline) part(i, n int) timeline {
	first := i * len(t) / n
	return t[first:max(first+1, (i+1)*len(t)/n)]
}

func (t timeline) has(stage protocol.Stage) bool {
	return slices.ContainsFunc(t, func(row protocol.StageEpoch) bool { return row.Stage == stage })
}

func (t timeline) commonest() protocol.Stage {
	counts, commonest := map[protocol.Stage]int{}, t[0].Stage
	for _, row := range t {
		if counts[row.Stage]++; counts[row.Stage] > counts[commonest] {
			commonest = row.Stage
		}
	}
	return commonest
}

// meanOf averages over the scored rows, and is nil without any.
func (t timeline) meanOf(value func(protocol.StageEpoch) float64) *float64 {
	var values []float64
	for _, row := range t {
		if row.Stage != protocol.Unscored {
			values = append(values, value(row))
		}
	}
	return mean(values)
}

// rowAt gives the index of the row that holds a time, or of the nearest before it.
func (t timeline) rowAt(at protocol.Seconds) int {
	return max(0, sort.Search(len(t), func(i int) bool { return t[i].UTC > at })-1)
}

// jumpsAt reports that time is left out before a row. Rows may be some seconds off their grid.
func (t timeline) jumpsAt(i int) bool { return i > 0 && t[i].UTC-t[i-1].UTC >= 2*rowSeconds }

// tick is a label on an axis, at a share of its length.
type tick struct {
	At    float64
	Label string
}

// ticks marks round times of the local clock, no closer together than 1/most of the axis.
func (t timeline) ticks(most int) (ticks []tick) {
	apart := float64(len(t)) / float64(most) // in rows
	step := daySeconds
	if i := slices.IndexFunc(tickMinutes, func(minutes int) bool { return float64(minutes*60) >= apart*rowSeconds }); i >= 0 {
		step = tickMinutes[i] * 60
	}
	free := 0.0
	for i, row := range t {
		_, offset := row.UTC.Time().Zone()
		wait := (step - (int(row.UTC)+offset)%step) % step
		reach := rowSeconds
		if i+1 < len(t) && !t.jumpsAt(i+1) {
			reach = int(t[i+1].UTC - row.UTC)
		}
		position := float64(i) + float64(wait)/float64(max(reach, 1))
		if wait >= reach || position < free {
			continue
		}
		layout := clockLayout
		if t.span().End-t.span().Start > daySeconds && (step == daySeconds || clock(row.UTC+protocol.Seconds(wait)) == "00:00") {
			layout = "Jan 2"
		}
		ticks = append(ticks, tick{position / float64(len(t)), (row.UTC + protocol.Seconds(wait)).Time().Format(layout)})
		free = position + 0.9*apart // a drifting clock must not cost every second tick
	}
	return ticks
}

// notes explains where the axis does not run evenly.
func (t timeline) notes() (notes []string) {
	jumps := 0
	for i := 1; i < len(t); i++ {
		_, before := t[i-1].UTC.Time().Zone()
		_, after := t[i].UTC.Time().Zone()
		if t.jumpsAt(i) {
			jumps++
		} else if before != after {
			notes = append(notes, fmt.Sprintf("The clocks changed from %s to %s; the durations are the time that really passed.",
				t[i-1].UTC.Time().Format("MST"), t[i].UTC.Time().Format("MST")))
		}
	}
	if jumps > 0 {
		notes = append(notes, "The time axis leaves out "+plural(jumps, "long break")+" between recordings.")
	}
	return notes
}
