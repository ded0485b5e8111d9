package custody

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"skill/internal/atomicfile"
	"skill/internal/custody/bundle"
	"skill/internal/nights"
	"skill/internal/protocol"
	"skill/internal/storage"
)

// The members of a backup beside the archive's own files.
const (
	preferencesName = "preferences.json"
	scheduleName    = "sleep_schedule.json"
)

func isMember(name string) bool {
	return storage.IsFileName(name) || name == preferencesName || name == scheduleName
}

// Backup streams the archive, the preferences and the sleep schedule. What was written is whole only if there is no error.
func (k *Keeper) Backup(ctx context.Context, to io.Writer) (reply protocol.BackupReply, err error) {
	writer, err := bundle.NewWriter(to, time.Now())
	if err != nil {
		return reply, err
	}
	err = k.Archive.Snapshot(ctx, func(name, path string) error {
		if filepath.Dir(name) != "." {
			reply.Days++
		}
		return writer.Add(name, path)
	})
	for _, file := range [][2]string{{preferencesName, k.Preferences}, {scheduleName, k.Schedule}} {
		if _, absent := os.Stat(file[1]); err == nil && absent == nil {
			err = writer.Add(file[0], file[1])
		}
	}
	if errors.Is(err, storage.ErrChanged) {
		err = fmt.Errorf("%w: run the backup again", err)
	}
	if err != nil {
		return reply, err
	}
	reply.Warnings = append([]string{}, k.Archive.Warnings()...)
	reply.Bytes, err = writer.Close()
	return reply, err
}

// Restore adds what a backup has and the archive lacks. Nothing changes before the whole backup is verified.
func (k *Keeper) Restore(ctx context.Context, params protocol.RestoreParams, from io.Reader) (reply protocol.RestoreReply, err error) {
	scratch, err := k.Archive.NewScratchDir()
	if err != nil {
		return reply, err
	}
	defer os.RemoveAll(scratch)
	manifest, names, err := bundle.Unpack(from, scratch, isMember)
	if err != nil {
		return reply, err
	}
	copied, err := storage.OpenCopy(ctx, scratch, slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !storage.IsFileName(name) }))
	if err != nil {
		return reply, protocol.Errorf(protocol.BadFile, "the backup cannot be used: %v", err)
	}
	defer copied.Close()
	if damaged := copied.Warnings(); len(damaged) > 0 {
		return reply, protocol.Errorf(protocol.BadFile, "the backup cannot be used: it holds a damaged day file")
	}

	done, err := k.Archive.Restore(ctx, copied, params.SkipOverlaps)
	if len(done.Recordings) > 0 {
		k.Index.Stored(storage.Always)
	}
	if errors.Is(err, storage.ErrOverlap) {
		return reply, protocol.Errorf(protocol.Overlap, "nothing was restored, since %s (overlaps: %d): delete what is in the way, "+
			"restore the rest with --skip-overlaps, or restore into another --home", describeOverlap(done.Overlaps[0]), len(done.Overlaps))
	}
	if err != nil {
		return reply, err
	}
	reply = protocol.RestoreReply{Contents: contentsOf(done.Tally), Created: protocol.SecondsOf(manifest.Created), Notes: k.restoreNotes(done, scratch)}
	reply.SleepSchedule, err = k.restoreSchedule(filepath.Join(scratch, scheduleName))
	if err != nil {
		reply.Notes = append(reply.Notes, "the backup's sleep schedule was not taken: set it with `skill sleep-schedule set`")
	}
	return reply, nil
}

func describeOverlap(overlap storage.Overlap) string {
	wanted, stored := describe(overlap.Wanted), describe(overlap.Stored)
	return fmt.Sprintf("the backup's %q (%s to %s) overlaps the stored %q (%s to %s)", wanted.Name, wanted.Start, wanted.End, stored.Name, stored.Start, stored.End)
}

func (k *Keeper) restoreNotes(done storage.Restoration, scratch string) []string {
	notes := []string{}
	for _, overlap := range done.Overlaps {
		notes = append(notes, "left out: "+describeOverlap(overlap))
	}
	if len(done.Twins) > 0 {
		notes = append(notes, fmt.Sprintf("files that were imported here too, and stay as they are: %d", len(done.Twins)))
	}
	for _, twin := range done.Twins {
		if k.lacksAStreamOf(twin) {
			notes = append(notes, fmt.Sprintf("the backup's %q has streams that the one here lacks: to have them, `skill delete --import` the one here, and restore again",
				twin.Device.Name))
		}
	}
	if done.RawSamples > 0 {
		notes = append(notes, k.Retention.warnOfAge(done.Recordings[0].Start)...)
	}
	// They could open the daemon to the network, or expire what was just restored.
	theirs, err := os.ReadFile(filepath.Join(scratch, preferencesName))
	if ours, _ := os.ReadFile(k.Preferences); err == nil && !slices.Equal(ours, theirs) {
		notes = append(notes, "the backup's preferences are not applied: `tar -xOf FILE "+preferencesName+"` shows them")
	}
	return notes
}

func (k *Keeper) lacksAStreamOf(twin storage.Recording) bool {
	return slices.ContainsFunc(k.Archive.Recordings(), func(stored storage.Recording) bool {
		return stored.FileSHA256 == twin.FileSHA256 && stored.Span().Overlaps(twin.Span()) && twin.HasMoreStreams(stored)
	})
}

// restoreSchedule takes a backup's schedule only where none is set.
func (k *Keeper) restoreSchedule(path string) (taken bool, err error) {
	text, missing := os.ReadFile(path)
	if _, unset := os.Stat(k.Schedule); missing == nil && errors.Is(unset, os.ErrNotExist) {
		if _, err = (&nights.Schedule{Path: path}).Get(); err == nil {
			err = atomicfile.WriteBytes(k.Schedule, text)
		}
		taken = err == nil
	}
	return taken, err
}
