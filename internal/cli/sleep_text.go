package cli

import (
	"fmt"
	"slices"

	"skill/internal/protocol"
)

func renderNight(p *page, night protocol.SleepReply) {
	p.row(timeline(night.Hypnogram).title())
	p.paragraph(headline(night))
	p.blank()
	drawHypnogram(p, night.Hypnogram)
	if slept(night.Analysis) {
		p.blank()
		renderSleepFigures(p, night)
		p.blank()
		renderStages(p, night)
	}
	if night.Analysis != nil {
		p.blank()
		renderDetails(p, night)
	}
	renderNotes(p, nightNotes(night))
}

// headline says the night in a sentence.
func headline(night protocol.SleepReply) string {
	if night.Analysis == nil {
		return "Nothing could be scored: there was no usable signal. Check the headset's fit; an app's band powers alone cannot be scored."
	}
	asleep := slices.DeleteFunc(slices.Clone(timeline(night.Hypnogram)), func(row protocol.StageEpoch) bool {
		return row.Stage == stageWake || row.Stage == protocol.Unscored
	})
	if len(asleep) == 0 {
		return "No sleep: all that could be scored was wake (" + unit(minutesText).text(stageMinutes(stageWake).of(night)) + ")."
	}
	return fmt.Sprintf("You slept %s, between %s and %s.", minutesText(night.Analysis.TotalSleepMin), clock(asleep.span().Start), clock(asleep.span().End))
}

// healthyTitle heads the column of targets, which a nap lacks.
func healthyTitle(night protocol.SleepReply) string {
	if night.Analysis == nil || len(night.Analysis.Targets) == 0 {
		return ""
	}
	return "HEALTHY"
}

func renderSleepFigures(p *page, night protocol.SleepReply) {
	rows := [][]string{{"SLEEP", "", healthyTitle(night)}}
	for _, r := range readings(night, sleepFigures) {
		rows = append(rows, []string{r.Name, r.Value, r.Range, r.Verdict})
	}
	p.grid(rows)
}

func renderStages(p *page, night protocol.SleepReply) {
	rows := [][]string{{"STAGE", "TIME", "SHARE OF SLEEP", healthyTitle(night)}}
	for _, r := range stageReadings(night) {
		share := ""
		if r.Share != nil {
			share = fmt.Sprintf("%s %5.1f%%", bar(*r.Share/100, barWidth), *r.Share)
		}
		rows = append(rows, []string{r.Name, r.Time, share, r.Range, r.Verdict})
	}
	p.grid(rows)
}

func describeEvents(series protocol.EventSeries) string {
	return fmt.Sprintf("%s, %d in all", unit(perMinute).text(series.Density), series.Count)
}

func renderDetails(p *page, night protocol.SleepReply) {
	for i, series := range eventSeries(night) {
		if series.Density != nil {
			p.row(eventFigures[i].name, describeEvents(series))
		}
	}
	for _, r := range readings(night, signalFigures) {
		p.row(r.Name, r.Value)
	}
}

// nightNotes says what a reader should know before trusting a report.
func nightNotes(night protocol.SleepReply) []string {
	notes := slices.Concat(night.Notes, timeline(night.Hypnogram).notes())
	if slept(night.Analysis) && len(night.Analysis.Targets) == 0 {
		notes = append(notes, "This is too little sleep for a night's healthy targets to apply.")
	}
	if night.Simulated {
		notes = append(notes, simulatedNote)
	}
	return notes
}

func renderNotes(p *page, notes []string) {
	if len(notes) > 0 {
		p.blank()
	}
	for _, note := range notes {
		p.paragraph(note)
	}
}

// describeSleep gives the time asleep and the stages' shares of it, or "" without sleep.
func describeSleep(s protocol.SleepSummary) string {
	asleep := s.N1 + s.N2 + s.N3 + s.REM
	if asleep == 0 {
		return ""
	}
	share := func(rows int) string { return wholePercent(100 * float64(rows) / float64(asleep)) }
	return fmt.Sprintf("%s (N1 %s, N2 %s, N3 %s, REM %s)", minutesText(float64(asleep*s.EpochSecs)/60), share(s.N1), share(s.N2), share(s.N3), share(s.REM))
}
