package doctor

import (
	"fmt"
	"os"
	"path/filepath"

	"skill/internal/diskspace"
	"skill/internal/protocol"
)

const (
	// nightBytes is what 8 h of 16 channels at 250 Hz take as float32, before compression.
	nightBytes  = 8 * 3600 * 16 * 250 * 4
	nightsAhead = 7
)

func checkDisk(dir string) protocol.Check {
	existing := dir // the folder is made on the first start
	for _, err := os.Stat(existing); err != nil && existing != filepath.Dir(existing); _, err = os.Stat(existing) {
		existing = filepath.Dir(existing)
	}
	free, err := diskspace.Free(existing)
	if err != nil {
		return unchecked(protocol.CheckDisk, fmt.Sprintf("cannot measure %s: %v", existing, err))
	}
	return judgeDisk(dir, free)
}

func judgeDisk(dir string, free uint64) protocol.Check {
	detail := fmt.Sprintf("%.2f GB are free for %s", float64(free)/1e9, dir)
	const fix = "free some space, or keep less with: skill config set store_raw false"
	switch {
	case free < nightBytes:
		return broken(protocol.CheckDisk, detail+", which may not hold a night", fix)
	case free < nightsAhead*nightBytes:
		return advice(protocol.CheckDisk, detail+", which may not hold a week of nights", fix)
	}
	return passed(protocol.CheckDisk, detail)
}
