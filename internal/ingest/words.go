package ingest

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"skill/internal/eeg"
	"skill/internal/labeling"
	"skill/internal/protocol"
	"skill/internal/storage"
)

// maxLabels keeps one file from burying a person's own labels.
const maxLabels = 1000

// words collects the markers that become labels.
type words struct {
	said    []saying
	surplus int
	skew    time.Duration // of the newest EEG
}

type saying struct {
	eeg.Marker
	skew time.Duration
}

func (w *words) add(packet eeg.Packet) {
	switch packet := packet.(type) {
	case eeg.Block:
		if packet.Stream == eeg.EEG {
			w.skew = packet.Skew
		}
	case eeg.Marker:
		if !packet.Words {
			return
		}
		packet.Text = shortened(strings.TrimSpace(packet.Text), labeling.MaxTextBytes)
		if len(w.said) == maxLabels {
			w.surplus++
		} else if packet.Text != "" {
			w.said = append(w.said, saying{packet, w.skew})
		}
	}
}

// shortened copies as much of a text as fits, in whole characters.
func shortened(text string, limit int) string {
	return strings.Clone(strings.ToValidUTF8(text[:min(len(text), limit)], ""))
}

// labels gives one for the same words said twice in a second.
func (w *words) labels(recording storage.Recording) (labels []storage.Label) {
	now := time.Now().Unix()
	seconds := func(at time.Time) int64 { return min(max(0, at.Unix()), int64(protocol.MaxSeconds)) }
	for _, said := range w.said {
		start := recording.SampleTime(eeg.EEG, said.Sample).Add(said.skew)
		label := storage.Label{
			Text: said.Text, Context: "imported from " + recording.Device.Name,
			Start: seconds(start), End: seconds(start.Add(max(0, said.Duration))), CreatedAt: now,
		}
		if !slices.Contains(labels, label) {
			labels = append(labels, label)
		}
	}
	return labels
}

func (w *words) warnings() []string {
	if w.surplus == 0 {
		return nil
	}
	return []string{fmt.Sprintf("only its first %d notes became labels; the other %d are kept as markers", maxLabels, w.surplus)}
}
