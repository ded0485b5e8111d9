// Package analysis answers questions about the archive.
package analysis

import (
	"context"

	"skill/internal/eeg"
	"skill/internal/index"
	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
	"skill/internal/storage"
)

// Analyst answers from one archive. It is safe for concurrent use.
type Analyst struct {
	archive *storage.Archive
	index   *index.Index
	// models are the ones in use; what others made is never mixed with theirs.
	models eeg.Models
	daily  dailyMeans
}

// New makes an Analyst for epochs made by these models.
func New(archive *storage.Archive, index *index.Index, models eeg.Models) *Analyst {
	return &Analyst{archive: archive, index: index, models: models}
}

func spanOf(r protocol.Range) storage.Span { return storage.Seconds(int64(r.Start), int64(r.End)) }

func secondsOf(key storage.Key) protocol.Seconds { return protocol.Seconds(key / 1000) }

// eachEpoch visits the epochs of a range, which must be valid and hold some,
// and reports whether any is simulated.
func (a *Analyst) eachEpoch(ctx context.Context, r protocol.Range, fields storage.Fields, visit func(*storage.Epoch) error) (simulated bool, err error) {
	if err := r.Validate(); err != nil {
		return false, err
	}
	var recording storage.RecordingID
	err = a.archive.Epochs(ctx, spanOf(r), fields, func(epoch *storage.Epoch) error {
		if epoch.Recording != recording {
			recording = epoch.Recording
			simulated = simulated || a.archive.Recording(recording).Device.Simulated
		}
		return visit(epoch)
	})
	if err == nil && recording == 0 {
		err = r.ErrNoData()
	}
	return simulated, err
}

// comparableMetrics gives an epoch's metrics without the scores of another scorer or calibration.
func (a *Analyst) comparableMetrics(epoch *storage.Epoch) *catalog.Values {
	if epoch.Models.Scorer != a.models.Scorer || epoch.Models.Calibration != a.models.Calibration {
		for id := range epoch.Metrics.All() {
			if id.DependsOnScorer() {
				epoch.Metrics.Clear(id)
			}
		}
	}
	return &epoch.Metrics
}
