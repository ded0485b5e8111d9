package pipeline

import (
	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

const (
	trailingSeconds = 60
	baselineEpochs  = 12
)

// history holds what the metrics that span more than one epoch need of earlier ones.
type history struct {
	recent   []pastEpoch
	baseline catalog.Mean // of the recording's first epochs with a good electrode
}

type pastEpoch struct {
	endSeconds float64
	values     catalog.Values
}

func (h *history) remember(endSeconds float64, values *catalog.Values) {
	if len(h.recent) == trailingSeconds/eeg.EpochSeconds {
		h.recent = append(h.recent[:0], h.recent[1:]...)
	}
	h.recent = append(h.recent, pastEpoch{endSeconds, *values})
	if h.baseline.Count(catalog.RelAlpha) < baselineEpochs {
		h.baseline.Add(values)
	}
}

// earlier gathers the epochs of the last minute that do not overlap the window ending at endSeconds.
func (h *history) earlier(endSeconds float64) catalog.Mean {
	var mean catalog.Mean
	for i := range h.recent {
		if age := endSeconds - h.recent[i].endSeconds; age >= eeg.EpochSeconds && age < trailingSeconds {
			mean.Add(&h.recent[i].values)
		}
	}
	return mean
}

func (h *history) earlierMeans(endSeconds float64) catalog.Values {
	mean := h.earlier(endSeconds)
	return mean.Values()
}

func (h *history) addRates(endSeconds float64, values *catalog.Values) {
	mean := h.earlier(endSeconds)
	mean.Add(values)
	perEpoch := mean.Values()
	for _, event := range []struct{ count, rate catalog.ID }{
		{catalog.BlinkCount, catalog.BlinkRate},
		{catalog.JawClenchCount, catalog.JawClenchRate},
	} {
		if _, measured := values.Get(event.count); measured {
			values.Set(event.rate, perEpoch.OrNaN(event.count)*60/eeg.EpochSeconds)
		}
	}
}

func (h *history) addMuSuppression(values *catalog.Values) {
	baseline := h.baseline.Values()
	values.Set(catalog.MuSuppression, values.OrNaN(catalog.RelAlpha)/baseline.OrNaN(catalog.RelAlpha))
}
