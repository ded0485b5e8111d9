package cli

import (
	"fmt"
	"slices"
	"strings"

	"skill/internal/protocol"
)

// plotBins is the most bars that a plot has. A bar covers at least a row.
const plotBins = 160

// plots holds the page's drawings, which share a time axis. Their paths are in a square of side 1.
type plots struct {
	Ticks, Lanes        []tick
	Jumps               []float64
	Bouts, Gaps, Cycles []stretch
	// Steps joins the bouts.
	Steps               string
	Events              []eventPlot
	Quality, Confidence string
}

// stretch is a part of an axis, in shares of its length.
type stretch struct {
	At, Length float64
	// Level is the middle of a bout's lane, from the top.
	Level      float64
	Key, Label string
}

type eventPlot struct{ Name, Summary, Bars string }

func plotsOf(night protocol.SleepReply) plots {
	t := timeline(night.Hypnogram)
	p := plots{Ticks: t.ticks(mostTicks)}
	for _, stage := range lanes {
		p.Lanes = append(p.Lanes, tick{laneLevel(stage), stageLabels[stage]})
	}
	p.addBouts(t)
	if night.Analysis != nil {
		for i, cycle := range night.Analysis.Cycles {
			span := t.stretch(t.rowAt(cycle.Start), t.rowAt(cycle.End-1)+1)
			span.Key, span.Label = fmt.Sprint(i+1), fmt.Sprintf("Cycle %d: NREM %s, REM %s", i+1, minutesText(cycle.NREMMin), minutesText(cycle.REMMin))
			p.Cycles = append(p.Cycles, span)
		}
	}
	for i, series := range eventSeries(night) {
		if series.Density != nil {
			p.Events = append(p.Events, eventPlot{eventFigures[i].name, describeEvents(series), stepPath(eventRates(t, series.Events), true)})
		}
	}
	p.Quality, p.Confidence = stepPath(binMeans(t, qualityOf), true), stepPath(binMeans(t, confidenceOf), false)
	return p
}

func laneLevel(stage protocol.Stage) float64 {
	return (float64(slices.Index(lanes, stage)) + 0.5) / float64(len(lanes))
}

// stretch places the rows from first up to end.
func (t timeline) stretch(first, end int) stretch {
	return stretch{At: float64(first) / float64(len(t)), Length: float64(end-first) / float64(len(t))}
}

func (p *plots) addBouts(t timeline) {
	var steps strings.Builder
	for first, end := 0, 1; first < len(t); first, end = end, end+1 {
		stage := t[first].Stage
		for end < len(t) && t[end].Stage == stage && !t.jumpsAt(end) {
			end++
		}
		bout := t.stretch(first, end)
		bout.Label = fmt.Sprintf("%s from %s, %s", stageLabels[stage], clock(t[first].UTC), minutesText(t[first:end].minutes()))
		if t.jumpsAt(first) {
			p.Jumps = append(p.Jumps, bout.At)
		}
		if stage == protocol.Unscored {
			p.Gaps = append(p.Gaps, bout)
			continue
		}
		bout.Level, bout.Key = laneLevel(stage), protocol.StageNames[stage]
		p.Bouts = append(p.Bouts, bout)
		if first > 0 && t[first-1].Stage != protocol.Unscored && !t.jumpsAt(first) {
			fmt.Fprintf(&steps, "M%.5f %.1fV%.1f", bout.At, laneLevel(t[first-1].Stage), bout.Level)
		}
	}
	p.Steps = steps.String()
}

func binMeans(t timeline, value func(protocol.StageEpoch) float64) []*float64 {
	means := make([]*float64, min(plotBins, len(t)))
	for i := range means {
		means[i] = t.part(i, len(means)).meanOf(value)
	}
	return means
}

// eventRates gives how often events come in each bin, as a share of the highest rate.
func eventRates(t timeline, events []protocol.SleepEvent) []*float64 {
	counts := map[protocol.Seconds]float64{} // by the row's start
	for _, event := range events {
		counts[t[t.rowAt(protocol.Seconds(event.Timestamp))].UTC]++
	}
	rates, highest := binMeans(t, func(row protocol.StageEpoch) float64 { return counts[row.UTC] }), 0.0
	for _, rate := range rates {
		if rate != nil {
			highest = max(highest, *rate)
		}
	}
	for _, rate := range rates {
		if rate != nil && highest > 0 {
			*rate /= highest
		}
	}
	return rates
}

// stepPath draws heights from 0 to 1 side by side, as an area or a line, and breaks off where one is absent.
func stepPath(heights []*float64, area bool) string {
	var path strings.Builder
	width := 1 / float64(len(heights))
	for i, height := range heights {
		if height == nil {
			continue
		}
		if opens := i == 0 || heights[i-1] == nil; opens && area {
			fmt.Fprintf(&path, "M%.4f 1", float64(i)*width)
		} else if opens {
			fmt.Fprintf(&path, "M%.4f %.3f", float64(i)*width, 1-*height)
		}
		fmt.Fprintf(&path, "V%.3fH%.4f", 1-*height, float64(i+1)*width)
		if area && (i+1 == len(heights) || heights[i+1] == nil) {
			path.WriteString("V1Z")
		}
	}
	return path.String()
}
