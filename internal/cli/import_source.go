package cli

import (
	"errors"
	"io"
	"os"
	"path/filepath"

	"skill/internal/protocol"
	"skill/internal/sidecar"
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
	for _, path := range append([]string{s.path}, s.with...) {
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
	content.ReadCloser, err = sidecar.Open(s.path, s.with)
	return content, s.fault(s.path, err)
}

// fault leaves out the source's own path, which the caller names.
func (s source) fault(path string, err error) error {
	if path == s.path {
		return errors.Unwrap(err)
	}
	return err
}
