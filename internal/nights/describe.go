package nights

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
	"skill/internal/sleep"
	"skill/internal/sleep/events"
	"skill/internal/storage"
)

const shortRowsPerRow = sleep.EpochSeconds / protocol.SleepRowSeconds

func (r row) seconds() protocol.Seconds { return protocol.Seconds(r.key / 1000) }

func (r row) scored() bool { return r.Stage != sleep.Unscored }

func (r row) asleep() bool { return r.Stage.Asleep() }

func (rs rows) count(counts func(row) bool) (n int) {
	for _, row := range rs {
		if counts(row) {
			n++
		}
	}
	return n
}

func (rs rows) simulated() bool {
	return slices.ContainsFunc(rs, func(r row) bool { return r.isSimulated })
}

func (rs rows) stages() []sleep.Stage {
	stages := make([]sleep.Stage, len(rs))
	for i, row := range rs {
		stages[i] = row.Stage
	}
	return stages
}

func round(value float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	return math.Round(value*scale) / scale
}

func (rs rows) hypnogram() []protocol.StageEpoch {
	hypnogram := make([]protocol.StageEpoch, len(rs))
	for i, row := range rs {
		hypnogram[i] = protocol.StageEpoch{UTC: row.seconds(), Stage: protocol.Stage(row.Stage)}
		if row.scored() {
			hypnogram[i].Confidence, hypnogram[i].Quality = round(row.Confidence, 3), round(row.epoch.Quality, 3)
		}
	}
	return hypnogram
}

func (rs rows) summary() protocol.SleepSummary {
	s := protocol.SleepSummary{EpochSecs: protocol.SleepRowSeconds, StageEpochSecs: sleep.EpochSeconds}
	counters := [...]*int{&s.Unscored, &s.Wake, &s.N1, &s.N2, &s.N3, &s.REM}
	for _, row := range rs {
		*counters[row.Stage-sleep.Unscored] += shortRowsPerRow
	}
	s.Total = len(rs)*shortRowsPerRow - s.Unscored
	return s
}

// inFiveSeconds repeats each scored row's stage six times, beside the band shares of those 5 s.
func (r *Reporter) inFiveSeconds(ctx context.Context, rs rows) (protocol.Sleep, error) {
	result := protocol.Sleep{Epochs: []protocol.SleepRow{}, Summary: rs.summary()}
	var keys []storage.Key
	for _, row := range rs {
		for part := int64(0); row.scored() && part < shortRowsPerRow; part++ {
			keys = append(keys, row.key+part*protocol.SleepRowSeconds*1000)
			result.Epochs = append(result.Epochs, protocol.SleepRow{UTC: protocol.Seconds(keys[len(keys)-1] / 1000), Stage: protocol.Stage(row.Stage)})
		}
	}
	if len(keys) == 0 {
		return result, nil
	}
	const slack = 1000 // ms, for a drifting clock
	bands := []catalog.ID{catalog.RelDelta, catalog.RelTheta, catalog.RelAlpha, catalog.RelBeta}
	span := storage.Span{First: keys[0] - slack, Last: keys[len(keys)-1] + slack}
	return result, r.archive.Epochs(ctx, span, storage.Fields{Metrics: bands}, func(epoch *storage.Epoch) error {
		if i, _ := slices.BinarySearch(keys, epoch.Key-slack); i < len(keys) && keys[i] <= epoch.Key+slack {
			short := &result.Epochs[i]
			for band, field := range []**float64{&short.RelDelta, &short.RelTheta, &short.RelAlpha, &short.RelBeta} {
				if share, ok := epoch.Metrics.Get(bands[band]); ok {
					*field = new(round(share, 5))
				}
			}
		}
		return nil
	})
}

func (rs rows) events() (found protocol.SleepEvents, notes []string) {
	findings := make([]*sleep.Findings, len(rs))
	for i, row := range rs {
		if row.epoch != nil {
			findings[i] = &row.epoch.Findings
		}
	}
	night := events.Select(findings, rs.stages())
	for kind, series := range map[sleep.EventKind]*protocol.EventSeries{
		sleep.Spindle: &found.Spindles, sleep.SlowWave: &found.SlowWaves, sleep.KComplex: &found.KComplexes,
	} {
		selected := night.Kinds[kind]
		*series = protocol.EventSeries{Count: len(selected.Events), Density: selected.PerMinute, Events: []protocol.SleepEvent{}}
		for _, event := range selected.Events {
			series.Events = append(series.Events, protocol.SleepEvent{
				Timestamp:    protocol.Timestamp(rs.timeAt(event.Start)),
				DurationSecs: round(event.Duration, 2), Amplitude: round(event.Amplitude, 1), Frequency: round(event.Frequency, 2),
			})
		}
	}
	if night.Rescaled {
		notes = append(notes, "The signal's size is unusual for µV, so the limits on a slow wave's size were scaled with it.")
	}
	return found, notes
}

// timeAt gives the time that many seconds into the rows, which need not follow each other exactly.
func (rs rows) timeAt(seconds float64) time.Time {
	i := min(max(int(seconds/sleep.EpochSeconds), 0), len(rs)-1)
	return time.UnixMilli(rs[i].key + int64(1000*seconds) - int64(i)*stageMillis)
}

func (rs rows) spectrogram() *protocol.Spectrogram {
	const floor = 1e-6 // µV²/Hz, so that no bin is minus infinity
	spectrogram := &protocol.Spectrogram{Decibels: make([][]float64, len(rs))}
	for bin := range sleep.SpectrumBins {
		spectrogram.Frequencies = append(spectrogram.Frequencies, float64(bin+1)*sleep.SpectrumBinHz)
	}
	for i, row := range rs {
		for bin := 0; row.epoch != nil && bin < sleep.SpectrumBins; bin++ {
			spectrogram.Decibels[i] = append(spectrogram.Decibels[i], round(10*math.Log10(max(floor, float64(row.epoch.Spectrum[bin]))), 1))
		}
	}
	return spectrogram
}

func (rs rows) notes() (notes []string) {
	const noticeableShare = 0.1
	lost, otherSignal, lifeless, apart := 0, 0, 0, false
	for i, row := range rs {
		switch {
		case row.otherSignal:
			otherSignal++
		case row.lifeless:
			lifeless++
		case !row.scored():
			lost++
		}
		apart = apart || i > 0 && row.key-rs[i-1].key > maxBreak.Milliseconds()
	}
	note := func(when bool, format string, args ...any) {
		if when {
			notes = append(notes, fmt.Sprintf(format, args...))
		}
	}
	note(float64(lost) > noticeableShare*float64(len(rs)),
		"%.0f%% of the time had no usable signal, and counts as neither sleep nor wake.", 100*float64(lost)/float64(len(rs)))
	note(otherSignal >= rowsPerMinute, "%d min are unscored because the reference electrodes were usable for only part of the time.", otherSignal/rowsPerMinute)
	note(lifeless >= rowsPerMinute, "%d min are unscored because the signal was too steady to be EEG, as when the headset is off the head.", lifeless/rowsPerMinute)
	note(apart, "The range holds recordings over two hours apart, which the statistics treat as one night.")
	return notes
}
