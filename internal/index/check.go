package index

import (
	"context"
	"errors"
	"fmt"
	"os"

	"skill/internal/hnsw"
	"skill/internal/storage"
)

// Check compares the file, and the graph in use, with the archive's epochs, and changes neither.
// Lacking the newest epochs is no fault: they are added before any search.
func (x *Index) Check(ctx context.Context) ([]storage.Fault, error) {
	for {
		if err := x.lock(ctx); err != nil {
			return nil, err
		}
		problem, err := x.problem(ctx)
		x.unlock()
		if problem != "" {
			return []storage.Fault{{File: x.path, Problem: problem, Fix: "restart skilld, which builds the index again; nothing is lost"}}, nil
		}
		if !errors.Is(err, errGaveWay) {
			return nil, err
		}
	}
}

func (x *Index) problem(ctx context.Context) (string, error) {
	saved, unreadable := readGraph(x.path)
	if unreadable != nil && !errors.Is(unreadable, os.ErrNotExist) && !errors.Is(unreadable, hnsw.ErrNewerFormat) {
		return "it cannot be read: " + unreadable.Error(), nil
	}
	for _, graph := range []*hnsw.Index{saved, x.graph} {
		if graph == nil {
			continue
		}
		if stale, err := x.staleIn(ctx, graph); err != nil {
			return "", err
		} else if stale > 0 {
			return fmt.Sprintf("the index has embeddings that the archive does not: %d", stale), nil
		}
	}
	return "", nil
}
