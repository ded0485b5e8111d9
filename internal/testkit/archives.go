package testkit

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
)

// Member is a file in an archive.
type Member struct {
	Name    string
	Content []byte
	// Stored leaves it uncompressed in a zip.
	Stored bool
}

// must is for writing to memory, which fails only through a fault in the test.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Gzip compresses a file.
func Gzip(content []byte) []byte {
	var out bytes.Buffer
	w := must(gzip.NewWriterLevel(&out, gzip.BestSpeed))
	must(w.Write(content))
	must(0, w.Close())
	return out.Bytes()
}

// Zip makes an archive whose members have their sizes after their data, as a phone writes them.
func Zip(members ...Member) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, m := range members {
		header := &zip.FileHeader{Name: m.Name, Method: zip.Deflate}
		if m.Stored {
			header.Method = zip.Store
		}
		must(must(w.CreateHeader(header)).Write(m.Content))
	}
	must(0, w.Close())
	return out.Bytes()
}

// Tar makes an archive.
func Tar(members ...Member) []byte {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for _, m := range members {
		must(0, w.WriteHeader(&tar.Header{Name: m.Name, Size: int64(len(m.Content))}))
		must(w.Write(m.Content))
	}
	must(0, w.Close())
	return out.Bytes()
}
