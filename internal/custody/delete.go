package custody

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"skill/internal/protocol"
	"skill/internal/storage"
)

// Delete removes a range or an import for good, or in a dry run counts it. Finding nothing is a protocol.NoData error.
func (k *Keeper) Delete(ctx context.Context, params protocol.DeleteParams) (reply protocol.DeleteReply, err error) {
	selection, err := k.selection(params)
	if err != nil {
		return reply, err
	}
	if !params.DryRun && !params.Confirm {
		return reply, protocol.Errorf(protocol.BadRequest, `deleting cannot be undone: see what would go with "dry_run":true, and then send "confirm":true`)
	}
	tally, err := k.Archive.Survey(ctx, selection)
	if err == nil && !params.DryRun {
		tally, err = k.erase(ctx, selection, tally)
	}
	if err != nil {
		return reply, err
	}
	if tally.IsEmpty() {
		return reply, protocol.Errorf(protocol.NoData, "no data: there is nothing to delete from %s to %s",
			protocol.Seconds(selection.Span.First/1000), protocol.Seconds(selection.Span.Last/1000))
	}
	return protocol.DeleteReply{Contents: contentsOf(tally), DryRun: params.DryRun, Notes: k.unreached(ctx, selection, tally, params.DryRun)}, nil
}

// erase spares the index a rebuild where no recording is touched.
func (k *Keeper) erase(ctx context.Context, selection storage.Selection, expected storage.Tally) (tally storage.Tally, err error) {
	if expected.IsEmpty() {
		return expected, k.Archive.FinishDeletion()
	}
	refused := k.Index.Forget(ctx, func() bool {
		tally, err = k.Archive.Delete(ctx, selection)
		return err != nil || len(tally.Recordings) > 0
	})
	return tally, cmp.Or(refused, err)
}

func (k *Keeper) selection(params protocol.DeleteParams) (storage.Selection, error) {
	selection := storage.Selection{KeepLabels: params.KeepLabels}
	switch {
	case params.Import != "" && params.Start == nil && params.End == nil:
		id, err := k.findImport(params.Import)
		selection.Recording, selection.Span = id, k.Archive.Recording(id).Span()
		return selection, err
	case params.Import == "" && params.Start != nil && params.End != nil:
		selection.Span = storage.Seconds(int64(*params.Start), int64(*params.End))
		return selection, protocol.Range{Start: *params.Start, End: *params.End}.Validate()
	}
	return selection, protocol.Errorf(protocol.BadRequest, "give either both start_utc and end_utc, or import")
}

// findImport takes an id, a name, or a path that ends in the name. It never picks one of several.
func (k *Keeper) findImport(wanted string) (storage.RecordingID, error) {
	imports, base := k.Imports().Imports, wanted[strings.LastIndexAny(wanted, `/\`)+1:]
	for _, matches := range []func(protocol.StoredImport) bool{
		func(i protocol.StoredImport) bool { return strconv.FormatInt(i.ID, 10) == wanted },
		func(i protocol.StoredImport) bool { return i.Name == wanted },
		func(i protocol.StoredImport) bool { return i.Name == base },
	} {
		found := slices.DeleteFunc(slices.Clone(imports), func(i protocol.StoredImport) bool { return !matches(i) })
		if len(found) == 1 {
			return storage.RecordingID(found[0].ID), nil
		}
		if len(found) > 1 {
			return 0, protocol.Errorf(protocol.BadRequest, "%d imports are named %.80q: give one's id, from `skill imports`", len(found), found[0].Name)
		}
	}
	return 0, protocol.Errorf(protocol.NotFound, "no import has the id or name %.80q: `skill imports` lists them", wanted)
}

// unreached says what may still tell of the deleted time.
func (k *Keeper) unreached(ctx context.Context, selection storage.Selection, tally storage.Tally, dryRun bool) []string {
	notes := []string{"backups, exports and the imported files themselves are not touched"}
	if saved, _ := os.ReadDir(k.Exports); len(saved) > 0 {
		notes = append(notes, fmt.Sprintf("exports stay in %s: %d", k.Exports, len(saved)))
	}
	if len(k.Archive.Warnings()) > 0 {
		notes = append(notes, "damaged day files are not touched: `skill check` lists them")
	}
	_, labels, err := k.Archive.Labels(ctx, selection.Span, 1, 0)
	if dryRun {
		labels -= tally.Labels
	}
	if err == nil && labels > 0 {
		notes = append(notes, fmt.Sprintf("labels that touch this time and stay: %d; see `skill label list`", labels))
	}
	return notes
}
