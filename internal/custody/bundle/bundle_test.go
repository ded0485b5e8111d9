package bundle

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"skill/internal/protocol"
	"skill/internal/testkit"
)

const member, content = "embeddings/day.sqlite", "the day's rows"

func allowed(name string) bool { return name == member }

func sample(tb testing.TB) []byte {
	path := filepath.Join(tb.TempDir(), "file")
	testkit.Check(tb, os.WriteFile(path, []byte(content), 0o600))
	var out bytes.Buffer
	w, err := NewWriter(&out, time.Unix(1772409600, 0))
	testkit.Check(tb, err)
	testkit.Check(tb, w.Add(member, path))
	if size, err := w.Close(); err != nil || size != int64(out.Len()) {
		tb.Fatalf("%d of %d bytes (%v)", size, out.Len(), err)
	}
	return out.Bytes()
}

func gzipped(data []byte) []byte {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write(data)
	_ = w.Close()
	return out.Bytes()
}

func TestABackupComesBack(t *testing.T) {
	for _, backup := range [][]byte{sample(t), gzipped(sample(t))} {
		dir := t.TempDir()
		manifest, names, err := Unpack(bytes.NewReader(backup), dir, allowed)
		if got, _ := os.ReadFile(filepath.Join(dir, member)); err != nil || string(got) != content || len(names) != 1 || manifest.Created.Unix() != 1772409600 {
			t.Errorf("%+v, %q, %q (%v)", manifest, names, got, err)
		}
	}
}

func TestWhatIsNotAWholeBackupIsRefused(t *testing.T) {
	whole := sample(t)
	const block = 512
	with := func(header tar.Header) []byte {
		var out bytes.Buffer
		testkit.Check(t, tar.NewWriter(&out).WriteHeader(&header))
		return slices.Concat(whole[:2*block], out.Bytes(), whole[2*block:])
	}
	for _, bad := range []struct {
		backup []byte
		phrase string
	}{
		{nil, "not a backup"},
		{[]byte("timestamps,TP9\n1,2\n"), "not a backup"},
		{whole[2*block:], "not a backup"},
		{bytes.Replace(whole, []byte(`"version":1`), []byte(`"version":2`), 1), "newer version"},
		{bytes.Replace(whole, []byte("day's"), []byte("dog's"), 1), member + " does not match"},
		{whole[:3*block+4], "cut short"},
		{whole[:4*block], "cut short"},
		{whole[:5*block+70], "cut short"},
		{gzipped(whole)[:len(gzipped(whole))-4], "cut short"},
		{slices.Concat(whole[:2*block], whole[4*block:]), "is missing"},
		{slices.Concat(whole[:4*block], whole[2*block:]), "would not have put there"},
		{with(tar.Header{Name: "../outside"}), "would not have put there"},
		{with(tar.Header{Name: member, Typeflag: tar.TypeSymlink, Linkname: "../outside"}), "would not have put there"},
		{with(tar.Header{Name: member, Size: 1 << 60}), "no room"},
	} {
		dir := t.TempDir()
		_, _, err := Unpack(bytes.NewReader(bad.backup), dir, allowed)
		testkit.WantError(t, err, bad.phrase)
		if _, err := os.Lstat(filepath.Join(dir, "..", "outside")); err == nil {
			t.Error("a file was written outside the folder")
		}
	}
}

func FuzzUnpack(f *testing.F) {
	f.Add(sample(f))
	f.Add(gzipped(sample(f)))
	f.Fuzz(func(t *testing.T, backup []byte) {
		dir := t.TempDir()
		_, names, err := Unpack(bytes.NewReader(backup), dir, allowed)
		if err != nil && protocol.CodeOf(err) == protocol.Failed {
			t.Fatalf("refused without a code: %v", err)
		}
		if got, _ := os.ReadFile(filepath.Join(dir, member)); len(names) > 0 && err == nil && string(got) != content {
			t.Fatalf("accepted %q", got)
		}
	})
}
