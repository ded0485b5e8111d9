package sidecar

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// headBytes of a header are enough: it names its files at the top.
const headBytes = 16 << 10

// Beside gives the marker and data files that a header has in its folder. What cannot be read is no header.
func Beside(path string) (others []string, isHeader bool) {
	if !isRegular(path) {
		return nil, false
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, false
	}
	defer file.Close()
	head, err := io.ReadAll(io.LimitReader(file, headBytes))
	if err != nil || !IsHeader(head) {
		return nil, false
	}
	folder := filepath.Dir(path)
	entries, _ := os.ReadDir(folder) // its files are then missing
	var names []string
	for _, entry := range entries {
		if entry.Type().IsRegular() || isRegular(filepath.Join(folder, entry.Name())) {
			names = append(names, entry.Name())
		}
	}
	markers, data := Find(filepath.Base(path), head, names)
	for _, name := range []string{markers, data} {
		if name != "" {
			others = append(others, filepath.Join(folder, name))
		}
	}
	return others, true
}

func isRegular(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

// Open gives a file's bytes, or a tar of it and the others if there are any.
func Open(path string, others []string) (io.ReadCloser, error) {
	if len(others) == 0 {
		return os.Open(path)
	}
	// Closing the reader ends the writer.
	reader, writer := io.Pipe()
	go func() { writer.CloseWithError(writeTar(writer, append([]string{path}, others...))) }()
	return reader, nil
}

func writeTar(w io.Writer, paths []string) error {
	archive := tar.NewWriter(w)
	for _, path := range paths {
		if err := addToTar(archive, path); err != nil {
			return err
		}
	}
	return archive.Close()
}

// addToTar takes a file that is still growing as it was when it was opened.
func addToTar(archive *tar.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err == nil {
		err = archive.WriteHeader(&tar.Header{Name: filepath.Base(path), Size: info.Size(), ModTime: info.ModTime(), Mode: 0o600})
	}
	if err == nil {
		_, err = io.CopyN(archive, file, info.Size())
	}
	if errors.Is(err, io.EOF) {
		return fmt.Errorf("%s shrank while it was read", path)
	}
	return err
}
