package ingest

import (
	"fmt"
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
	seen    map[saying]bool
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
		switch said := (saying{packet, w.skew}); {
		case packet.Text == "" || w.seen[said]:
		case len(w.said) == maxLabels:
			w.surplus++
		case w.seen == nil:
			w.said, w.seen = []saying{said}, map[saying]bool{said: true}
		default:
			w.said, w.seen[said] = append(w.said, said), true
		}
	}
}

// shortened copies as much of a text as fits, in whole characters.
func shortened(text string, limit int) string {
	return strings.Clone(strings.ToValidUTF8(text[:min(len(text), limit)], ""))
}

func (w *words) labels(recording storage.Recording) (labels []storage.Label) {
	seconds := func(at time.Time) int64 { return min(max(0, at.Unix()), int64(protocol.MaxSeconds)) }
	for _, said := range w.said {
		start := recording.SampleTime(eeg.EEG, said.Sample).Add(said.skew)
		labels = append(labels, storage.Label{
			Text: said.Text, Context: "imported from " + recording.Device.Name,
			Start: seconds(start), End: seconds(start.Add(max(0, said.Duration))), CreatedAt: time.Now().Unix(),
		})
	}
	return labels
}

func (w *words) warnings() []string {
	if w.surplus == 0 {
		return nil
	}
	return []string{fmt.Sprintf("only its first %d notes became labels; the other %d are kept as markers", maxLabels, w.surplus)}
}
