// Package index keeps the similarity index in step with the archive. SQLite is
// the truth: the index file only saves time, and is rebuilt when it is
// missing, stale or damaged.
package index

import (
	"bufio"
	"context"
	"errors"
	"io"
	"log/slog"
	"math"
	"os"
	"sync"
	"sync/atomic"

	"skill/internal/atomicfile"
	"skill/internal/eeg"
	"skill/internal/hnsw"
	"skill/internal/storage"
)

// The file is rewritten once the graph has grown by this many epochs and by
// this share, and at the end. What a crash loses is added again from SQLite.
const (
	saveAfterEpochs = 2000
	saveAfterShare  = 0.1
)

// Index finds the stored epochs nearest to an embedding. It is safe for concurrent use.
type Index struct {
	archive *storage.Archive
	encoder string
	path    string
	log     *slog.Logger
	wake    chan struct{}

	mu      sync.Mutex
	pending []storage.Span
	// deleting counts the deletions that wait for an update to give way.
	deleting atomic.Int32
	// outdated says that epochs may have gone outside Forget.
	outdated atomic.Bool

	// updating is a lock that a waiter can give up on. It guards the fields below.
	updating chan struct{}
	graph    *hnsw.Index // nil until loaded
	unsaved  int
	keepFile bool // the file is a newer release's
}

// New prepares the index of the epochs that one encoder embedded. It reads nothing yet.
func New(archive *storage.Archive, encoder, path string, log *slog.Logger) *Index {
	x := &Index{archive: archive, encoder: encoder, path: path, log: log, wake: make(chan struct{}, 1), updating: make(chan struct{}, 1)}
	x.Stored(storage.Always)
	archive.OnResumedDeletion(func() {
		x.outdated.Store(true)
		x.Stored(storage.Always)
	})
	return x
}

// Stored says that the archive has gained epochs in a span. It does not wait.
func (x *Index) Stored(span storage.Span) {
	x.mu.Lock()
	x.pending = append(x.pending, span)
	x.mu.Unlock()
	select {
	case x.wake <- struct{}{}:
	default:
	}
}

// Run keeps the index up to date until the context ends, and then saves it.
func (x *Index) Run(ctx context.Context) {
	for {
		select {
		case <-x.wake:
			if _, err := x.Current(ctx); err != nil && ctx.Err() == nil {
				x.log.Error("cannot update the search index", "error", err)
			}
			x.save(saveAfterEpochs, saveAfterShare)
		case <-ctx.Done():
			x.save(1, 0)
			return
		}
	}
}

// Current gives the graph, once it holds every epoch stored so far. The caller only searches it.
func (x *Index) Current(ctx context.Context) (*hnsw.Index, error) {
	for {
		if err := x.lock(ctx); err != nil {
			return nil, err
		}
		err := x.update(ctx)
		graph := x.graph
		x.unlock()
		if errors.Is(err, storage.ErrDamaged) { // storage leaves the day out from now on
			x.log.Warn("a day is left out of the search index", "reason", err)
		} else if !errors.Is(err, errGaveWay) {
			return graph, err
		}
	}
}

func (x *Index) lock(ctx context.Context) error {
	select {
	case x.updating <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (x *Index) unlock() { <-x.updating }

func (x *Index) update(ctx context.Context) error {
	if x.dropOutdated(); x.graph == nil {
		if err := x.load(ctx); err != nil {
			return err
		}
	}
	x.mu.Lock()
	spans := x.pending
	x.mu.Unlock()
	for _, span := range spans {
		if err := x.embeddings(ctx, span, x.add); err != nil {
			return err
		}
		x.mu.Lock()
		x.pending = x.pending[1:]
		x.mu.Unlock()
	}
	return nil
}

func (x *Index) embeddings(ctx context.Context, span storage.Span, visit func(storage.Key, []float32)) error {
	return x.archive.Epochs(ctx, span, storage.Fields{Embedding: true}, func(epoch *storage.Epoch) error {
		if x.deleting.Load() > 0 {
			return errGaveWay
		}
		if epoch.Embedding != nil && epoch.Models.Encoder == x.encoder {
			visit(epoch.Key, epoch.Embedding[:])
		}
		return nil
	})
}

func (x *Index) add(key storage.Key, embedding []float32) {
	if _, known := x.graph.Vector(key); known {
		return
	}
	if err := x.graph.Add(key, embedding); err != nil {
		x.log.Warn("an epoch is left out of the search index", "time_ms", key, "error", err)
		return
	}
	x.unsaved++
}

// load takes the saved graph if the archive still holds every vector in it, and else starts a new one.
func (x *Index) load(ctx context.Context) error {
	atomicfile.RemovePartial(x.path)
	saved, err := readGraph(x.path)
	if err == nil {
		var stale int
		if stale, err = x.staleIn(ctx, saved); err != nil {
			return err
		}
		if stale == 0 {
			x.graph = saved
			return nil
		}
		err = errors.New("it holds epochs that the archive does not")
	}
	x.graph, x.keepFile = hnsw.New(eeg.EmbeddingDim), errors.Is(err, hnsw.ErrNewerFormat)
	if !errors.Is(err, os.ErrNotExist) {
		x.log.Warn("rebuilding the search index from the archive", "file", x.path, "reason", err)
		x.unsaved = 1 // even an empty graph replaces the file
		if !x.keepFile {
			_ = os.Remove(x.path) // it may hold what was deleted; saving reports a folder that cannot be changed
		}
	}
	return nil
}

// staleIn counts the vectors of a graph that are not the archive's.
func (x *Index) staleIn(ctx context.Context, graph *hnsw.Index) (int, error) {
	stale := graph.Len()
	err := x.embeddings(ctx, storage.Always, func(key storage.Key, embedding []float32) {
		if vector, ok := graph.Vector(key); ok && sameVector(vector, embedding) {
			stale--
		}
	})
	return stale, err
}

func readGraph(path string) (*hnsw.Index, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	graph, err := hnsw.Read(bufio.NewReader(file))
	if err == nil && graph.Len() == 0 {
		graph = hnsw.New(eeg.EmbeddingDim) // no vector could show that it has another dimension
	}
	return graph, err
}

// sameVector allows for the rounding of the graph's own normalisation.
func sameVector(a, b []float32) bool {
	if len(a) != len(b) {
		return false
	}
	for i := range a {
		if !(math.Abs(float64(a[i]-b[i])) < 1e-5) {
			return false
		}
	}
	return true
}

func (x *Index) save(minEpochs int, minShare float64) {
	x.updating <- struct{}{}
	defer x.unlock()
	if x.dropOutdated(); x.keepFile || x.unsaved < minEpochs || float64(x.unsaved) < minShare*float64(x.graph.Len()) {
		return
	}
	err := atomicfile.Write(x.path, func(w io.Writer) error {
		_, err := x.graph.WriteTo(w)
		return err
	})
	if err != nil {
		x.log.Error("cannot save the search index; the next start rebuilds it", "error", err)
	}
	x.unsaved = 0
}
