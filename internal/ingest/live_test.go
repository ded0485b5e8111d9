package ingest

import (
	"log/slog"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"skill/internal/eeg"
	"skill/internal/pipeline"
	"skill/internal/storage"
	"skill/internal/storage/rawcodec"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
	"skill/internal/zuna"
)

// noon is 2026-03-02 12:00 UTC.
const noon = 1772452800

// The codec makes its channels at first use, which must not be in a synctest bubble.
func init() { rawcodec.Encode(silence(1).Samples) }

// onBadDisk gives an ingester that cannot write noon's day until mend is called.
func onBadDisk(t *testing.T) (g *Ingester, mend func()) {
	dir := t.TempDir()
	g = &Ingester{Archive: archivekit.Open(t, dir), KeepRaw: true, Stored: func(storage.Span) {}, Log: slog.New(slog.DiscardHandler)}
	var err error
	g.Pipeline.Encoder, err = zuna.Default()
	testkit.Check(t, err)
	obstacle := filepath.Join(dir, "embeddings", "20260302.sqlite")
	testkit.Check(t, os.Mkdir(obstacle, 0o700))
	return g, func() { testkit.Check(t, os.Remove(obstacle)) }
}

func silence(samples int) eeg.Block {
	return eeg.Block{Samples: [][]float32{make([]float32, samples), make([]float32, samples)}}
}

func recordASecond(t *testing.T, g *Ingester, start int64) *Live {
	l := g.Record(archivekit.Recording(start), pipeline.Handlers{Epoch: func(eeg.Epoch) {}, Gap: func(eeg.Gap) {}})
	testkit.Check(t, l.Push(silence(100)))
	return l
}

func TestARecordingThatEndsOnABadDiskIsWrittenLater(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, mend := onBadDisk(t)
		var backlog Backlog
		for i := range int64(3) {
			recordASecond(t, g, noon+10*i).Close(&backlog)
		}
		time.Sleep(3 * flushInterval)
		synctest.Wait()
		testkit.WantText(t, strings.Join(backlog.Warnings(), "\n"), "held in memory (3)")
		_, err := g.Archive.Delete(t.Context(), storage.Selection{Span: storage.Seconds(noon+10, noon+15)})
		testkit.Check(t, err)

		mend()
		time.Sleep(flushInterval)
		synctest.Wait()
		stored, err := g.Archive.Survey(t.Context(), storage.Selection{Span: storage.Seconds(noon, noon+60)})
		if err != nil || len(stored.Recordings) != 2 || stored.RawSamples != 200 || len(backlog.Warnings()) > 0 {
			t.Errorf("stored %+v, with %v and %q", stored, err, backlog.Warnings())
		}
		testkit.Check(t, backlog.Close())
	})
}

func TestStoppingTriesTheBacklogALastTime(t *testing.T) {
	g, mend := onBadDisk(t)
	var lost, saved Backlog
	recordASecond(t, g, noon).Close(&lost)
	recordASecond(t, g, noon+10).Close(&saved)
	testkit.WantError(t, lost.Close(), "is lost", "20260302")
	mend()
	testkit.Check(t, saved.Close())
	if stored := g.Archive.Recordings(); len(stored) != 1 || stored[0].Start.Unix() != noon+10 {
		t.Errorf("stored %+v", stored)
	}
}

func TestTheBacklogIsBounded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, _ := onBadDisk(t)
		var backlog Backlog
		for i := range int64(3) {
			recording := archivekit.Recording(noon + 1000*i)
			recording.Streams[eeg.EEG].Rate = 10000
			l := &Live{ingester: g, writer: g.Archive.Record(recording, i > 0)}
			l.writer.AddBlock(silence(2_500_000))
			for range maxHeldRows / 2 {
				l.writer.AddGap(eeg.Gap{Count: 1})
			}
			_ = l.flush()
			backlog.hold(l)
		}
		time.Sleep(flushInterval)
		synctest.Wait()
		testkit.WantText(t, strings.Join(backlog.Warnings(), "\n"), "held in memory (2)", "is lost (recordings: 1)", "1800000 raw samples")
		testkit.WantError(t, backlog.Close(), "recordings: 3")
	})
}

func TestAMarkerFarFromTheRecordingIsRefused(t *testing.T) {
	g, mend := onBadDisk(t)
	mend()
	l := recordASecond(t, g, noon)
	const day = 100 * 24 * 3600
	for _, sample := range []int64{math.MinInt64, -1 << 52, -day - 1, day + 101, 1 << 52, math.MaxInt64} {
		testkit.WantError(t, l.Push(eeg.Marker{Sample: sample}), "over a day")
	}
	for _, sample := range []int64{-day, 50, day + 100} {
		testkit.Check(t, l.Push(eeg.Marker{Sample: sample}))
	}
	l.Close(&Backlog{})
	if markers, err := g.Archive.Markers(t.Context(), storage.Always); err != nil || len(markers) != 3 {
		t.Errorf("stored %v, with %v", markers, err)
	}
}
