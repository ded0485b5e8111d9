package storage

import (
	"os"
	"path/filepath"

	"skill/internal/diskspace"
)

const scratchFolder = stagingPrefix + "scratch"

// NewScratchDir makes a private folder for an import's temporary files. The
// caller removes it; after a crash, the next start does.
func (a *Archive) NewScratchDir() (string, error) {
	parent := filepath.Join(a.dir, stagingFolder, scratchFolder)
	if err := os.MkdirAll(parent, 0o700); err != nil {
		return "", err
	}
	return os.MkdirTemp(parent, "")
}

// CheckRoom gives diskspace.ErrFull if an import should stop, and leave the disk to the live recording.
func (a *Archive) CheckRoom() error { return diskspace.Check(a.dir) }
