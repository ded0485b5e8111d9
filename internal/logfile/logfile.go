// Package logfile keeps a log of bounded size, for systems without a journal.
package logfile

import (
	"errors"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"
)

// File is a log that moves to PATH.1 when it is full, in place of the one
// before. It also takes the process's crash report. It is safe for concurrent use.
type File struct {
	path  string
	limit int64
	lock  sync.Mutex
	file  *os.File // nil after a failure to reopen
}

// Open appends to the file, which only its owner can read.
func Open(path string, limit int64) (*File, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	if target, err := filepath.EvalSymlinks(path); err == nil { // it is the file that moves, never a link such as /dev/stderr
		path = target
	}
	f := &File{path: path, limit: limit}
	return f, f.open(0)
}

func (f *File) open(flags int) (err error) {
	if f.file, err = os.OpenFile(f.path, os.O_WRONLY|os.O_CREATE|os.O_APPEND|flags, 0o600); err != nil {
		return err
	}
	return debug.SetCrashOutput(f.file, debug.CrashOptions{})
}

// Write keeps a record in one file.
func (f *File) Write(record []byte) (int, error) {
	f.lock.Lock()
	defer f.lock.Unlock()
	if f.file == nil || f.lacksRoomFor(record) {
		_ = f.close() // Windows renames no open file
		// If a reader keeps it from moving, it is emptied.
		_ = os.Rename(f.path, f.path+".1")
		if err := f.open(os.O_TRUNC); err != nil {
			return 0, err
		}
	}
	return f.file.Write(record)
}

func (f *File) lacksRoomFor(record []byte) bool {
	info, err := f.file.Stat()
	return err == nil && info.Mode().IsRegular() && info.Size() > 0 && info.Size()+int64(len(record)) > f.limit
}

// Close closes the file. Nothing may be written after it.
func (f *File) Close() error {
	f.lock.Lock()
	defer f.lock.Unlock()
	return f.close()
}

func (f *File) close() error {
	return errors.Join(debug.SetCrashOutput(nil, debug.CrashOptions{}), f.file.Close())
}
