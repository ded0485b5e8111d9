package ingest

import (
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"skill/internal/eeg"
	"skill/internal/pipeline"
	"skill/internal/storage"
)

// flushInterval bounds the raw signal that a crash can lose. Epochs are flushed as they come.
const flushInterval = 2500 * time.Millisecond

// Live is a recording in progress. A goroutine of its own writes it, so that a
// slow or full disk never holds up the signal.
type Live struct {
	feed
	ingester *Ingester
	writer   *storage.Writer
	due      chan struct{}
	done     chan struct{}
	problem  atomic.Pointer[error]
}

// Record begins a live recording. The handlers run inside Push and Close. The caller must Close it.
func (g *Ingester) Record(recording eeg.Recording, handlers pipeline.Handlers) *Live {
	l := &Live{ingester: g, writer: g.Archive.Record(recording, g.KeepRaw), due: make(chan struct{}, 1), done: make(chan struct{})}
	onEpoch := handlers.Epoch
	handlers.Epoch = func(epoch eeg.Epoch) {
		select {
		case l.due <- struct{}{}:
		default:
		}
		onEpoch(epoch)
	}
	l.feed = g.newFeed(recording, l.writer.Buffer, handlers)
	go l.keepWriting()
	return l
}

// Push takes the source's next packet. One that is refused changes nothing.
func (l *Live) Push(packet eeg.Packet) error {
	if marker, ok := packet.(eeg.Marker); ok && !l.writer.Reaches(marker.Sample) {
		return fmt.Errorf("a marker names sample %d, which lies over a day from the recording", marker.Sample)
	}
	return l.push(packet)
}

// Close stores what is left, or leaves it to the backlog if the disk refuses it.
func (l *Live) Close(backlog *Backlog) {
	l.pipeline.Finish()
	close(l.due)
	<-l.done
	if l.feed = (feed{}); l.flush() == nil { // only its rows are needed from here on
		backlog.release(l)
	} else {
		backlog.hold(l)
	}
}

func (l *Live) release() {
	if err := l.writer.Close(); err != nil {
		l.ingester.Log.Warn("cannot close a day file", "error", err)
	}
}

// Warnings says if the recording is not reaching the disk. Any goroutine may call it.
func (l *Live) Warnings() []string {
	var warnings []string
	if problem := l.problem.Load(); problem != nil {
		warnings = append(warnings, fmt.Sprintf("the recording is held in memory, because it cannot be written: %v", *problem))
	}
	return append(warnings, warnOfDropped(l.writer.DroppedSamples())...)
}

func warnOfDropped(samples int64) []string {
	if samples == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%d raw samples were given up while the disk refused them; their epochs are kept", samples)}
}

func (l *Live) keepWriting() {
	timer := time.NewTimer(flushInterval)
	defer timer.Stop()
	for {
		select {
		case _, open := <-l.due:
			if !open {
				close(l.done)
				return
			}
		case <-timer.C:
		}
		timer.Reset(flushInterval)
		_ = l.flush() // it is reported, and tried again
	}
}

func (l *Live) flush() error {
	keys, err := l.writer.Flush()
	if len(keys) > 0 {
		l.ingester.Stored(storage.Span{First: slices.Min(keys), Last: slices.Max(keys)})
	}
	l.report(err)
	return err
}

// report logs when writing starts to fail and when it works again, not at every try.
func (l *Live) report(err error) {
	if err == nil {
		if l.problem.Swap(nil) != nil {
			l.ingester.Log.Info("the recording is being written again")
		}
	} else if l.problem.Swap(&err) == nil {
		l.ingester.Log.Error("cannot write the recording; holding it in memory and retrying", "error", err)
	}
}
