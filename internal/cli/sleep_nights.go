package cli

import (
	"fmt"
	"slices"
	"time"

	"skill/internal/protocol"
)

// nightColumns are the statistics of a table of nights.
var nightColumns = []struct {
	title  string
	format unit
	of     statistic
}{
	{"SLEEP", hoursAndMinutes, totalSleep},
	{"EFF.", wholePercent, efficiency},
	{"ONSET", wholeMinutes, onsetLatency},
	{"WASO", wholeMinutes, waso},
	{"N3", wholePercent, stageShare(stageN3)},
	{"REM", wholePercent, stageShare(stageREM)},
}

func (a *app) listNights(flags *sleepFlags) error {
	reply, err := a.daemon.Nights(a.ctx, protocol.NightsParams{Count: &flags.nights})
	switch {
	case err == nil && len(reply.Value.Nights) == 0:
		return protocol.Errorf(protocol.NoData, "no data: no sleep is recorded yet")
	case err == nil && flags.csv:
		return writeNightsCSV(a.Out, reply.Value.Nights)
	}
	return show(a, reply, err, renderNights)
}

func renderNights(p *page, reply protocol.NightsReply) {
	rows := [][]string{append([]string{"NIGHT OF", "FROM", "TO"}, nightTitles()...)}
	for _, night := range reply.Nights {
		row := append([]string{nightDate(night).Format(dayLayout), clock(night.Start), clock(night.End)}, nightCells(night)...)
		if night.Nap {
			row = append(row, "nap")
		}
		rows = append(rows, row)
	}
	if whole := withoutNaps(reply.Nights); len(whole) > 0 {
		rows = append(rows, append([]string{fmt.Sprint("Mean of ", len(whole)), "", ""}, nightCells(whole...)...))
	}
	p.grid(rows)
	renderNotes(p, nightsNotes(reply.Nights))
}

func nightsNotes(nights []protocol.Night) []string {
	notes := []string{"EFF. is efficiency, ONSET the time to fall asleep, WASO the wake after it."}
	if len(withoutNaps(nights)) < len(nights) {
		notes = append(notes, "A nap has under three hours of sleep, and is left out of the means.")
	}
	if slices.ContainsFunc(nights, func(night protocol.Night) bool { return night.Simulated }) {
		notes = append(notes, simulatedNote)
	}
	return notes
}

func withoutNaps(nights []protocol.Night) []protocol.Night {
	return slices.DeleteFunc(slices.Clone(nights), func(night protocol.Night) bool { return night.Nap })
}

// nightDate names a night by its evening, even if it began after midnight, and a nap by its start.
func nightDate(night protocol.Night) time.Time {
	if night.Nap {
		return night.Start.Time()
	}
	return ((night.Start + night.End) / 2).Time().Add(-12 * time.Hour)
}

func nightTitles() (titles []string) {
	for _, column := range nightColumns {
		titles = append(titles, column.title)
	}
	return titles
}

// nightCells gives each column's mean over those of the nights that have it.
func nightCells(nights ...protocol.Night) (cells []string) {
	for _, column := range nightColumns {
		var values []float64
		for _, night := range nights {
			if value := column.of.in(night.Analysis); value != nil {
				values = append(values, *value)
			}
		}
		cells = append(cells, column.format.text(mean(values)))
	}
	return cells
}
