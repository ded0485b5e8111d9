package protocol

import (
	"maps"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

// This file holds the second names, scales and decorations that NeuroSkill's clients read.

func addPercentScores(metrics Metrics) {
	for _, id := range []catalog.ID{catalog.Focus, catalog.Relaxation, catalog.Engagement} {
		if score, ok := metrics[id.String()]; ok {
			metrics[id.String()+"_score"] = 100 * score
		}
	}
}

// withPercentScale gives a copy with every score in 0-100, as the eeg-bands event has them.
func withPercentScale(metrics Metrics) Metrics {
	scaled := maps.Clone(metrics)
	for id, metric := range catalog.All() {
		if score, ok := metrics[metric.Name]; ok && (metric.Group == catalog.Scores || id == catalog.Stillness) {
			scaled[metric.Name] = 100 * score
		}
	}
	return scaled
}

// The colours are Okabe and Ito's, which colour-blind readers can tell apart.
var bandLooks = [eeg.BandCount]struct{ symbol, color string }{
	{"δ", "#0072b2"}, {"θ", "#56b4e9"}, {"α", "#009e73"}, {"β", "#e69f00"}, {"γ", "#d55e00"}, {"γ+", "#cc79a7"},
}

func addDominant(channel Channel, band eeg.Band) {
	channel["dominant"] = band.String()
	channel["dominant_symbol"], channel["dominant_color"] = bandLooks[band].symbol, bandLooks[band].color
}

// MarshalJSON adds the other names of the device's fields.
func (d Device) MarshalJSON() ([]byte, error) {
	type plain Device
	return Flatten(plain(d), map[string]any{
		"firmware_version": d.Firmware, "EXG_samples": d.EEGSamples, "sample_count": d.EEGSamples, "ppg_sample_count": d.PPGSamples,
	})
}

// MarshalJSON repeats the band shares under "bands".
func (s Scores) MarshalJSON() ([]byte, error) {
	bands := Metrics{}
	for band := range eeg.HighGamma {
		if share, ok := s.Metrics["rel_"+band.String()]; ok {
			bands["rel_"+band.String()] = share
		}
	}
	return Flatten(s.Metrics, struct {
		Bands     Metrics `json:"bands,omitempty"`
		Timestamp float64 `json:"epoch_timestamp"`
	}{bands, s.Timestamp})
}

// MarshalJSON repeats the device and the date under "metadata".
func (n Neighbor) MarshalJSON() ([]byte, error) {
	type plain Neighbor
	return Flatten(plain(n), map[string]any{"metadata": map[string]string{"device": n.DeviceName, "date": n.Date}})
}
