package analysis

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"skill/internal/hnsw"
	"skill/internal/labeling"
	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
	"skill/internal/storage"
)

// Limits on a search.
const (
	defaultK = 10
	maxK     = 100
	maxEf    = 10_000
	// MaxNeighbors bounds a reply: a whole day's epochs with five neighbours each fit.
	MaxNeighbors = 100_000
	// maxDetailedNeighbors is the most that come with their metrics: a night's epochs with five each.
	maxDetailedNeighbors = 40_000
	// maxLabelBytes bounds the labels in a reply, which every neighbour repeats.
	maxLabelBytes = 32 << 20
	topDays       = 10
)

// match is one epoch of the range, and what the index found for it.
type match struct {
	key       storage.Key
	embedding []float32
	nearest   []hnsw.Neighbor
}

// Search finds, for each epoch of a range, the most similar epochs outside that range.
func (a *Analyst) Search(ctx context.Context, params protocol.SearchParams) (protocol.SearchReply, error) {
	result := protocol.SearchResult{Range: params.Range, K: defaultK, Ef: params.Ef, SearchedDays: []string{}}
	if params.K != nil {
		result.K = *params.K
	}
	if result.K < 1 || result.K > maxK {
		return protocol.SearchReply{}, protocol.Errorf(protocol.BadRequest, "k must be 1-%d, not %d", maxK, result.K)
	}
	if result.Ef < 0 || result.Ef > maxEf {
		return protocol.SearchReply{}, protocol.Errorf(protocol.BadRequest, "ef must be 0-%d, not %d", maxEf, result.Ef)
	}
	matches, err := a.findMatches(ctx, &result)
	if err != nil {
		return protocol.SearchReply{}, err
	}
	found, err := a.readNeighbors(ctx, matches)
	if err != nil {
		return protocol.SearchReply{}, err
	}
	result.QueryCount = len(matches)
	result.Results, result.Analysis = assemble(matches, found)
	if err := fitReply(&result); err != nil {
		return protocol.SearchReply{}, err
	}
	for _, day := range slices.Sorted(maps.Keys(epochsByDay(a.archive.Runs()))) {
		result.SearchedDays = append(result.SearchedDays, day.String())
	}
	return protocol.SearchReply{Result: result}, nil
}

func (a *Analyst) findMatches(ctx context.Context, result *protocol.SearchResult) (matches []match, err error) {
	result.Simulated, err = a.eachEpoch(ctx, result.Range, storage.Fields{Embedding: true}, func(epoch *storage.Epoch) error {
		if epoch.Embedding != nil && epoch.Models.Encoder == a.models.Encoder {
			matches = append(matches, match{key: epoch.Key, embedding: epoch.Embedding[:]})
		}
		if len(matches)*result.K > MaxNeighbors {
			return protocol.Errorf(protocol.TooLarge, "the search would return over %d neighbours: choose a shorter range or a smaller k", MaxNeighbors)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(matches) == 0 {
		return nil, protocol.Errorf(protocol.NoData, "no data to search with: from %s to %s no electrode had good contact, only an app's band powers were imported, or another encoder was in use",
			result.Start, result.End)
	}
	graph, err := a.index.Current(ctx)
	if err != nil {
		return nil, err
	}
	ownRange := spanOf(result.Range).Contains
	for i := range matches {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		matches[i].nearest = graph.Search(matches[i].embedding, result.K, result.Ef, ownRange)
	}
	return matches, nil
}

// fitReply keeps the encoded reply to some tens of megabytes.
func fitReply(result *protocol.SearchResult) error {
	const labelOverhead = 120
	labelBytes := 0
	for _, query := range result.Results {
		for i, neighbor := range query.Neighbors {
			if result.Analysis.TotalNeighbors > maxDetailedNeighbors {
				query.Neighbors[i].Metrics = nil
			}
			for _, label := range neighbor.Labels {
				labelBytes += labelOverhead + len(label.Text)
			}
		}
	}
	if labelBytes > maxLabelBytes {
		return protocol.Errorf(protocol.TooLarge, "the neighbours' labels would take over %d MiB: choose a shorter range or a smaller k", maxLabelBytes>>20)
	}
	return nil
}

// foundEpoch is a neighbour, apart from its distance to any one query.
type foundEpoch struct {
	protocol.Neighbor
	values catalog.Values
}

func (a *Analyst) readNeighbors(ctx context.Context, matches []match) (map[storage.Key]*foundEpoch, error) {
	var keys []storage.Key
	for _, match := range matches {
		for _, near := range match.nearest {
			keys = append(keys, near.Key)
		}
	}
	found := map[storage.Key]*foundEpoch{}
	if len(keys) == 0 {
		return found, nil
	}
	slices.Sort(keys)
	keys = slices.Compact(keys)
	labels, err := labeling.Book{Archive: a.archive}.Describing(ctx, protocol.Range{Start: secondsOf(keys[0]), End: secondsOf(keys[len(keys)-1])})
	if err != nil {
		return nil, err
	}
	err = a.archive.EpochsAt(ctx, keys, storage.Fields{Metrics: catalog.Headline}, func(epoch *storage.Epoch) {
		device, values, moment := a.archive.Recording(epoch.Recording).Device, *a.comparableMetrics(epoch), momentOf(epoch.Key)
		found[epoch.Key] = &foundEpoch{protocol.Neighbor{
			ID: epoch.Key, Moment: moment, Date: storage.DayOf(epoch.Key).String(),
			DeviceID: device.ID, DeviceName: device.Name, Simulated: device.Simulated,
			Labels: labelsAt(labels, moment.Unix), Metrics: protocol.NewMetrics(values),
		}, values}
	})
	return found, err
}

func labelsAt(labels []protocol.Label, at protocol.Seconds) []protocol.LabelSpan {
	covering := []protocol.LabelSpan{}
	for _, label := range labels {
		if label.EEGStart <= at && at <= label.EEGEnd {
			covering = append(covering, label.LabelSpan)
		}
	}
	return covering
}

func momentOf(key storage.Key) protocol.Moment {
	seconds := secondsOf(key)
	compact, _ := strconv.ParseInt(seconds.Time().UTC().Format("20060102150405"), 10, 64)
	return protocol.Moment{Compact: compact, Unix: seconds}
}

func assemble(matches []match, found map[storage.Key]*foundEpoch) ([]protocol.QueryResult, protocol.SearchAnalysis) {
	results := make([]protocol.QueryResult, len(matches))
	var mean catalog.Mean
	var all []protocol.Neighbor
	for i, match := range matches {
		results[i] = protocol.QueryResult{Moment: momentOf(match.key), Neighbors: []protocol.Neighbor{}}
		for _, near := range match.nearest {
			if epoch := found[near.Key]; epoch != nil {
				neighbor := epoch.Neighbor
				neighbor.Distance = float64(near.Distance)
				results[i].Neighbors = append(results[i].Neighbors, neighbor)
				mean.Add(&epoch.values)
			}
		}
		all = append(all, results[i].Neighbors...)
	}
	analysis := summarise(all)
	analysis.NeighborMetrics = protocol.NewMetrics(mean.Values())
	return results, analysis
}

func summarise(neighbors []protocol.Neighbor) protocol.SearchAnalysis {
	analysis := protocol.SearchAnalysis{TotalNeighbors: len(neighbors), ByHour: map[string]int{}, TopDays: []protocol.DayCount{}}
	for hour := range 24 {
		analysis.ByHour[fmt.Sprintf("%02d", hour)] = 0
	}
	byDay := map[string]int{}
	var distances []float64
	earliest, latest := protocol.MaxSeconds, protocol.Seconds(0)
	for _, neighbor := range neighbors {
		distances = append(distances, neighbor.Distance)
		analysis.ByHour[neighbor.Unix.Time().UTC().Format("15")]++
		byDay[neighbor.Date]++
		earliest, latest = min(earliest, neighbor.Unix), max(latest, neighbor.Unix)
	}
	analysis.DistanceStats = describe(distances)
	analysis.TimeSpanHours = float64(max(0, latest-earliest)) / 3600
	for day, count := range byDay {
		analysis.TopDays = append(analysis.TopDays, protocol.DayCount{Day: day, Count: count})
	}
	slices.SortFunc(analysis.TopDays, func(x, y protocol.DayCount) int { return cmp.Or(y.Count-x.Count, cmp.Compare(x.Day, y.Day)) })
	analysis.TopDays = analysis.TopDays[:min(topDays, len(analysis.TopDays))]
	return analysis
}
