package index_test

import (
	"bytes"
	"context"
	"database/sql"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"skill/internal/eeg"
	"skill/internal/index"
	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
)

// session starts an index, gives its seconds from the nearest to angle 0 outwards, stops it, and gives its log.
func session(t *testing.T, archive *storage.Archive, path string) (seconds []int64, log string) {
	t.Helper()
	var logged bytes.Buffer
	x := index.New(archive, archivekit.Models.Encoder, path, slog.New(slog.NewTextHandler(&logged, nil)))
	graph, err := x.Current(t.Context())
	testkit.Check(t, err)
	for _, near := range graph.Search(archivekit.Epoch(0, 0, nil).Embedding[:], 100, 0, nil) {
		seconds = append(seconds, near.Key/1000)
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	x.Run(stopped)
	return seconds, logged.String()
}

func threeEpochs(t *testing.T, angles [3]float64) *storage.Archive {
	archive := archivekit.Open(t, t.TempDir())
	archivekit.Store(t, archive, archivekit.Epoch(10, angles[0], nil), archivekit.Epoch(15, angles[1], nil), archivekit.Epoch(20, angles[2], nil))
	return archive
}

func TestTheIndexFollowsTheArchiveWhateverItsFileHolds(t *testing.T) {
	archive := threeEpochs(t, [3]float64{0.3, 0.1, 0.2})
	path := filepath.Join(t.TempDir(), "hnsw_index.bin")
	rewrite := func(change func([]byte) []byte) func() {
		return func() {
			content, err := os.ReadFile(path)
			testkit.Check(t, err)
			testkit.Check(t, os.WriteFile(path, change(content), 0o600))
		}
	}
	for _, c := range []struct {
		name    string
		prepare func()
		rebuilt bool
	}{
		{"missing", func() {}, false},
		{"sound", func() {}, false},
		{"cut short", rewrite(func(b []byte) []byte { return b[:len(b)/2] }), true},
		{"a bit flipped", rewrite(func(b []byte) []byte { b[len(b)/2] ^= 1; return b }), true},
		{"another archive's", func() { session(t, threeEpochs(t, [3]float64{0.1, 0.2, 0.3}), path) }, true},
		{"sound again", func() {}, false},
	} {
		c.prepare()
		got, log := session(t, archive, path)
		if !slices.Equal(got, []int64{15, 20, 10}) || strings.Contains(log, "rebuilding") != c.rebuilt {
			t.Errorf("%s: found %v, and logged %q", c.name, got, log)
		}
	}
	archivekit.Store(t, archive, archivekit.Epoch(5, 0, nil))
	if got, log := session(t, archive, path); !slices.Equal(got, []int64{5, 15, 20, 10}) || log != "" {
		t.Errorf("behind the archive: found %v, and logged %q", got, log)
	}
}

func TestOnlyTheCurrentEncoderIsIndexed(t *testing.T) {
	archive := archivekit.Open(t, t.TempDir())
	older, noContact := archivekit.Epoch(15, 0, nil), archivekit.Epoch(20, 0, nil)
	older.Models, noContact.Embedding = eeg.Models{Encoder: "older"}, nil
	archivekit.Store(t, archive, archivekit.Epoch(10, 1, nil), older, noContact)
	if got, _ := session(t, archive, filepath.Join(t.TempDir(), "index")); !slices.Equal(got, []int64{10}) {
		t.Errorf("found %v", got)
	}
}

func TestAMissingDayDoesNotStopTheOthers(t *testing.T) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	archivekit.Store(t, archive, archivekit.Epoch(10, 0, nil), archivekit.Epoch(90000, 1, nil))
	testkit.Check(t, os.Remove(filepath.Join(dir, "embeddings", "19700101.sqlite")))
	if got, log := session(t, archive, filepath.Join(dir, "index")); !slices.Equal(got, []int64{90000}) || !strings.Contains(log, "19700101") {
		t.Errorf("found %v, and logged %q", got, log)
	}
}

func TestADeletionThatIsFinishedLaterReachesTheIndex(t *testing.T) {
	dir := t.TempDir()
	archive := archivekit.Open(t, dir)
	archivekit.Store(t, archive, archivekit.Epoch(10, 0, nil), archivekit.Epoch(100, 1, nil))
	execute := func(statement string) {
		db, err := sql.Open("sqlite", filepath.Join(dir, "embeddings", "19700101.sqlite"))
		testkit.Check(t, err)
		defer db.Close()
		_, err = db.Exec(statement)
		testkit.Check(t, err)
	}
	x := index.New(archive, archivekit.Models.Encoder, filepath.Join(dir, "index"), slog.New(slog.DiscardHandler))
	wantEpochs := func(want int) {
		t.Helper()
		graph, err := x.Current(t.Context())
		if testkit.Check(t, err); graph.Len() != want {
			t.Errorf("the index has %d epochs, not %d", graph.Len(), want)
		}
	}
	execute("CREATE TRIGGER refuse BEFORE DELETE ON epochs BEGIN SELECT raise(ABORT, 'disk full'); END")
	_, err := archive.Delete(t.Context(), storage.Selection{Span: storage.Seconds(0, 20)})
	testkit.WantError(t, err, "not finished")
	wantEpochs(2)
	execute("DROP TRIGGER refuse")
	testkit.Check(t, archive.Snapshot(t.Context(), func(string, string) error { return nil }))
	wantEpochs(1)
}
