package analysis

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
	"skill/internal/storage"
)

// MaxSeriesEpochs bounds a range whose values are held in memory: about two weeks of unbroken signal.
const MaxSeriesEpochs = 250_000

// series holds each metric's value in every epoch of a range, and NaN where it is absent.
type series struct {
	values    [catalog.Count][]float64
	epochs    int
	simulated bool
	// appEpochs counts those of an app's band powers. The series has them only if the range has no others.
	appEpochs int
	fromApp   bool
}

func (a *Analyst) readSeries(ctx context.Context, r protocol.Range) (*series, error) {
	s := &series{}
	var err error
	s.simulated, err = a.eachEpoch(ctx, r, storage.Fields{Metrics: catalog.Every}, func(epoch *storage.Epoch) error {
		if !s.admit(epoch) {
			return nil
		}
		if s.epochs++; s.epochs > MaxSeriesEpochs {
			return protocol.Errorf(protocol.TooLarge, "the range holds over %d epochs: choose a shorter one, or export it", MaxSeriesEpochs)
		}
		metrics := a.comparableMetrics(epoch)
		for id := range catalog.Count {
			s.values[id] = append(s.values[id], metrics.OrNaN(id))
		}
		return nil
	})
	return s, err
}

// measured gives a metric's values in the epochs from `from` up to `to` that have it.
func (s *series) measured(id catalog.ID, from, to int) []float64 {
	return slices.DeleteFunc(slices.Clone(s.values[id][from:to]), math.IsNaN)
}

func (s *series) means(from, to int) catalog.Values {
	var means catalog.Values
	for id := range catalog.Count {
		means.Set(id, stat.Mean(s.measured(id, from, to), nil))
	}
	return means
}

func (s *series) stats() map[string]protocol.Stats {
	all := map[string]protocol.Stats{}
	for id, metric := range catalog.All() {
		if stats := describe(s.measured(id, 0, s.epochs)); stats != nil {
			all[metric.Name] = *stats
		}
	}
	return all
}

// describe gives the statistics of values in time order, or nil for none.
func describe(values []float64) *protocol.Stats {
	if len(values) == 0 {
		return nil
	}
	sorted := slices.Sorted(slices.Values(values))
	stats := &protocol.Stats{
		Min: sorted[0], Max: sorted[len(sorted)-1], Mean: stat.Mean(values, nil),
		P25: quantile(sorted, 0.25), Median: quantile(sorted, 0.5), P75: quantile(sorted, 0.75),
	}
	if len(values) > 1 {
		positions := make([]float64, len(values))
		for i := range positions {
			positions[i] = float64(i)
		}
		stats.StdDev = math.Sqrt(max(0, stat.PopVariance(values, nil)))
		_, stats.Trend = stat.LinearRegression(positions, values, nil, false)
	}
	return stats
}

// quantile interpolates as NumPy and R do by default, which gonum's kinds do not.
func quantile(sorted []float64, share float64) float64 {
	below, fraction := math.Modf(share * float64(len(sorted)-1))
	low, high := sorted[int(below)], sorted[min(int(below)+1, len(sorted)-1)]
	return low + fraction*(high-low)
}

// stablePercent is the change within which a metric counts as unchanged.
const stablePercent = 5

func change(a, b float64) protocol.Delta {
	delta := protocol.Delta{A: a, B: b, Change: b - a, Direction: protocol.Stable}
	if a != 0 {
		delta.Percent = 100 * delta.Change / math.Abs(a)
	}
	// From zero there is no percentage, but there is a direction.
	if math.Abs(delta.Percent) > stablePercent || a == 0 && b != 0 {
		delta.Direction = protocol.Up
		if b < a {
			delta.Direction = protocol.Down
		}
	}
	return delta
}
