package hnsw

import (
	"bytes"
	"errors"
	"hash/crc32"
	"slices"
	"strings"
	"testing"
)

func save(tb testing.TB, x *Index) []byte {
	var out bytes.Buffer
	if n, err := x.WriteTo(&out); err != nil || n != int64(out.Len()) {
		tb.Errorf("wrote %d of %d bytes: %v", n, out.Len(), err)
	}
	return out.Bytes()
}

// smallFile has upper layers and a copy.
func smallFile(tb testing.TB) []byte {
	vectors := uniform(newRandom(8), 3, 12)
	return save(tb, build(tb, append(vectors, vectors[2])))
}

func withChecksum(body []byte) []byte {
	return appendWords(slices.Clone(body), crc32.ChecksumIEEE(body))
}

func TestALoadedIndexGrowsLikeOneNeverSaved(t *testing.T) {
	vectors := uniform(newRandom(9), 12, 700)
	vectors[100], vectors[650] = vectors[7], vectors[7]
	want := build(t, vectors)
	for _, count := range []int{0, 1, 600} {
		x := New(12)
		extend(t, x, vectors[:count])
		loaded, err := Read(bytes.NewReader(save(t, x)))
		if err != nil {
			t.Fatal(err)
		}
		extend(t, loaded, vectors[count:])
		if !bytes.Equal(save(t, loaded), save(t, want)) {
			t.Errorf("saved at %d vectors, it grew differently", count)
		}
		if got := loaded.Search(vectors[7], 5, 10, nil); !slices.Equal(got, want.Search(vectors[7], 5, 10, nil)) {
			t.Errorf("saved at %d vectors, it finds %v", count, got)
		}
	}
}

func TestEveryCutAndChangedByteIsNoticed(t *testing.T) {
	file := smallFile(t)
	for i := range file {
		if _, err := Read(bytes.NewReader(file[:i])); err == nil || !strings.Contains(err.Error(), "truncated") {
			t.Fatalf("cut at %d: %v", i, err)
		}
		changed := slices.Clone(file)
		changed[i] ^= 1 << (i % 8)
		if _, err := Read(bytes.NewReader(changed)); err == nil {
			t.Fatalf("byte %d changed, and no error", i)
		}
	}
}

func TestInconsistentFilesAreRefusedDespiteTheirChecksum(t *testing.T) {
	file := smallFile(t)
	const version, dim, count, key, original, vector, links = 8, 12, 16, 20, 28, 32, 44
	for cause, change := range map[string]struct{ at, word uint32 }{
		"not a vector index": {0, 0}, "newer format": {version, formatVersion + 1}, "header": {dim, 1 << 31},
		"damaged": {count, maxNodes}, "twice": {key, 1}, "no original": {original, 5},
		"unit length": {vector, 0x7fc00000}, "nowhere": {links, 13},
	} {
		body := slices.Clone(file[:len(file)-4])
		order.PutUint32(body[change.at:], change.word)
		_, err := Read(bytes.NewReader(withChecksum(body)))
		if err == nil || !strings.Contains(err.Error(), cause) || errors.Is(err, ErrNewerFormat) != (change.at == version) {
			t.Errorf("%s: %v", cause, err)
		}
	}
}

// FuzzRead supplies the checksum, which would otherwise stop every change.
func FuzzRead(f *testing.F) {
	file := smallFile(f)
	f.Add(file[:len(file)-4])
	f.Fuzz(func(t *testing.T, body []byte) {
		x, err := Read(bytes.NewReader(withChecksum(body)))
		if err != nil {
			return
		}
		for i, v := range uniform(newRandom(10), x.Dim(), 4) {
			_ = x.Add(int64(-i), v) // the key may be in use
			graphSearch(t, x, v, 3, 5, func(key int64) bool { return key%2 == 0 })
		}
		if _, err := Read(bytes.NewReader(save(t, x))); err != nil {
			t.Fatalf("after growing: %v", err)
		}
	})
}
