package ingest

import (
	"context"
	"errors"
	"io"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/pipeline"
	"skill/internal/protocol"
	"skill/internal/storage"
)

// flushSamples is how much of a finished recording is held in memory at a time.
const flushSamples = 1 << 20

// tally counts what went into a staged recording.
type tally struct {
	samples      int64 // of EEG, a channel
	markers      int
	epochs       int
	noContact    int // epochs without a good electrode
	withPulse    int
	gaps         int
	lostSamples  int64
	sinceFlushed int
	words        words
}

// stage runs every packet of a finished recording through the pipeline. The caller discards the result.
func (g *Ingester) stage(ctx context.Context, recording eeg.Recording, keepRaw bool, next func() (eeg.Packet, error)) (*storage.Staged, tally, error) {
	var counts tally
	staged, err := g.Archive.Stage(recording, keepRaw)
	if err != nil {
		return nil, counts, err
	}
	feed := g.newFeed(recording, staged.Buffer, pipeline.Handlers{Epoch: counts.addEpoch, Gap: counts.addGap})
	for err == nil {
		var packet eeg.Packet
		if packet, err = next(); err == nil {
			err = feed.push(packet)
		}
		if errors.Is(err, io.EOF) {
			feed.pipeline.Finish()
			return staged, counts, nil
		}
		if err != nil {
			err = badFile(err)
		} else if counts.addPacket(packet); counts.sinceFlushed > flushSamples {
			counts.sinceFlushed = 0
			err = errors.Join(staged.Flush(), ctx.Err(), g.Archive.CheckRoom())
		}
	}
	return nil, counts, errors.Join(err, staged.Discard())
}

func (t *tally) addPacket(packet eeg.Packet) {
	const markerWeight = 64 // a marker takes about the memory of this many samples
	t.words.add(packet)
	switch packet := packet.(type) {
	case eeg.Block:
		t.sinceFlushed += packet.Len() * len(packet.Samples)
		if packet.Stream == eeg.EEG {
			t.samples += int64(packet.Len())
		}
	case eeg.Marker:
		t.sinceFlushed += markerWeight + len(packet.Text)/4
		t.markers++
	}
}

func (t *tally) addEpoch(epoch eeg.Epoch) {
	const epochWeight = 256 // as markerWeight; an app's band powers give an epoch for as little as one sample
	t.sinceFlushed += epochWeight
	t.epochs++
	if good, _ := epoch.Metrics.Get(catalog.GoodChannels); good == 0 {
		t.noContact++
	}
	if _, measured := epoch.Metrics.Get(catalog.HR); measured {
		t.withPulse++
	}
}

func (t *tally) addGap(gap eeg.Gap) {
	if gap.Stream == eeg.EEG {
		t.gaps++
		t.lostSamples += gap.Count
	}
}

// Store adds a finished recording that came from no file, whole or not at all. next gives io.EOF at its end.
func (g *Ingester) Store(ctx context.Context, recording eeg.Recording, next func() (eeg.Packet, error)) error {
	staged, _, err := g.stage(ctx, recording, g.KeepRaw, next)
	if err != nil {
		return err
	}
	defer g.discard(staged)
	described := staged.Describe("", "")
	return g.commit(ctx, staged, described, func(overlapped *storage.Recording) error { return refuseOverlap(described, overlapped) })
}

func (g *Ingester) commit(ctx context.Context, staged *storage.Staged, recording storage.Recording, admit func(*storage.Recording) error) error {
	err := staged.Commit(ctx, admit)
	if err == nil {
		g.Stored(recording.Span())
	}
	return err
}

func (g *Ingester) discard(staged *storage.Staged) {
	if err := staged.Discard(); err != nil {
		g.Log.Warn("a staging file is left until the next start", "error", err)
	}
}

func refuseOverlap(recording storage.Recording, overlapped *storage.Recording) error {
	if overlapped == nil {
		return nil
	}
	mine, theirs := rangeOf(recording), rangeOf(*overlapped)
	return protocol.Errorf(protocol.Overlap, "its EEG (%s to %s) overlaps the stored recording %q (%s to %s): place it at another time with --start",
		mine.Start, mine.End, overlapped.Device.Name, theirs.Start, theirs.End)
}

// rangeOf gives the whole seconds around a recording.
func rangeOf(recording storage.Recording) protocol.Range {
	span := recording.Span()
	return protocol.Range{Start: protocol.Seconds(span.First / 1000), End: protocol.Seconds(span.Last/1000 + 1)}
}
