package storage

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"skill/internal/atomicfile"
)

// erasure is on disk while a deletion runs. If it is found at start, the deletion is finished.
// It names recordings and labels, so that it can never take what was stored after it.
type erasure struct {
	Version int     `json:"version"`
	Cuts    []cut   `json:"cuts"`
	Labels  []int64 `json:"labels"`
	// Days are all that may hold rows of those recordings.
	Days []Day `json:"days"`
}

func (a *Archive) erasurePath() string {
	return filepath.Join(a.dir, stagingFolder, "delete"+intentSuffix)
}

// Delete removes a selection from the files' very bytes, and gives what went. A live recording
// goes on. Once the first row has gone it cannot be cancelled, and if it fails or
// is killed, the next Delete, Restore or Open finishes it.
func (a *Archive) Delete(ctx context.Context, selection Selection) (Tally, error) {
	a.committing.Lock()
	defer a.committing.Unlock()
	return a.delete(ctx, selection)
}

// delete needs a.committing.
func (a *Archive) delete(ctx context.Context, selection Selection) (Tally, error) {
	if err := a.finishDeletion(); err != nil {
		return Tally{}, err
	}
	plan, tally, err := a.plan(ctx, selection)
	if err != nil || tally.IsEmpty() {
		return Tally{}, err
	}
	a.excludeFromLive(plan.Cuts) // first, so that no day file that they begin is missed
	plan.Days = a.daysOf(tally.Recordings)
	text, err := json.Marshal(plan)
	if err == nil {
		err = atomicfile.WriteBytes(a.erasurePath(), text)
	}
	if err != nil {
		return Tally{}, err
	}
	return tally, a.erase(plan, false)
}

// daysOf lists the day files that may hold rows of some recordings.
func (a *Archive) daysOf(recordings []Recording) (days []Day) {
	extents := a.extents()
	for _, recording := range recordings {
		days = append(days, a.inventory.daysIn(reach(recording.Span()))...)
		days = append(days, a.inventory.daysIn(extents[recording.ID])...)
	}
	slices.Sort(days)
	return slices.Compact(days)
}

func (a *Archive) finishDeletion() error {
	atomicfile.RemovePartial(a.erasurePath())
	text, err := os.ReadFile(a.erasurePath())
	if errors.Is(err, os.ErrNotExist) {
		return nil
	}
	var plan erasure
	if err == nil {
		err = json.Unmarshal(text, &plan)
	}
	if err == nil && plan.Version > intentVersion {
		err = ErrNewerFormat
	}
	if err != nil {
		return inFile(a.erasurePath(), err)
	}
	if a.resumed != nil {
		defer a.resumed()
	}
	return a.erase(plan, true)
}

// OnResumedDeletion sets what is told that a deletion which had failed has gone on, as it may
// within a backup, a restoration, an import or another deletion. It must not wait.
func (a *Archive) OnResumedDeletion(tell func()) {
	a.committing.Lock()
	defer a.committing.Unlock()
	a.resumed = tell
}

// erase carries a plan out. A resumed one scrubs every file, since it cannot know which have lost rows already.
func (a *Archive) erase(plan erasure, resumed bool) error {
	var failure error
	for _, day := range plan.Days {
		failure = errors.Join(failure, a.eraseInDay(day, plan.Cuts, resumed))
	}
	ids := make([]RecordingID, len(plan.Cuts))
	for i, c := range plan.Cuts {
		ids[i] = c.Recording
	}
	if err := errors.Join(failure, a.reload(plan.Days, ids), a.eraseLabels(plan.Labels)); err != nil {
		return fmt.Errorf("%w: %w", ErrUnfinished, err)
	}
	a.inventory.mu.Lock()
	a.inventory.warnings = slices.DeleteFunc(a.inventory.warnings, func(warning string) bool { return strings.HasPrefix(warning, ErrUnfinished.Error()) })
	a.inventory.mu.Unlock()
	return atomicfile.Remove(a.erasurePath())
}

// ErrUnfinished marks a deletion that began, and left something.
var ErrUnfinished = errors.New("a deletion is not finished, and goes on when you repeat it or restart skilld")

func (a *Archive) eraseInDay(day Day, cuts []cut, resumed bool) error {
	return a.shrinkDay(day, func(tx *sql.Tx) (changed bool, err error) {
		for _, c := range cuts {
			if recording := a.Recording(c.Recording); recording.ID != 0 && err == nil {
				var byCut bool
				byCut, err = c.apply(tx, recording)
				changed = changed || byCut
			}
		}
		return changed || resumed, err
	})
}

// eraseLabels scrubs the file even for no ids: scrubLabels may have failed.
func (a *Archive) eraseLabels(ids []int64) error {
	list, err := json.Marshal(append([]int64{}, ids...))
	if err == nil {
		_, err = a.labels.Exec("DELETE FROM labels WHERE id IN (SELECT value FROM json_each(?))", string(list))
	}
	if err != nil {
		return err
	}
	return inFile(a.labelsPath(), scrub(a.labels))
}

// FinishDeletion completes a deletion that failed, if there is one.
func (a *Archive) FinishDeletion() error {
	a.committing.Lock()
	defer a.committing.Unlock()
	return a.finishDeletion()
}
