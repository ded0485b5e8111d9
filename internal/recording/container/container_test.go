package container_test

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"skill/internal/protocol"
	"skill/internal/recording/container"
	"skill/internal/testkit"
)

func text(seed uint64, rows int) []byte {
	var out []byte
	for random := rand.New(rand.NewPCG(seed, 0)); rows > 0; rows-- {
		out = fmt.Appendf(out, "%d,%.3f\n", rows, random.NormFloat64())
	}
	return out
}

func member(name string, content []byte) testkit.Member {
	return testkit.Member{Name: name, Content: content}
}

// unpack reads every file, and checks that no scratch file stays.
func unpack(t *testing.T, r io.Reader) (files map[string]string, warnings string, err error) {
	t.Helper()
	dir := t.TempDir()
	defer func() {
		if left, _ := os.ReadDir(dir); len(left) > 0 {
			t.Errorf("scratch files are left: %v", left)
		}
	}()
	contents, err := container.Unpack(r, dir)
	if err != nil {
		return nil, "", err
	}
	defer contents.Close()
	files, warnings = map[string]string{}, strings.Join(contents.Warnings, "\n")
	for _, file := range contents.Files {
		stream, openErr := file.Open()
		if err = cmp.Or(err, openErr); openErr == nil {
			content, readErr := io.ReadAll(stream)
			files[file.Path], warnings, err = string(content), warnings+strings.Join(stream.Warnings(), "\n"), cmp.Or(err, readErr)
		}
	}
	return files, warnings, err
}

// rawZip has one stored member, under a header that may say anything.
func rawZip(t *testing.T, content []byte, change func(*zip.FileHeader)) []byte {
	size := uint64(len(content))
	header := &zip.FileHeader{Name: "a", CRC32: crc32.ChecksumIEEE(content), CompressedSize64: size, UncompressedSize64: size}
	change(header)
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	w, err := archive.CreateRaw(header)
	testkit.Check(t, err)
	_, err = w.Write(content)
	testkit.Check(t, errors.Join(err, archive.Close()))
	return out.Bytes()
}

func TestEveryContainerGivesItsFiles(t *testing.T) {
	a, b := text(1, 3000), text(2, 10)
	document := testkit.Zip(member("[Content_Types].xml", b))
	for name, test := range map[string]struct {
		upload []byte
		want   map[string][]byte
	}{
		"plain":        {a, map[string][]byte{"": a}},
		"gzip twice":   {testkit.Gzip(testkit.Gzip(a)), map[string][]byte{"": a}},
		"joined gzips": {slices.Concat(testkit.Gzip(a[:99]), testkit.Gzip(a[99:])), map[string][]byte{"": a}},
		"document":     {document, map[string][]byte{"": document}},
		"empty zip":    {testkit.Zip(), nil},
		"litter": {testkit.Zip(member("d/", nil), member("__MACOSX/d/._a", b), member(`d\a`, a), member("d/.DS_Store", b), member("Thumbs.db", b), member("../../b", b)),
			map[string][]byte{"d/a": a, "b": b}},
		"nested": {testkit.Gzip(testkit.Tar(member("./z.zip", testkit.Zip(member("a.gz", testkit.Gzip(a)))), member("b", b))),
			map[string][]byte{"z.zip/a.gz": a, "b": b}},
	} {
		files, warnings, err := unpack(t, iotest.HalfReader(bytes.NewReader(test.upload)))
		if err != nil || warnings != "" || !maps.EqualFunc(files, test.want, func(got string, want []byte) bool { return got == string(want) }) {
			t.Errorf("%s gave %v, %q, %v", name, slices.Collect(maps.Keys(files)), warnings, err)
		}
	}
}

func TestATruncatedContainerGivesWhatItHolds(t *testing.T) {
	a, b := text(1, 8000), text(2, 8000)
	inner := testkit.Member{Name: "in.zip", Content: testkit.Zip(member("a", a)), Stored: true}
	for name, upload := range map[string][]byte{
		"gzip":        testkit.Gzip(b),
		"zip":         testkit.Zip(member("d/", nil), member("a", a), member("b", b)),
		"stored":      testkit.Zip(testkit.Member{Name: "a", Content: a, Stored: true}, testkit.Member{Name: "b", Content: b, Stored: true}),
		"sized":       rawZip(t, b, func(h *zip.FileHeader) { h.Name = "b" }),
		"zip in zip":  testkit.Zip(inner, member("b", b)),
		"gzipped tar": testkit.Gzip(testkit.Tar(member("a", a), member("b", b))),
	} {
		for _, percent := range []int{70, 85, 99} {
			files, warnings, err := unpack(t, bytes.NewReader(upload[:len(upload)*percent/100]))
			first, last := cmp.Or(files["a"], files["in.zip/a"]), cmp.Or(files["b"], files[""])
			firstWhole := first == string(a) || name == "gzip" || name == "sized"
			if err != nil || !firstWhole || !strings.HasPrefix(string(b), last) || len(last) < len(b)*(2*percent-110)/100 || !strings.Contains(warnings, "truncated") {
				t.Errorf("%d%% of %s gave %d and %d bytes, %q, %v", percent, name, len(first), len(last), warnings, err)
			}
		}
	}
}

func TestDamageAndLimitsAreRefusedWithTheCause(t *testing.T) {
	a := text(1, 3000)
	badSum := testkit.Gzip(a)
	badSum[len(badSum)-5]++
	deep, gzips := a, a
	for range 5 {
		deep, gzips = testkit.Zip(member("z", deep)), testkit.Gzip(gzips)
	}
	many := slices.Repeat([]testkit.Member{{Name: "a", Stored: true}}, 10_001)
	for cause, uploads := range map[string][][]byte{
		"damaged":          {badSum, rawZip(t, a, func(h *zip.FileHeader) { h.CRC32++ }), []byte("\x1f\x8b\x08")},
		"password":         {rawZip(t, a, func(h *zip.FileHeader) { h.Flags = 1 })},
		"method 9":         {rawZip(t, a, func(h *zip.FileHeader) { h.Method = 9 })},
		"over 4":           {deep, gzips},
		"over 10000 files": {testkit.Zip(many...), testkit.Tar(many...)},
		"200 times":        {rawZip(t, a, func(h *zip.FileHeader) { h.UncompressedSize64 = 1 << 63 })},
	} {
		for _, upload := range uploads {
			_, _, err := unpack(t, bytes.NewReader(upload))
			testkit.WantError(t, err, cause)
		}
	}
}

func TestABombIsStoppedEarly(t *testing.T) {
	const mebibytes = 4000
	piece := testkit.Gzip(make([]byte, 1<<20))
	contents, err := container.Unpack(bytes.NewReader(testkit.Gzip(bytes.Repeat(piece, mebibytes))), t.TempDir())
	testkit.Check(t, err)
	stream, err := contents.Files[0].Open()
	testkit.Check(t, err)
	if read, err := io.Copy(io.Discard, stream); protocol.CodeOf(err) != protocol.TooLarge || read > 64<<20 {
		t.Errorf("read %d bytes: %v", read, err)
	}
}

func TestZip64SizesNeedNoDirectory(t *testing.T) {
	a := text(1, 3000)
	first := testkit.Zip(member("a", a))
	end := bytes.Index(first, []byte("PK\x07\x08"))
	wide := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(first[:end+8:end+8], uint64(end-31)), uint64(len(a)))
	second := testkit.Zip(member("b", a))
	files, _, err := unpack(t, bytes.NewReader(slices.Concat(wide, second[:len(second)-40])))
	if err != nil || files["a"] != string(a) || files["b"] != string(a) {
		t.Errorf("%d and %d bytes: %v", len(files["a"]), len(files["b"]), err)
	}
}

func TestAFailedUploadIsNotATruncatedContainer(t *testing.T) {
	a := text(1, 20_000)
	for _, upload := range [][]byte{a, testkit.Gzip(a), testkit.Gzip(testkit.Gzip(a)), testkit.Zip(member("a", a))} {
		for _, cut := range []int{5, len(upload) / 2, len(upload)} {
			_, _, err := unpack(t, io.MultiReader(bytes.NewReader(upload[:cut]), iotest.ErrReader(io.ErrUnexpectedEOF)))
			testkit.WantError(t, err, "reading the file failed")
		}
	}
}

func FuzzUnpack(f *testing.F) {
	a := member("d/a", text(1, 9))
	stored := testkit.Zip(testkit.Member{Name: "s", Content: a.Content, Stored: true}, a)
	for _, seed := range [][]byte{testkit.Gzip(a.Content), testkit.Zip(a), stored, stored[:len(stored)-30], testkit.Tar(a), testkit.Zip(member("z", stored))} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, upload []byte) {
		files, _, _ := unpack(t, bytes.NewReader(upload))
		for path := range files {
			if strings.HasPrefix(path, "/") || slices.Contains(strings.Split(path, "/"), "..") {
				t.Errorf("a file is at %q", path)
			}
		}
	})
}
