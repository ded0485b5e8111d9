// Package ingest takes signal through the pipeline into the archive: a live
// recording as it comes, a file whole or not at all.
package ingest

import (
	"log/slog"
	"time"

	"skill/internal/eeg"
	"skill/internal/pipeline"
	"skill/internal/storage"
)

// Ingester is safe for concurrent use.
type Ingester struct {
	Archive  *storage.Archive
	Pipeline pipeline.Config
	KeepRaw  bool
	// RawSince is the time before which raw samples expire, or zero.
	RawSince time.Time
	// Stored is told where the archive has gained epochs.
	Stored func(storage.Span)
	Log    *slog.Logger
}

// feed is the one path from packets to rows.
type feed struct {
	pipeline *pipeline.Pipeline
	rows     *storage.Buffer
}

// newFeed passes results to the handlers too, once they are in the buffer.
func (g *Ingester) newFeed(recording eeg.Recording, rows *storage.Buffer, handlers pipeline.Handlers) feed {
	return feed{rows: rows, pipeline: pipeline.New(recording, g.Pipeline, pipeline.Handlers{
		Live: handlers.Live, Watched: handlers.Watched, Sleep: rows.AddSleepEpoch,
		Epoch: func(epoch eeg.Epoch) {
			rows.AddEpoch(epoch)
			handlers.Epoch(epoch)
		},
		Gap: func(gap eeg.Gap) {
			rows.AddGap(gap)
			handlers.Gap(gap)
		},
	})}
}

func (f feed) push(packet eeg.Packet) error {
	switch packet := packet.(type) {
	case eeg.Block:
		if err := f.pipeline.Push(packet); err != nil {
			return err
		}
		f.rows.AddBlock(packet)
	case eeg.Marker:
		f.rows.AddMarker(packet)
	}
	return nil
}
