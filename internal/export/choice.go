package export

import (
	"cmp"
	"slices"
	"strings"

	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
	"skill/internal/storage"
)

// choice is what an export has of each epoch.
type choice = storage.Fields

// embeddingName chooses the embedding, as a metric's name chooses the metric.
const embeddingName = "embedding"

// choose reads names with commas between them. None gives everything.
func choose(list string) (chosen choice, err error) {
	if list == "" {
		return choice{Metrics: catalog.Every, Embedding: true, Channels: true}, nil
	}
	for name := range strings.SplitSeq(strings.ToLower(list), ",") {
		name = strings.TrimSpace(name)
		switch id, known := catalog.Find(name); {
		case name == embeddingName:
			chosen.Embedding = true
		case !known:
			return chosen, unknownMetric(name)
		case !slices.Contains(chosen.Metrics, id):
			chosen.Metrics = append(chosen.Metrics, id)
		}
	}
	return chosen, nil
}

func unknownMetric(name string) error {
	const shown, longest = 5, 60
	name = name[:min(len(name), longest)]
	names := []string{embeddingName}
	for _, metric := range catalog.All() {
		names = append(names, metric.Name)
	}
	names = slices.DeleteFunc(names, func(known string) bool {
		return editDistance(name, known) > min(2, len(name)/2) && (len(name) < 3 || !strings.Contains(known, name))
	})
	slices.SortStableFunc(names, func(a, b string) int { return cmp.Compare(editDistance(name, a), editDistance(name, b)) })
	hint := ""
	if len(names) > 0 {
		hint = " (did you mean " + strings.Join(names[:min(shown, len(names))], ", ") + "?)"
	}
	return protocol.Errorf(protocol.BadRequest, "unknown metric %q%s; 'skill metrics' lists them", name, hint)
}

// editDistance counts the bytes to add, drop or replace to turn a into b.
func editDistance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
