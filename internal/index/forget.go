package index

import (
	"context"
	"errors"
	"os"

	"skill/internal/atomicfile"
	"skill/internal/storage"
)

var errGaveWay = errors.New("the index is busy with a deletion")

// Forget runs a deletion, which reports whether epochs may have gone, and then
// builds the graph anew: its links are made of the deleted vectors too. The file
// goes first, so that no kill leaves a deleted epoch in it. Searches wait meanwhile.
func (x *Index) Forget(ctx context.Context, deletion func() (epochsGone bool)) error {
	x.deleting.Add(1)
	err := x.lock(ctx)
	if x.deleting.Add(-1); err != nil {
		return err
	}
	defer x.unlock()
	if err := atomicfile.Remove(x.path); err != nil && !errors.Is(err, os.ErrNotExist) {
		return err
	}
	x.keepFile = false
	if deletion() || x.graph == nil {
		x.graph, x.unsaved = nil, 0
	} else {
		x.unsaved = x.graph.Len()
	}
	x.Stored(storage.Always)
	return nil
}

// dropOutdated forgets the graph and its file once a resumed deletion may have taken epochs. It needs the lock.
func (x *Index) dropOutdated() {
	if x.outdated.Swap(false) {
		_ = os.Remove(x.path) // if it stays, loading finds it stale
		x.graph, x.unsaved, x.keepFile = nil, 0, false
		x.Stored(storage.Always)
	}
}
