package storage_test

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
)

// midnight is 2026-03-02 00:00 UTC.
const midnight = 1772409600

var everything = storage.Fields{Metrics: catalog.Every, Embedding: true, Channels: true}

func readEpochs(t *testing.T, archive *storage.Archive, span storage.Span) []storage.Epoch {
	t.Helper()
	var epochs []storage.Epoch
	testkit.Check(t, archive.Epochs(t.Context(), span, everything, func(epoch *storage.Epoch) error {
		epochs = append(epochs, *epoch)
		return nil
	}))
	return epochs
}

// readRaw gives the first channel by sample index, without the lost samples.
func readRaw(t *testing.T, archive *storage.Archive, id storage.RecordingID) map[int64]float32 {
	t.Helper()
	samples := map[int64]float32{}
	testkit.Check(t, archive.Raw(t.Context(), id, eeg.EEG, func(block eeg.Block) error {
		for i, sample := range block.Samples[0] {
			if !eeg.IsLost(sample) {
				samples[block.First+int64(i)] = sample
			}
		}
		return nil
	}))
	return samples
}

func ramp(first int64, count int) eeg.Block {
	block := eeg.Block{First: first, Samples: make([][]float32, 2)}
	for i := range int64(count) {
		block.Samples[0] = append(block.Samples[0], float32(first+i)/8)
		block.Samples[1] = append(block.Samples[1], -1)
	}
	return block
}

func execute(t *testing.T, path, statement string) {
	t.Helper()
	db, err := sql.Open("sqlite", path)
	testkit.Check(t, err)
	defer db.Close()
	_, err = db.Exec(statement)
	testkit.Check(t, err)
}

func TestEpochsComeBackWholeFromTheirDays(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "odd ?name #1%")
	archive := archivekit.Open(t, dir)
	before := archivekit.Epoch(midnight-5, 1, map[catalog.ID]float64{catalog.Focus: 0.25, catalog.BlinkCount: 0})
	before.Channels = []eeg.ChannelReading{{Quality: 0.5, Power: eeg.BandPowers{1, 2, 3, 4, 5, 6}}}
	after := eeg.Epoch{Time: time.Unix(midnight, 0), Sample: 500, Models: archivekit.Models}
	archivekit.Store(t, archive, before, after)

	for _, opened := range []*storage.Archive{archive, archivekit.Open(t, dir)} {
		got := readEpochs(t, opened, storage.Always)
		if len(got) != 2 || !reflect.DeepEqual(got[0].Epoch, before) || !reflect.DeepEqual(got[1].Epoch, after) {
			t.Errorf("read %+v", got)
		}
		if runs := opened.Runs(); len(runs) != 2 || runs[0].Epochs != 1 || runs[1].First != midnight*1000 {
			t.Errorf("runs %+v", runs)
		}
		if got := readEpochs(t, opened, storage.Seconds(midnight-5, midnight-5)); len(got) != 1 {
			t.Errorf("a range of one second has %d epochs", len(got))
		}
	}
	for _, name := range []string{"20260301.sqlite", "20260302.sqlite"} {
		if _, err := os.Stat(filepath.Join(dir, "embeddings", name)); err != nil {
			t.Error(err)
		}
	}
}

func TestRawSurvivesAnyBlocksGapsAndFlushes(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	archive := archivekit.Open(t, t.TempDir())
	writer := archive.Record(archivekit.Recording(midnight-35), true)
	defer writer.Close()
	want := map[int64]float32{}
	for next := int64(0); next < 12000; {
		if random.IntN(6) == 0 {
			next += random.Int64N(1500)
		}
		block := ramp(next, 1+random.IntN(400))
		writer.AddBlock(block)
		for i, sample := range block.Samples[0] {
			want[next+int64(i)] = sample
			block.Samples[0][i] = 0 // the source may reuse its slices
		}
		if next = block.End(); random.IntN(4) == 0 || next >= 12000 {
			_, err := writer.Flush()
			testkit.Check(t, err)
		}
	}
	if got := readRaw(t, archive, archive.Recordings()[0].ID); !reflect.DeepEqual(got, want) {
		t.Errorf("%d samples came back, of %d", len(got), len(want))
	}
}

func TestFeaturesOnlyKeepsNoRaw(t *testing.T) {
	archive := archivekit.Open(t, t.TempDir())
	writer := archive.Record(archivekit.Recording(midnight), false)
	defer writer.Close()
	writer.AddBlock(ramp(0, 500))
	writer.AddEpoch(archivekit.Epoch(midnight, 0, nil))
	keys, err := writer.Flush()
	testkit.Check(t, err)
	if raw := readRaw(t, archive, archive.Recordings()[0].ID); len(keys) != 1 || len(raw) != 0 {
		t.Errorf("%d epochs and %d raw samples", len(keys), len(raw))
	}
}

func TestAFailedFlushLosesNothing(t *testing.T) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	obstacle := filepath.Join(dir, "embeddings", "20260302.sqlite")
	testkit.Check(t, os.Mkdir(obstacle, 0o700))
	writer := archive.Record(archivekit.Recording(midnight-5), true)
	defer writer.Close()
	for i := range int64(4) {
		writer.AddBlock(ramp(i*500, 500))
		writer.AddEpoch(archivekit.Epoch(midnight-5+5*i, 0, nil))
		writer.AddMarker(eeg.Marker{Sample: i * 500, Text: "go"})
		if _, err := writer.Flush(); (err != nil) != (i > 0) {
			t.Fatalf("flush %d: %v", i, err)
		}
	}
	testkit.Check(t, os.Remove(obstacle))
	_, err := writer.Flush()
	testkit.Check(t, err)
	markers, err := archive.Markers(t.Context(), storage.Always)
	testkit.Check(t, err)
	epochs, raw := readEpochs(t, archive, storage.Always), readRaw(t, archive, archive.Recordings()[0].ID)
	if len(epochs) != 4 || len(markers) != 4 || len(raw) != 2000 {
		t.Errorf("%d epochs, %d markers, %d samples", len(epochs), len(markers), len(raw))
	}
}

func TestRawHeldForAFailingDiskIsBounded(t *testing.T) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	testkit.Check(t, os.Mkdir(filepath.Join(dir, "embeddings", "20260302.sqlite"), 0o700))
	recording := archivekit.Recording(midnight)
	recording.Streams[eeg.EEG].Rate = 10000
	writer := archive.Record(recording, true)
	const perChannel = 5_000_000
	writer.AddBlock(eeg.Block{Samples: [][]float32{make([]float32, perChannel), make([]float32, perChannel)}})
	if _, err := writer.Flush(); err == nil {
		t.Fatal("the flush worked")
	}
	if held := 2*perChannel - writer.DroppedSamples(); held > 8<<20 || held < 8_000_000 {
		t.Errorf("%d samples are held", held)
	}
}

func TestEpochsAtTheSameInstantAreBothKept(t *testing.T) {
	archive := archivekit.Open(t, t.TempDir())
	archivekit.Store(t, archive, archivekit.Epoch(midnight, 0, nil))
	archivekit.Store(t, archive, archivekit.Epoch(midnight, 1, nil))
	if got := readEpochs(t, archive, storage.Always); len(got) != 2 || got[1].Key != got[0].Key+1 {
		t.Errorf("read %+v", got)
	}
}

func TestNewerAndForeignFilesAreRefusedUntouched(t *testing.T) {
	for _, c := range []struct{ file, statement, want string }{
		{"embeddings/20260302.sqlite", "PRAGMA user_version=99; PRAGMA journal_mode=DELETE", "newer version"},
		{"labels.sqlite", "PRAGMA user_version=99", "newer version"},
		{"embeddings/20200101.sqlite", "CREATE TABLE epochs (id)", "another program"},
	} {
		dir := t.TempDir()
		archive := archivekit.Open(t, dir)
		archivekit.Store(t, archive, archivekit.Epoch(midnight, 0, nil))
		testkit.Check(t, archive.Close())
		path := filepath.Join(dir, filepath.FromSlash(c.file))
		execute(t, path, c.statement)
		before, _ := os.ReadFile(path)

		_, err := storage.Open(dir)
		testkit.WantError(t, err, path, c.want)
		if after, _ := os.ReadFile(path); !bytes.Equal(before, after) {
			t.Errorf("%s was rewritten", c.file)
		}
	}
}

func TestADamagedDayIsSetAside(t *testing.T) {
	dir := t.TempDir()
	archivekit.Store(t, archivekit.Open(t, dir), archivekit.Epoch(midnight-5, 0, nil), archivekit.Epoch(midnight, 0, nil))
	garbage := bytes.Repeat([]byte("not a database "), 500)
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "embeddings", "20260302.sqlite"), garbage, 0o600))
	for range 2 {
		archive := archivekit.Open(t, dir)
		if warnings := archive.Warnings(); len(warnings) != 1 || !strings.Contains(warnings[0], "20260302.damaged") {
			t.Errorf("warnings %q", warnings)
		}
		if got := readEpochs(t, archive, storage.Always); len(got) != 1 {
			t.Errorf("%d epochs are left", len(got))
		}
	}
	aside, _ := filepath.Glob(filepath.Join(dir, "embeddings", "*.damaged-*.sqlite"))
	if kept, _ := os.ReadFile(aside[0]); !bytes.Equal(kept, garbage) {
		t.Error("the damaged file was changed")
	}
}

func TestAMetricThatAFileLacksIsAddedAsAbsent(t *testing.T) {
	dir := t.TempDir()
	archivekit.Store(t, archivekit.Open(t, dir), archivekit.Epoch(midnight, 0, map[catalog.ID]float64{catalog.Focus: 0.5, catalog.HR: 60}))
	execute(t, filepath.Join(dir, "embeddings", "20260302.sqlite"), "ALTER TABLE epochs DROP COLUMN hr")
	metrics := readEpochs(t, archivekit.Open(t, dir), storage.Always)[0].Metrics
	if metrics.OrNaN(catalog.Focus) != 0.5 || !math.IsNaN(metrics.OrNaN(catalog.HR)) {
		t.Errorf("focus %v, hr %v", metrics.OrNaN(catalog.Focus), metrics.OrNaN(catalog.HR))
	}
}

func TestLabelsStayText(t *testing.T) {
	archive, ctx := archivekit.Open(t, t.TempDir()), t.Context()
	texts := []string{"'); DROP TABLE labels; --", "007", "a\x00b", "größe 🧠\n=1+1"}
	for i, text := range texts {
		_, err := archive.AddLabel(ctx, storage.Label{Text: text, Start: int64(100 * i), End: int64(100*i + 10)})
		testkit.Check(t, err)
	}
	labels, total, err := archive.Labels(ctx, storage.Always, storage.NoLimit, 0)
	testkit.Check(t, err)
	slices.Reverse(labels)
	if total != 4 || !slices.EqualFunc(labels, texts, func(l storage.Label, text string) bool { return l.Text == text }) {
		t.Errorf("read %+v", labels)
	}
	if labels, total, _ := archive.Labels(ctx, storage.Seconds(110, 200), 1, 0); total != 2 || len(labels) != 1 || labels[0].ID != 3 {
		t.Errorf("%d labels touch the range, the first being %+v", total, labels)
	}
}

func TestLabelIDsAreNeverReused(t *testing.T) {
	archive, ctx := archivekit.Open(t, t.TempDir()), t.Context()
	first, err := archive.AddLabel(ctx, storage.Label{Text: "one", Context: "note"})
	testkit.Check(t, err)
	if changed, err := archive.UpdateLabel(ctx, first.ID, new("two"), nil); err != nil || changed.Text != "two" || changed.Context != "note" {
		t.Errorf("changed to %+v (%v)", changed, err)
	}
	_, err = archive.DeleteLabel(ctx, first.ID)
	testkit.Check(t, err)
	if _, err := archive.DeleteLabel(ctx, first.ID); !errors.Is(err, storage.ErrNoLabel) {
		t.Errorf("deleting twice: %v", err)
	}
	if second, err := archive.AddLabel(ctx, storage.Label{Text: "three"}); err != nil || second.ID == first.ID {
		t.Errorf("the next label is %+v (%v)", second, err)
	}
}

// ruinTable overwrites a table's root page, which start-up does not read.
func ruinTable(t *testing.T, path, table string) {
	t.Helper()
	db, err := sql.Open("sqlite", path)
	testkit.Check(t, err)
	var page, size int64
	testkit.Check(t, db.QueryRow("SELECT rootpage, page_size FROM sqlite_schema, pragma_page_size WHERE name = ?", table).Scan(&page, &size))
	testkit.Check(t, db.Close())
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	testkit.Check(t, err)
	_, err = file.WriteAt(make([]byte, size), (page-1)*size)
	testkit.Check(t, errors.Join(err, file.Close()))
}

func TestRecordingGoesOnInAFreshFileWhenTodaysIsDamagedOrRemoved(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "embeddings", "20260302.sqlite")
	archivekit.Store(t, archivekit.Open(t, dir), archivekit.Epoch(midnight, 0, nil))
	ruinTable(t, path, "raw")
	archive := archivekit.Open(t, dir)
	writer := archive.Record(archivekit.Recording(midnight+100), true)
	defer writer.Close()
	for i := range int64(2) {
		writer.AddBlock(ramp(500*i, 500))
		writer.AddEpoch(archivekit.Epoch(midnight+100+5*i, 0, nil))
		_, err := writer.Flush()
		testkit.Check(t, err)
		if got := readEpochs(t, archive, storage.Always); len(got) != 1 || got[0].Time.Unix() != midnight+100+5*i || len(archive.Warnings()) != int(i)+1 {
			t.Errorf("step %d: %d epochs, warnings %q", i, len(got), archive.Warnings())
		}
		testkit.Check(t, os.Remove(path))
	}
}

func TestADayThatAQueryFindsDamagedIsLeftOutAfterwards(t *testing.T) {
	dir := t.TempDir()
	archivekit.Store(t, archivekit.Open(t, dir), archivekit.Epoch(midnight-5, 0, nil), archivekit.Epoch(midnight, 0, nil))
	ruinTable(t, filepath.Join(dir, "embeddings", "20260301.sqlite"), "epochs")
	archive := archivekit.Open(t, dir)
	err := archive.Epochs(t.Context(), storage.Always, everything, func(*storage.Epoch) error { return nil })
	testkit.WantError(t, err, "20260301.sqlite is damaged")
	if got := readEpochs(t, archive, storage.Always); len(got) != 1 || len(archive.Runs()) != 1 || len(archive.Warnings()) != 1 {
		t.Errorf("%d epochs, warnings %q", len(got), archive.Warnings())
	}
}

func TestAClockThatStepsBackHidesNothing(t *testing.T) {
	archive := archivekit.Open(t, t.TempDir())
	writer := archive.Record(archivekit.Recording(midnight-10), true)
	defer writer.Close()
	writer.AddMarker(eeg.Marker{Sample: 1003, Text: "ahead of its samples, and of midnight"})
	late := ramp(2300, 1700)
	late.Skew = -time.Hour
	writer.AddBlock(ramp(0, 2300))
	writer.AddBlock(late)
	_, err := writer.Flush()
	testkit.Check(t, err)
	var rows []string
	testkit.Check(t, archive.Raw(t.Context(), archive.Recordings()[0].ID, eeg.EEG, func(block eeg.Block) error {
		rows = append(rows, fmt.Sprint(block.First, block.Skew))
		return nil
	}))
	markers, _ := archive.Markers(t.Context(), storage.Seconds(midnight, midnight))
	if !slices.Equal(rows, []string{"0 0s", "1000 0s", "2000 0s", "2300 -1h0m0s", "3000 -1h0m0s"}) || len(markers) != 1 {
		t.Errorf("rows %q, %d markers", rows, len(markers))
	}
}

func TestLongRangesAreReadWholeInPages(t *testing.T) {
	archive := archivekit.Open(t, t.TempDir())
	var epochs []eeg.Epoch
	for i := range int64(1024) {
		epochs = append(epochs, archivekit.Epoch(midnight+5*i, 0, nil))
	}
	archivekit.Store(t, archive, epochs...)
	if got := readEpochs(t, archive, storage.Always); !slices.EqualFunc(got, epochs, func(a storage.Epoch, b eeg.Epoch) bool { return a.Time.Equal(b.Time) }) {
		t.Errorf("%d epochs", len(got))
	}
}
