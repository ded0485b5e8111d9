// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// Write replaces the file at path with what fill writes, readable by its owner
// only. If fill fails, or the process dies, the old file is untouched.
func Write(path string, fill func(io.Writer) error) error {
	temporary, err := os.CreateTemp(filepath.Dir(path), partialPattern(path))
	if err != nil {
		// The temporary name would only confuse.
		return &fs.PathError{Op: "write", Path: path, Err: errors.Unwrap(err)}
	}
	defer os.Remove(temporary.Name())
	defer temporary.Close()
	buffered := bufio.NewWriterSize(temporary, 64<<10)
	for _, step := range []func() error{
		func() error { return fill(buffered) },
		buffered.Flush,
		temporary.Sync,
		temporary.Close,
		func() error { return os.Rename(temporary.Name(), path) },
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return syncFolderOf(path)
}

// WriteBytes is Write for content that is already in memory.
func WriteBytes(path string, content []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// Remove deletes a file so that a power cut cannot bring it back.
func Remove(path string) error {
	if err := os.Remove(path); err != nil {
		return err
	}
	return syncFolderOf(path)
}

// RemovePartial deletes what a killed Write of path left beside it.
func RemovePartial(path string) {
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, entry := range entries {
		if partial, _ := filepath.Match(partialPattern(path), entry.Name()); partial {
			_ = os.Remove(filepath.Join(filepath.Dir(path), entry.Name())) // it only wastes space
		}
	}
}

func partialPattern(path string) string { return "." + filepath.Base(path) + ".*.partial" }

func syncFolderOf(path string) error {
	if runtime.GOOS == "windows" {
		return nil // folders cannot be synced there
	}
	folder, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer folder.Close()
	return folder.Sync()
}
