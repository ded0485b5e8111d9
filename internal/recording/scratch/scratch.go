// Package scratch gives temporary files to the formats that cannot be read in one pass.
package scratch

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
)

// File is written to its end, flushed, and then read at any place.
type File struct {
	*bufio.Writer
	file *os.File
	// linked is set where an open file cannot be removed. Elsewhere even a crash leaves no EEG behind.
	linked bool
}

// New makes a file in dir, or in the system's temporary folder if that is empty.
func New(dir string) (*File, error) {
	file, err := os.CreateTemp(dir, "import-*")
	if err != nil {
		return nil, fmt.Errorf("it needs a temporary file: %w", err)
	}
	return &File{Writer: bufio.NewWriterSize(file, 32<<10), file: file, linked: os.Remove(file.Name()) != nil}, nil
}

// Section reads what has been flushed.
func (f *File) Section(offset, size int64) io.Reader {
	return io.NewSectionReader(f.file, offset, size)
}

// Close removes the file. It does nothing to a nil or closed one.
func (f *File) Close() error {
	if f == nil || f.file == nil {
		return nil
	}
	err := f.file.Close()
	if f.linked {
		err = errors.Join(err, os.Remove(f.file.Name()))
	}
	f.file = nil
	return err
}
