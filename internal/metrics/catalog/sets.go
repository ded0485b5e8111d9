package catalog

// Headline lists the metrics that are shown where there is no room for all.
var Headline = []ID{
	Focus, Relaxation, Engagement, Meditation, CognitiveLoad, Drowsiness, Mood,
	RelDelta, RelTheta, RelAlpha, RelBeta, RelGamma, TAR, TBR, FAA, SNR, HR, RMSSD, Stillness, ContactQuality,
}

// Every lists all metrics, in the table's order.
var Every = func() []ID {
	var ids []ID
	for id := range Count {
		ids = append(ids, id)
	}
	return ids
}()

// DependsOnScorer reports whether a metric changes meaning when the scoring model does.
func (id ID) DependsOnScorer() bool {
	group := table[id].Group
	return group == Scores || group == Consciousness || group == Patterns
}

// Find looks a metric up by name.
func Find(name string) (ID, bool) {
	for id, metric := range All() {
		if metric.Name == name {
			return id, true
		}
	}
	return 0, false
}
