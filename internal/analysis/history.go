package analysis

import (
	"context"
	"maps"
	"sync"
	"time"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
	"skill/internal/storage"
)

const averagedDays = 7

func epochsByDay(runs []storage.Run) map[storage.Day]int {
	epochs := map[storage.Day]int{}
	for _, run := range runs {
		epochs[storage.DayOf(run.First)] += run.Epochs
	}
	return epochs
}

// Overview gives the archive's part of the status. Days are UTC days. History
// is nil for an empty archive; on an error it lacks only today's comparison.
func (a *Analyst) Overview(ctx context.Context, now time.Time) (protocol.Embeddings, *protocol.History, error) {
	days, today := epochsByDay(a.archive.Runs()), storage.DayOf(now.UnixMilli())
	embeddings := protocol.Embeddings{
		Today: days[today], RecordingDays: len(days), EncoderLoaded: true, Encoder: a.models.Encoder, Dim: eeg.EmbeddingDim,
	}
	for _, epochs := range days {
		embeddings.Total += epochs
	}
	if embeddings.Total == 0 {
		return embeddings, nil, nil
	}
	sessions := a.Sessions().Sessions
	history := &protocol.History{
		TotalSessions: len(sessions), TotalEpochs: embeddings.Total, RecordingDays: len(days), StreakDays: streak(days, today),
		TotalHours: float64(embeddings.Total*eeg.EpochSeconds) / 3600,
	}
	for _, session := range sessions {
		minutes := float64(session.End-session.Start) / 60
		history.LongestSessionMin = max(history.LongestSessionMin, minutes)
		history.Simulated = history.Simulated || session.Simulated
		history.AverageSessionMin += minutes / float64(len(sessions))
	}
	var err error
	history.TodayVsAverage, err = a.todayVsAverage(ctx, days, today)
	return embeddings, history, err
}

// streak counts the days in a row with a recording. Today does not break it before it is over.
func streak(days map[storage.Day]int, today storage.Day) int {
	count := min(1, days[today])
	for day := today - 1; days[day] > 0; day-- {
		count++
	}
	return count
}

// dailyMeans remembers the last week's sums, since agents poll the status all day.
type dailyMeans struct {
	mu       sync.Mutex
	days     map[storage.Day]dayMean
	revision int64 // of the archive
}

type dayMean struct {
	mean   catalog.Mean
	epochs int
	next   storage.Key // after the last epoch that is summed
}

func (a *Analyst) todayVsAverage(ctx context.Context, days map[storage.Day]int, today storage.Day) (map[string]protocol.DailyDelta, error) {
	deltas := map[string]protocol.DailyDelta{}
	if days[today] == 0 {
		return deltas, nil
	}
	a.daily.mu.Lock()
	defer a.daily.mu.Unlock()
	if revision := a.archive.Revision(); a.daily.days == nil || a.daily.revision != revision {
		a.daily.days, a.daily.revision = map[storage.Day]dayMean{}, revision
	}
	maps.DeleteFunc(a.daily.days, func(day storage.Day, _ dayMean) bool { return day < today-averagedDays })
	var week catalog.Mean
	for day := today - averagedDays; day <= today; day++ {
		summed, err := a.sumDay(ctx, day, a.daily.days[day], days[day])
		if err != nil {
			return deltas, err
		}
		if a.daily.days[day] = summed; day < today {
			week.Merge(&summed.mean)
		}
	}
	current := a.daily.days[today].mean
	todays, usual := current.Values(), week.Values()
	for id, value := range todays.All() {
		if average, ok := usual.Get(id); ok {
			delta := change(average, value)
			deltas[id.String()] = protocol.DailyDelta{Today: value, Average: average, Percent: delta.Percent, Direction: delta.Direction}
		}
	}
	return deltas, nil
}

// sumDay brings a day's sums up to its number of epochs, reading only the new ones if they came at its end.
func (a *Analyst) sumDay(ctx context.Context, day storage.Day, known dayMean, epochs int) (dayMean, error) {
	if known.epochs >= epochs {
		return known, nil
	}
	summed, span := known, day.Span()
	span.First = max(span.First, known.next)
	err := a.archive.Epochs(ctx, span, storage.Fields{Metrics: catalog.Headline}, func(epoch *storage.Epoch) error {
		if !epoch.Models.FromApp() {
			summed.mean.Add(a.comparableMetrics(epoch))
		}
		summed.epochs, summed.next = summed.epochs+1, epoch.Key+1
		return nil
	})
	if err == nil && summed.epochs < epochs && known.epochs > 0 {
		return a.sumDay(ctx, day, dayMean{}, epochs)
	}
	return summed, err
}
