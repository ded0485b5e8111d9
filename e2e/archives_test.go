package e2e

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
	"skill/internal/testkit/daemonkit"
)

// rawDigests has, for each archive in testdata/archives, the SHA-256 of its raw samples as they were first read.
var rawDigests = map[string]string{
	"format-1": "ebffa029ea13aeadb6e6df799c6e2028fa990554954610c4a3839900246b4a96",
}

func TestArchivesOfEveryReleasedFormatOpenWhole(t *testing.T) {
	for name, wantDigest := range rawDigests {
		stored, dir := testkit.RepoPath("testdata", "archives", name), t.TempDir()
		testkit.Check(t, os.CopyFS(dir, os.DirFS(filepath.Join(stored, "home"))))
		d, u := daemonkit.Start(t, dir, nil), user{t, dir}
		for file, got := range map[string]string{
			"expected-epochs.json": u.run(0, "export", "--format", "json").out,
			"expected-labels.json": u.run(0, "label", "list", "--json").out,
		} {
			text, err := os.ReadFile(filepath.Join(stored, file))
			testkit.Check(t, err)
			var want, have any
			testkit.Check(t, json.Unmarshal(text, &want))
			testkit.Check(t, json.Unmarshal([]byte(got), &have))
			wantIncluded(t, name+"/"+file, want, have)
		}
		if night := ask[protocol.SleepReply](u, 0, "sleep", "--start", 0); night.Summary.Total == 0 {
			t.Errorf("%s: its sleep epoch is not scored: %+v", name, night.Hypnogram)
		}
		testkit.WantText(t, u.run(0, "check").out, "No faults")
		d.Stop()

		archive, digest := archivekit.Open(t, dir), sha256.New()
		for stream := range eeg.StreamCount {
			testkit.Check(t, archive.Raw(t.Context(), archive.Recordings()[0].ID, stream, func(block eeg.Block) error {
				return binary.Write(digest, binary.LittleEndian, slices.Concat(block.Samples...))
			}))
		}
		if got := fmt.Sprintf("%x", digest.Sum(nil)); got != wantDigest {
			t.Errorf("%s: the raw samples have the digest %s", name, got)
		}
	}
}

// wantIncluded allows objects to have gained fields, and nothing else to differ.
func wantIncluded(t *testing.T, path string, want, have any) {
	switch want := want.(type) {
	case map[string]any:
		fields, _ := have.(map[string]any)
		for name, value := range want {
			wantIncluded(t, path+"."+name, value, fields[name])
		}
	case []any:
		items, _ := have.([]any)
		if len(items) != len(want) {
			t.Fatalf("%s has %d items, want %d", path, len(items), len(want))
		}
		for i := range want {
			wantIncluded(t, fmt.Sprint(path, ".", i), want[i], items[i])
		}
	default:
		if have != want {
			t.Errorf("%s is %v, want %v", path, have, want)
		}
	}
}
