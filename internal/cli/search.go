package cli

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
)

const shownNeighbors = 10

func (a *app) searchCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "search",
		Short: "Find the moments when your EEG was most like a stretch of time",
		Long:  "For each 5 s epoch of a range, find the most similar epochs outside that range.\nWithout a range, the newest session is used.",
		Example: `  skill search
  skill search --start "10m ago" -k 20
  skill search --json | jq '.result.results[].neighbors[].distance'`,
		Args: cobra.NoArgs,
	}
	span := a.addRangeFlags(command, "", "the range")
	k := command.Flags().IntP("k", "k", 5, "neighbours for each epoch, 1-100")
	command.PreRunE = span.check
	command.RunE = a.withDaemon(func([]string) error {
		chosen, err := a.rangeOrSession(command, span, 0)
		if err != nil {
			return err
		}
		reply, err := a.daemon.Search(a.ctx, protocol.SearchParams{Range: chosen, K: k})
		return show(a, reply, err, renderSearch)
	})
	return command
}

func renderSearch(p *page, reply protocol.SearchReply) {
	result, analysis := reply.Result, reply.Result.Analysis
	p.line("Like %s (%s)", describeRange(result.Range), plural(result.QueryCount, "epoch"))
	p.noteSimulated(result.Simulated)
	p.blank()
	if analysis.DistanceStats == nil {
		p.line("Nothing found: the archive has no other epochs, and a search leaves out its own range.")
		return
	}
	p.row("WHEN", "DISTANCE", "FOCUS", "RELAXATION", "DEVICE", "LABELS")
	for _, neighbor := range closest(result.Results) {
		var texts []string
		for _, label := range neighbor.Labels {
			texts = append(texts, label.Text)
		}
		p.row(localTime(neighbor.Unix), fmt.Sprintf("%.4f", neighbor.Distance), metricCell(neighbor.Metrics, catalog.Focus),
			metricCell(neighbor.Metrics, catalog.Relaxation), deviceName(neighbor.DeviceName, neighbor.Simulated), cmp.Or(strings.Join(texts, "; "), "-"))
	}
	p.blank()
	p.row("Neighbours", fmt.Sprintf("%d, at a median distance of %.4f", analysis.TotalNeighbors, analysis.DistanceStats.Median))
	var days []string
	for _, day := range analysis.TopDays[:min(3, len(analysis.TopDays))] {
		days = append(days, fmt.Sprintf("%s (%d)", day.Day, day.Count))
	}
	p.row("Top UTC days", strings.Join(days, ", "))
	if labels := topLabels(result.Results); labels != "" {
		p.row("Top labels", labels)
	}
	p.row("Their means", metricSummary(analysis.NeighborMetrics, catalog.Focus, catalog.Relaxation, catalog.Drowsiness, catalog.HR))
}

// closest gives the best few neighbours over all queries, each once.
func closest(results []protocol.QueryResult) []protocol.Neighbor {
	best := map[int64]protocol.Neighbor{}
	for _, result := range results {
		for _, neighbor := range result.Neighbors {
			if known, ok := best[neighbor.ID]; !ok || neighbor.Distance < known.Distance {
				best[neighbor.ID] = neighbor
			}
		}
	}
	sorted := slices.SortedFunc(maps.Values(best), func(x, y protocol.Neighbor) int {
		return cmp.Or(cmp.Compare(x.Distance, y.Distance), cmp.Compare(x.ID, y.ID))
	})
	return sorted[:min(shownNeighbors, len(sorted))]
}

func topLabels(results []protocol.QueryResult) string {
	counts := map[string]int{}
	for _, result := range results {
		for _, neighbor := range result.Neighbors {
			for _, label := range neighbor.Labels {
				counts[label.Text]++
			}
		}
	}
	texts := slices.SortedFunc(maps.Keys(counts), func(x, y string) int { return cmp.Or(counts[y]-counts[x], cmp.Compare(x, y)) })
	texts = texts[:min(3, len(texts))]
	for i, text := range texts {
		texts[i] = fmt.Sprintf("%s (%d)", text, counts[text])
	}
	return strings.Join(texts, ", ")
}
