package storage

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// ErrDamaged marks the read that found a day file damaged or gone. Later reads leave that day out.
var ErrDamaged = errors.New("is damaged or missing, and its day is left out from now on")

const damagedMark = ".damaged-"

// Warnings names the day files that are left out as damaged.
func (a *Archive) Warnings() []string {
	a.inventory.mu.RLock()
	defer a.inventory.mu.RUnlock()
	return slices.Clone(a.inventory.warnings)
}

// noteDamage passes a read's error on, and takes its day out of use if the file is to blame.
func (a *Archive) noteDamage(day Day, err error) error {
	if err == nil {
		return nil
	}
	path := a.dayPath(day)
	if _, statErr := os.Stat(path); !isDamaged(err) && !errors.Is(statErr, os.ErrNotExist) {
		return err
	}
	a.inventory.dropDay(day, true)
	a.inventory.warnDamaged(path)
	return fmt.Errorf("%s %w (%w)", path, ErrDamaged, err)
}

// setAside renames a damaged day file, so that the day can be written afresh
// and the file is not written over. The caller holds a.writing.
func (a *Archive) setAside(day Day) error {
	aside := filepath.Join(a.dir, dayFolder, fmt.Sprintf("%s%s%d%s", day, damagedMark, time.Now().UnixMilli(), daySuffix))
	targets := databaseFiles(aside)
	for i, file := range databaseFiles(a.dayPath(day)) {
		if err := os.Rename(file, targets[i]); err != nil && !errors.Is(err, os.ErrNotExist) {
			return err
		}
	}
	a.inventory.dropDay(day, false)
	if _, err := os.Stat(aside); err == nil {
		a.inventory.warnDamaged(aside)
	}
	return nil
}

// dropDay forgets a day's epochs. inPlace says that the damaged file still has the day's name.
func (v *inventory) dropDay(day Day, inPlace bool) {
	v.mu.Lock()
	defer v.mu.Unlock()
	delete(v.days, day)
	v.damaged[day] = inPlace
}

func (v *inventory) isDamaged(day Day) bool {
	v.mu.RLock()
	defer v.mu.RUnlock()
	return v.damaged[day]
}

func (v *inventory) warnDamaged(path string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if warning := path + " is damaged or missing, and what it held is left out of every answer"; !slices.Contains(v.warnings, warning) {
		v.warnings = append(v.warnings, warning)
	}
}
