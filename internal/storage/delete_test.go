package storage_test

import (
	"bytes"
	"database/sql"
	"encoding/binary"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/sleep"
	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
)

// fill adds a recording's seconds at 100 Hz: a ramp, epochs, sleep epochs, and a marker and a gap every 10 s.
func fill(rows *storage.Buffer, start, from, to int64) {
	for second := from; second < to; second++ {
		rows.AddBlock(ramp(second*100, 100))
		if first := second - 4; first%5 == 0 {
			epoch := archivekit.Epoch(start+first, float64(start%1000+first)/100, nil)
			epoch.Sample = first * 100
			rows.AddEpoch(epoch)
		}
		if first := second - 29; first%30 == 0 {
			rows.AddSleepEpoch(sleep.Epoch{Time: time.Unix(start+first, 0), Sample: first * 100})
		}
		if second%10 == 0 {
			rows.AddMarker(eeg.Marker{Sample: second * 100, Text: markerText(start + second)})
			rows.AddGap(eeg.Gap{First: second * 100, Count: 1})
		}
	}
}

func markerText(at int64) string { return fmt.Sprintf("secret<%d>", at) }

func importRamp(t *testing.T, archive *storage.Archive, start, seconds int64) storage.RecordingID {
	t.Helper()
	staged, err := archive.Stage(archivekit.Recording(start), true)
	testkit.Check(t, err)
	defer func() { testkit.Check(t, staged.Discard()) }()
	fill(staged.Buffer, start, 0, seconds)
	id := staged.Describe("edf", fmt.Sprint("sum", start)).ID
	testkit.Check(t, staged.Commit(t.Context(), func(*storage.Recording) error { return nil }))
	return id
}

func addLabel(t *testing.T, archive *storage.Archive, text string, start, end int64) {
	t.Helper()
	_, err := archive.AddLabel(t.Context(), storage.Label{Text: text, Start: start, End: end, CreatedAt: 7})
	testkit.Check(t, err)
}

func remove(t *testing.T, archive *storage.Archive, first, last int64) storage.Tally {
	t.Helper()
	tally, err := archive.Delete(t.Context(), storage.Selection{Span: storage.Seconds(first, last)})
	testkit.Check(t, err)
	return tally
}

// folderBytes joins every file of a folder.
func folderBytes(t *testing.T, dir string) (all []byte) {
	t.Helper()
	testkit.Check(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && !strings.HasSuffix(path, "-shm") { // closing it would drop SQLite's locks
			var content []byte
			content, err = os.ReadFile(path)
			all = append(all, content...)
		}
		return err
	}))
	return all
}

// holdings is everything that an archive answers with.
type holdings struct {
	Recordings []string
	Runs       []storage.Run
	Epochs     []storage.Epoch
	Sleep      []storage.SleepEpoch
	Markers    []storage.Marker
	Labels     []storage.Label
	Raw        map[storage.RecordingID]map[int64]float32
}

func holdingsOf(t *testing.T, archive *storage.Archive) holdings {
	t.Helper()
	h := holdings{Runs: archive.Runs(), Epochs: readEpochs(t, archive, storage.Always), Raw: map[storage.RecordingID]map[int64]float32{}}
	for _, recording := range archive.Recordings() {
		h.Recordings = append(h.Recordings, fmt.Sprint(recording.ID, recording.Span(), recording.Trimmed))
		h.Raw[recording.ID] = readRaw(t, archive, recording.ID)
	}
	var err error
	h.Sleep, err = archive.SleepEpochs(t.Context(), storage.Always)
	testkit.Check(t, err)
	h.Markers, err = archive.Markers(t.Context(), storage.Always)
	testkit.Check(t, err)
	h.Labels, _, err = archive.Labels(t.Context(), storage.Always, storage.NoLimit, 0)
	testkit.Check(t, err)
	return h
}

func wantHoldings(t *testing.T, archive *storage.Archive, want holdings) {
	t.Helper()
	got := reflect.ValueOf(holdingsOf(t, archive))
	for i := range got.NumField() {
		if mine, theirs := got.Field(i), reflect.ValueOf(want).Field(i); !reflect.DeepEqual(mine.Interface(), theirs.Interface()) {
			t.Errorf("%s: %d of them, %.300s\nwant %d, %.300s", got.Type().Field(i).Name, mine.Len(), fmt.Sprint(mine), theirs.Len(), fmt.Sprint(theirs))
		}
	}
}

func wantHealthy(t *testing.T, archive *storage.Archive) {
	t.Helper()
	if audit, err := archive.Check(t.Context()); err != nil || len(audit.Faults) > 0 {
		t.Errorf("the check found %v (%v)", audit.Faults, err)
	}
}

func TestARangeGoesToTheSampleAndABackupBringsItBack(t *testing.T) {
	if testing.Short() {
		t.Skip("deletes and restores many ranges")
	}
	const start, seconds = midnight - 65, 120
	dir, random := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	archive := archivekit.Open(t, dir)
	id := importRamp(t, archive, start, seconds)
	whole, backup := holdingsOf(t, archive), backUp(t, archive)
	for range 8 {
		first := random.Int64N(seconds+20) - 10
		last := max(0, first) + random.Int64N(70)
		first = min(first, seconds-1)
		last = max(first, last)
		selection := storage.Selection{Span: storage.Seconds(start+first, start+last)}
		expected, err := archive.Survey(t.Context(), selection)
		testkit.Check(t, err)
		wantHoldings(t, archive, whole)
		tally, left := remove(t, archive, start+first, start+last), holdingsOf(t, archive)

		for sample := range int64(seconds * 100) {
			if value, kept := left.Raw[id][sample]; kept != (sample/100 < first || sample/100 > last) || kept && value != float32(sample)/8 {
				t.Fatalf("after deleting %d-%d s, sample %d is %v (%v)", first, last, sample, value, kept)
			}
		}
		outside := func(step, length int64) (count int) {
			for at := int64(0); at < seconds; at += step {
				if at+length <= first || at > last {
					count++
				}
			}
			return count
		}
		got := [...]int{len(left.Epochs), len(left.Sleep), len(left.Markers), 24 - tally.Epochs, 4 - tally.SleepEpochs, 12 - tally.Gaps, 12000 - int(tally.RawSamples)}
		want := [...]int{outside(5, 5), outside(30, 30), outside(10, 1), outside(5, 5), outside(30, 30), outside(10, 1), len(left.Raw[id])}
		if got != want || !reflect.DeepEqual(tally, expected) {
			t.Errorf("after deleting %d-%d s: %v, want %v; counted %+v", first, last, got, want, expected)
		}
		wantHoldings(t, archivekit.Open(t, dir), left)
		wantHealthy(t, archive)
		if back := restore(t, archive, backup); back.RawSamples != tally.RawSamples || back.Epochs != tally.Epochs || back.Gaps != tally.Gaps {
			t.Errorf("deleted %+v, restored %+v", tally, back)
		}
		wantHoldings(t, archive, whole)
	}
}

func TestWhatIsDeletedIsInNoFile(t *testing.T) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	writer := archive.Record(archivekit.Recording(midnight), true) // and so the WAL stays
	defer writer.Close()
	for second := int64(0); second < 300; second += 20 {
		fill(writer.Buffer, midnight, second, second+20)
		_, err := writer.Flush()
		testkit.Check(t, err)
	}
	addLabel(t, archive, "a private thought", midnight+110, midnight+120)
	addLabel(t, archive, "the whole morning", midnight, midnight+150)
	traces := [][]byte{[]byte("a private thought")}
	for at := int64(100); at < 200; at += 10 {
		embedding, _ := binary.Append(nil, binary.LittleEndian, archivekit.Epoch(0, float64(midnight%1000+at)/100, nil).Embedding[:2])
		traces = append(traces, []byte(markerText(midnight+at)), embedding)
	}
	db, err := sql.Open("sqlite", filepath.Join(dir, "embeddings", "20260302.sqlite"))
	testkit.Check(t, err)
	var chunk []byte
	testkit.Check(t, db.QueryRow("SELECT data FROM raw WHERE first_sample = 15000").Scan(&chunk))
	testkit.Check(t, db.Close())
	traces = append(traces, chunk[:40])

	before := folderBytes(t, dir)
	if tally := remove(t, archive, midnight+100, midnight+199); tally.Labels != 1 {
		t.Errorf("deleted %d labels", tally.Labels)
	}
	after := folderBytes(t, dir)
	for _, trace := range traces {
		if was, is := bytes.Contains(before, trace), bytes.Contains(after, trace); !was || is {
			t.Errorf("%q was on the disk: %v; and is: %v", trace, was, is)
		}
	}
	if !bytes.Contains(after, []byte("the whole morning")) || !bytes.Contains(after, []byte(markerText(midnight+200))) {
		t.Error("too much is gone")
	}
}

func TestALiveRecordingGoesOnWithoutWhatWasDeleted(t *testing.T) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	writer := archive.Record(archivekit.Recording(midnight), true)
	defer writer.Close()
	fill(writer.Buffer, midnight, 0, 14)
	_, err := writer.Flush()
	testkit.Check(t, err)
	fill(writer.Buffer, midnight, 14, 17) // in memory only
	remove(t, archive, 0, math.MaxInt32)
	_, err = writer.Flush()
	if files, _ := os.ReadDir(filepath.Join(dir, "embeddings")); len(files) > 0 || len(archive.Recordings()) > 0 || err != nil {
		t.Errorf("left %v (%v)", files, err)
	}
	fill(writer.Buffer, midnight, 17, 60)
	_, err = writer.Flush()
	testkit.Check(t, err)
	left := holdingsOf(t, archive)
	raw := left.Raw[archive.Recordings()[0].ID]
	if len(raw) != 4300 || raw[1700] != 1700.0/8 || len(left.Epochs) != 8 || left.Epochs[0].Sample != 2000 || len(left.Sleep) != 1 || len(archive.Warnings()) > 0 {
		t.Errorf("%d samples, %d epochs, %d sleep epochs; %v", len(raw), len(left.Epochs), len(left.Sleep), archive.Warnings())
	}
	wantHealthy(t, archive)
}

func TestAnImportGoesWithItsLabelsAndDays(t *testing.T) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	importRamp(t, archive, midnight+600, 30)
	addLabel(t, archive, "mine", midnight, midnight)
	others := holdingsOf(t, archive)
	id := importRamp(t, archive, midnight-30, 60)
	addLabel(t, archive, "the file's", midnight, midnight)
	execute(t, filepath.Join(dir, "labels.sqlite"), fmt.Sprint("UPDATE labels SET recording_id = ", id, " WHERE id = 2"))

	if kept, _ := archive.Survey(t.Context(), storage.Selection{Recording: id, KeepLabels: true}); kept.Labels != 0 || kept.Epochs != 12 {
		t.Errorf("keeping labels: %+v", kept)
	}
	_, err := archive.Delete(t.Context(), storage.Selection{Recording: id})
	testkit.Check(t, err)
	wantHoldings(t, archive, others)
	if files, _ := filepath.Glob(filepath.Join(dir, "embeddings", "20260301*")); len(files) > 0 {
		t.Errorf("left %v", files)
	}
}

func TestADeletionThatWasCutShortIsFinishedAtTheNextStart(t *testing.T) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	importRamp(t, archive, midnight-30, 90)
	secondDay := filepath.Join(dir, "embeddings", "20260302.sqlite")
	execute(t, secondDay, "CREATE TRIGGER refuse BEFORE DELETE ON raw BEGIN SELECT raise(ABORT, 'disk full'); END")
	_, err := archive.Delete(t.Context(), storage.Selection{Span: storage.Seconds(midnight-10, midnight+3600)})
	testkit.WantError(t, err, "not finished", "disk full")
	if audit, _ := archive.Check(t.Context()); len(audit.Faults) != 1 || len(archivekit.Open(t, dir).Warnings()) != 1 {
		t.Errorf("the check found %v", audit.Faults)
	}
	later := importRamp(t, archive, midnight+600, 10)

	execute(t, secondDay, "DROP TRIGGER refuse")
	reopened := archivekit.Open(t, dir)
	if left := holdingsOf(t, reopened); len(left.Epochs) != 4+2 || len(left.Raw[later]) != 1000 || bytes.Contains(folderBytes(t, dir), []byte(markerText(midnight))) {
		t.Errorf("left %d epochs", len(left.Epochs))
	}
	wantHealthy(t, reopened)
}

func TestExpiryTakesOnlyOldRawSamplesAndGivesTheSpaceBack(t *testing.T) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	id := importRamp(t, archive, midnight-600, 660)
	want, size := holdingsOf(t, archive), len(folderBytes(t, dir))
	for _, wantRows := range []int{62, 0} {
		if rows, err := archive.ExpireRaw(t.Context(), time.Unix(midnight+25, 0)); rows != wantRows || err != nil {
			t.Errorf("%d rows expired (%v)", rows, err)
		}
	}
	for sample := range int64(62000) {
		delete(want.Raw[id], sample)
	}
	wantHoldings(t, archive, want)
	if now := len(folderBytes(t, dir)); now >= size {
		t.Errorf("from %d to %d bytes", size, now)
	}
}

func TestALabelsOldWordsAreInNoFile(t *testing.T) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	addLabel(t, archive, "edited secret", 1, 2)
	addLabel(t, archive, "deleted secret", 1, 2)
	_, err := archive.UpdateLabel(t.Context(), 1, new("harmless"), nil)
	if all := folderBytes(t, dir); err != nil || bytes.Contains(all, []byte("edited secret")) || !bytes.Contains(all, []byte("deleted secret")) {
		t.Errorf("after editing, the wrong words are on disk (%v)", err)
	}
	if _, err = archive.DeleteLabel(t.Context(), 2); err != nil || bytes.Contains(folderBytes(t, dir), []byte("secret")) {
		t.Errorf("a deleted label is on disk (%v)", err)
	}
}
