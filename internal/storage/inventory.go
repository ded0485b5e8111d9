package storage

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"

	"skill/internal/eeg"
)

// MaxSessionGap is the longest silence between two epochs of one session.
const MaxSessionGap = 120 * time.Second

// Run is a stretch of one recording's epochs, within a day and a session.
type Run struct {
	Recording RecordingID
	Span
	Epochs int
}

// SameSession reports whether an epoch that starts at `next` continues the session of the one at `last`.
func SameSession(last, next Key) bool {
	return next-last <= (eeg.EpochDuration + MaxSessionGap).Milliseconds()
}

func extendRuns(runs []Run, recording RecordingID, key Key) []Run {
	if len(runs) > 0 {
		last := &runs[len(runs)-1]
		if last.Recording == recording && key > last.Last && DayOf(key) == DayOf(last.Last) && SameSession(last.Last, key) {
			last.Last = key
			last.Epochs++
			return runs
		}
	}
	return append(runs, Run{recording, Span{key, key}, 1})
}

// inventory mirrors in memory what the day files hold, so that status and sessions read no file.
type inventory struct {
	mu         sync.RWMutex
	recordings map[RecordingID]Recording
	days       map[Day][]Run
	damaged    map[Day]bool
	readers    map[Day]int
	warnings   []string
}

func newInventory() inventory {
	return inventory{recordings: map[RecordingID]Recording{}, days: map[Day][]Run{}, damaged: map[Day]bool{}, readers: map[Day]int{}}
}

func (v *inventory) addDay(day Day, recordings []Recording, runs []Run) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.days[day] = runs
	for _, recording := range recordings {
		// Each day file knows the recording's end as of its last write.
		known, ok := v.recordings[recording.ID]
		trimmed := known.Trimmed || recording.Trimmed // a restoration may have mended only some days
		if !ok || recording.End.After(known.End) {
			known = recording
		}
		known.Trimmed = trimmed
		v.recordings[recording.ID] = known
	}
}

func (v *inventory) addEpochs(day Day, recording Recording, keys []Key) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.recordings[recording.ID] = recording
	runs := v.days[day]
	for _, key := range keys {
		runs = extendRuns(runs, recording.ID, key)
	}
	v.days[day] = runs
}

func (v *inventory) daysIn(span Span) []Day {
	v.mu.RLock()
	defer v.mu.RUnlock()
	return slices.DeleteFunc(slices.Sorted(maps.Keys(v.days)), func(day Day) bool { return !day.Span().Overlaps(span) })
}

// Runs lists where the archive has epochs, oldest first.
func (a *Archive) Runs() []Run {
	a.inventory.mu.RLock()
	defer a.inventory.mu.RUnlock()
	var all []Run
	for _, runs := range a.inventory.days {
		all = append(all, runs...)
	}
	slices.SortFunc(all, func(x, y Run) int { return cmp.Compare(x.First, y.First) })
	return all
}

// Recording gives a recording that a Run or an Epoch names.
func (a *Archive) Recording(id RecordingID) Recording {
	a.inventory.mu.RLock()
	defer a.inventory.mu.RUnlock()
	return a.inventory.recordings[id]
}

// Recordings lists every recording, oldest first.
func (a *Archive) Recordings() []Recording {
	a.inventory.mu.RLock()
	defer a.inventory.mu.RUnlock()
	return slices.SortedFunc(maps.Values(a.inventory.recordings), func(x, y Recording) int { return x.Start.Compare(y.Start) })
}
