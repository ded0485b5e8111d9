package analysis

import (
	"context"
	"fmt"

	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
)

// SessionMetrics gives the means of a range, of the two halves of its epochs, and the trend between them.
func (a *Analyst) SessionMetrics(ctx context.Context, r protocol.Range) (protocol.SessionMetricsReply, error) {
	s, err := a.readSeries(ctx, r)
	if err != nil {
		return protocol.SessionMetricsReply{}, err
	}
	firstEnd, secondStart := max(1, s.epochs/2), s.epochs/2 // a lone epoch is both halves
	whole, first, second := s.means(0, s.epochs), s.means(0, firstEnd), s.means(secondStart, s.epochs)
	trends := map[string]protocol.Direction{}
	var inBoth, inOne catalog.Values
	for id, mean := range whole.All() {
		before, inFirst := first.Get(id)
		after, inSecond := second.Get(id)
		if !inFirst || !inSecond {
			inOne.Set(id, mean)
			continue
		}
		inBoth.Set(id, mean)
		if trends[id.String()] = change(before, after).Direction; trends[id.String()] == protocol.Stable {
			trends[id.String()] = protocol.Flat
		}
	}
	return protocol.SessionMetricsReply{
		Metrics: protocol.NewMeans(inBoth, s.epochs), Partial: protocol.NewMetrics(inOne),
		First: protocol.NewMeans(first, firstEnd), Second: protocol.NewMeans(second, s.epochs-secondStart),
		Trends: trends, Simulated: s.simulated, Warnings: s.warnings("the range"),
	}, nil
}

// Compare says how range B differs from range A, in each metric that both measured.
func (a *Analyst) Compare(ctx context.Context, params protocol.CompareParams) (protocol.CompareReply, error) {
	ranges := [2]protocol.Range{{Start: params.AStart, End: params.AEnd}, {Start: params.BStart, End: params.BEnd}}
	for side, r := range ranges {
		if err := r.Validate(); err != nil {
			return protocol.CompareReply{}, inSide(side, err)
		}
	}
	var sides [2]summary
	var warnings []string
	for side, r := range ranges {
		s, err := a.readSeries(ctx, r)
		if err != nil {
			return protocol.CompareReply{}, inSide(side, err)
		}
		sides[side] = summary{s.means(0, s.epochs), s.stats(), s.epochs, s.simulated, s.fromApp}
		warnings = append(warnings, s.warnings(fmt.Sprintf("range %c", 'A'+side))...)
	}
	if sides[0].fromApp != sides[1].fromApp {
		warnings = append(warnings, "no changes are given, since an app's band powers cannot be compared with those measured from a signal")
	}
	return protocol.CompareReply{
		A: protocol.NewMeans(sides[0].means, sides[0].epochs), B: protocol.NewMeans(sides[1].means, sides[1].epochs),
		Insights: insights(&sides[0], &sides[1]), Simulated: sides[0].simulated || sides[1].simulated, Warnings: warnings,
	}, nil
}

type summary struct {
	means     catalog.Values
	stats     map[string]protocol.Stats
	epochs    int
	simulated bool
	fromApp   bool
}

func inSide(side int, err error) error { return fmt.Errorf("range %c: %w", 'A'+side, err) }

// insights judges each change by the metric's polarity. One that moved but has no better direction is in no list.
func insights(a, b *summary) protocol.Insights {
	result := protocol.Insights{
		EpochsA: a.epochs, EpochsB: b.epochs, StatsA: a.stats, StatsB: b.stats,
		Deltas: map[string]protocol.Delta{}, Improved: []string{}, Declined: []string{}, Stable: []string{},
	}
	for id, before := range a.means.All() {
		after, ok := b.means.Get(id)
		if !ok || a.fromApp != b.fromApp {
			continue
		}
		metric, delta := id.Metric(), change(before, after)
		result.Deltas[metric.Name] = delta
		switch {
		case delta.Direction == protocol.Stable:
			result.Stable = append(result.Stable, metric.Name)
		case metric.Better == catalog.Neutral:
		case (delta.Direction == protocol.Up) == (metric.Better == catalog.Higher):
			result.Improved = append(result.Improved, metric.Name)
		default:
			result.Declined = append(result.Declined, metric.Name)
		}
	}
	return result
}
