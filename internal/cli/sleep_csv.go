package cli

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"
	"time"

	"skill/internal/protocol"
)

func writeHypnogramCSV(w io.Writer, hypnogram []protocol.StageEpoch) error {
	rows := [][]string{{"utc", "local_time", "stage", "stage_name", "confidence", "quality"}}
	for _, epoch := range hypnogram {
		name, confidence, quality := "unscored", "", ""
		if epoch.Stage != protocol.Unscored {
			name, confidence, quality = protocol.StageNames[epoch.Stage], csvNumber(&epoch.Confidence), csvNumber(&epoch.Quality)
		}
		rows = append(rows, []string{csvSeconds(epoch.UTC), csvTime(epoch.UTC), strconv.Itoa(int(epoch.Stage)), name, confidence, quality})
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func writeNightsCSV(w io.Writer, nights []protocol.Night) error {
	type column struct {
		name string
		of   statistic
	}
	columns := []column{
		{"total_sleep_min", totalSleep}, {"efficiency_pct", efficiency}, {"onset_latency_min", onsetLatency},
		{"persistent_sleep_latency_min", persistentLatency}, {"rem_latency_min", remLatency}, {"waso_min", waso},
		{"awakenings", awakenings}, {"cycles", cycleCount}, {"unscored_min", unscoredMinutes},
	}
	for stage, name := range protocol.StageNames {
		if columns = append(columns, column{name + "_min", stageMinutes(protocol.Stage(stage))}); protocol.Stage(stage) != stageWake {
			columns = append(columns, column{name + "_pct", stageShare(protocol.Stage(stage))})
		}
	}
	rows := [][]string{{"night_of", "start_utc", "end_utc", "local_start", "local_end", "nap", "simulated"}}
	for _, c := range columns {
		rows[0] = append(rows[0], c.name)
	}
	for _, night := range nights {
		row := []string{
			nightDate(night).Format(time.DateOnly), csvSeconds(night.Start), csvSeconds(night.End), csvTime(night.Start), csvTime(night.End),
			strconv.FormatBool(night.Nap), strconv.FormatBool(night.Simulated),
		}
		for _, c := range columns {
			row = append(row, csvNumber(c.of.in(night.Analysis)))
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func csvSeconds(at protocol.Seconds) string { return strconv.FormatInt(int64(at), 10) }

func csvTime(at protocol.Seconds) string { return at.Time().Format(time.RFC3339) }

// csvNumber gives up to three decimals, and an empty cell for what is absent.
func csvNumber(value *float64) string {
	if value == nil {
		return ""
	}
	return strconv.FormatFloat(math.Round(*value*1000)/1000, 'f', -1, 64)
}
