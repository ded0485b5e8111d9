package cli

import (
	_ "embed" // the page and its style
	"fmt"
	"html/template"
	"io"
	"slices"

	"skill/internal/protocol"
)

var (
	//go:embed sleep.html
	nightPageSource string
	//go:embed sleep.css
	nightPageStyle template.CSS
)

// nightPage is what sleep.html shows.
type nightPage struct {
	Style                   template.CSS
	Title, Headline, Stager string
	Notes                   []string
	Slept, HasTargets       bool
	Tiles, Figures, Signal  []reading
	Stages                  []stageReading
	Plots                   plots
	Spectrogram             *spectrogramImage
	Trend                   trend
}

type trend struct {
	Titles, Means, Notes []string
	Nights               []trendNight
}

type trendNight struct {
	Date, Hours string
	Nap, Shown  bool
	Stages      []stretch
	Cells       []string
}

// writeNightPage writes a page that needs no other file, no network and no script. The nights come newest first.
func writeNightPage(w io.Writer, night protocol.SleepReply, nights []protocol.Night) error {
	layout, err := template.New("night").Funcs(template.FuncMap{
		"along":   func(share float64) string { return fmt.Sprintf("%.3f%%", 100*share) },
		"percent": percent,
	}).Parse(nightPageSource)
	if err != nil {
		return err
	}
	spectrogram, err := drawSpectrogram(night.Spectrogram)
	if err != nil {
		return err
	}
	t := timeline(night.Hypnogram)
	return layout.Execute(w, nightPage{
		Style: nightPageStyle, Title: t.title(), Headline: headline(night), Stager: night.Stager, Notes: nightNotes(night),
		Slept: slept(night.Analysis), HasTargets: healthyTitle(night) != "",
		Tiles:   readings(night, slices.Concat(sleepFigures[:3], []figure{shareFigure(stageN3), shareFigure(stageREM)})),
		Figures: readings(night, sleepFigures), Signal: readings(night, signalFigures), Stages: stageReadings(night),
		Plots: plotsOf(night), Spectrogram: spectrogram, Trend: trendOf(nights, t.span()),
	})
}

func trendOf(nights []protocol.Night, shown protocol.Range) trend {
	result := trend{Titles: nightTitles(), Notes: nightsNotes(nights)}
	if whole := withoutNaps(nights); len(whole) > 1 {
		result.Means = nightCells(whole...)
	}
	longest := 0.0
	for _, night := range nights {
		if slept(night.Analysis) {
			longest = max(longest, night.Analysis.TotalSleepMin)
		}
	}
	for _, night := range slices.Backward(nights) {
		row := trendNight{
			Date: nightDate(night).Format(dayLayout), Hours: clock(night.Start) + " to " + clock(night.End),
			Nap: night.Nap, Shown: night.Start < shown.End && shown.Start < night.End, Cells: nightCells(night),
		}
		filled := 0.0
		for _, stage := range slices.Backward(lanes[1:]) {
			if minutes := stageMinutes(stage).in(night.Analysis); minutes != nil && *minutes > 0 {
				row.Stages = append(row.Stages, stretch{
					At: filled, Length: *minutes / longest, Key: protocol.StageNames[stage], Label: stageLabels[stage] + ", " + minutesText(*minutes),
				})
				filled += *minutes / longest
			}
		}
		result.Nights = append(result.Nights, row)
	}
	return result
}
