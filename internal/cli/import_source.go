package cli

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"skill/internal/protocol"
)

// source is what one request sends: a file, or a tar of the files of one recording.
type source struct {
	path     string
	with     []string
	err      error // why it cannot be sent
	once     bool  // it may be a pipe
	inFolder bool  // the user named only its folder
	joined   bool  // it goes with another source
}

type sourceContent struct {
	io.ReadCloser
	name     string
	size     int64 // 0 if unknown
	modified *protocol.Seconds
}

func (s source) open(stdin io.Reader) (content sourceContent, err error) {
	if s.err != nil {
		return content, s.err
	}
	if s.path == "-" {
		return sourceContent{ReadCloser: io.NopCloser(stdin), name: "standard input"}, nil
	}
	paths := append([]string{s.path}, s.with...)
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return content, s.fault(path, err)
		}
		if content.size += info.Size(); path == s.path {
			content.name, content.modified = filepath.Base(path), new(max(0, protocol.SecondsOf(info.ModTime())))
		}
	}
	if content.size > protocol.MaxImportBytes {
		return content, protocol.ErrImportTooLarge
	}
	if len(s.with) == 0 {
		file, err := os.Open(s.path)
		content.ReadCloser = file
		return content, s.fault(s.path, err)
	}
	// Closing the reader ends the writer.
	reader, writer := io.Pipe()
	go func() { writer.CloseWithError(writeTar(writer, paths)) }()
	content.ReadCloser = reader
	return content, nil
}

// fault leaves out the source's own path, which the caller names.
func (s source) fault(path string, err error) error {
	if path == s.path {
		return errors.Unwrap(err)
	}
	return err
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
