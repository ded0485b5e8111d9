package container

import (
	"skill/internal/diskspace"
	"skill/internal/protocol"
)

// An upload may unpack to freeBytes, and to maxRatio times its size beyond that.
// Recordings shrink about tenfold, and a run of zeros a thousandfold.
const (
	freeBytes = 32 << 20
	maxRatio  = 200
)

// diskInterval is how many bytes pass between two looks at the disk.
const diskInterval = 16 << 20

// budget bounds the work and the disk space that one upload can cause.
type budget struct {
	scratchDir         string
	received, expanded int64
	sinceDiskCheck     int
}

// progress is how far each layer of gzip around a file has ever been read.
type progress [maxDepth]int64

func limitf(format string, args ...any) error {
	return protocol.Errorf(protocol.TooLarge, format, args...)
}

func (b *budget) receive(bytes int) error {
	if b.received += int64(bytes); b.received > protocol.MaxImportBytes {
		return protocol.ErrImportTooLarge
	}
	return b.watchDisk(bytes)
}

func (b *budget) expand(bytes int64) error {
	b.expanded += min(bytes, protocol.MaxImportBytes+1)
	if b.expanded > freeBytes+maxRatio*b.received {
		return limitf("it unpacks to over %d times its size, which is the limit: if it is a real recording, unpack it first", maxRatio)
	}
	if b.expanded > protocol.MaxImportBytes {
		return protocol.ErrImportTooLarge
	}
	return nil
}

// watchDisk is told of every byte that is read, since whoever reads it may write it to a scratch file.
func (b *budget) watchDisk(bytes int) error {
	if b.sinceDiskCheck += bytes; b.sinceDiskCheck < diskInterval {
		return nil
	}
	b.sinceDiskCheck = 0
	return diskspace.Check(b.scratchDir)
}
