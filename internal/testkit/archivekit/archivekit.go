// Package archivekit makes small archives of hand-set epochs for tests.
package archivekit

import (
	"math"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/storage"
)

// Models is stamped on every epoch made here.
var Models = eeg.Models{Encoder: "test-encoder", Scorer: "test-scorer"}

// Open opens an archive that closes when the test ends.
func Open(tb testing.TB, dir string) *storage.Archive {
	tb.Helper()
	archive, err := storage.Open(dir)
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = archive.Close() })
	return archive
}

// Recording describes two channels of EEG from a Unix time.
func Recording(start int64) eeg.Recording {
	recording := eeg.Recording{Device: eeg.Device{Kind: "test", Name: "Test band"}, Start: time.Unix(start, 0)}
	recording.Streams[eeg.EEG] = eeg.Layout{Channels: []string{"AF7", "AF8"}, Rate: 100}
	return recording
}

// Epoch makes an epoch whose embedding lies at an angle on a circle, so that two are 1 - cos(difference) apart.
func Epoch(at int64, angle float64, metrics map[catalog.ID]float64) eeg.Epoch {
	epoch := eeg.Epoch{Time: time.Unix(at, 0), Models: Models, Embedding: &eeg.Embedding{float32(math.Cos(angle)), float32(math.Sin(angle))}}
	for id, value := range metrics {
		epoch.Metrics.Set(id, value)
	}
	return epoch
}

// Store writes epochs as one live recording.
func Store(tb testing.TB, archive *storage.Archive, epochs ...eeg.Epoch) {
	tb.Helper()
	writer := archive.Record(Recording(epochs[0].Time.Unix()), false)
	defer writer.Close()
	for _, epoch := range epochs {
		writer.AddEpoch(epoch)
	}
	if _, err := writer.Flush(); err != nil {
		tb.Fatal(err)
	}
}
