package ingest

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"skill/internal/storage"
)

// Past either bound the oldest recordings are given up. The newest is always kept.
const (
	maxHeldRecordings = 1000
	maxHeldRows       = 50_000 // over two days of epochs
)

// Backlog holds the recordings that ended while the disk refused them, and tries them
// again until they are written. The zero value is ready, and safe for concurrent use.
type Backlog struct {
	// writing is held through each try, and taken before mu. The status never waits for it.
	writing sync.Mutex

	mu    sync.Mutex
	held  []*Live // oldest first
	timer *time.Timer
	// What was given up: raw samples, and the unwritten part of recordings, with the last reason.
	droppedSamples int64
	lost           int
	cause          error
}

func (b *Backlog) hold(l *Live) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.held = append(b.held, l)
	b.schedule()
}

// schedule needs mu.
func (b *Backlog) schedule() {
	if b.timer == nil && len(b.held) > 0 {
		b.timer = time.AfterFunc(flushInterval, b.retry)
	}
}

func (b *Backlog) list() []*Live {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.held)
}

// retry stops at the first refusal. The order is random, so that one bad day file holds up no other.
func (b *Backlog) retry() {
	b.writing.Lock()
	defer b.writing.Unlock()
	held := b.list()
	for _, i := range rand.Perm(len(held)) {
		if held[i].flush() != nil {
			break
		}
		b.release(held[i])
	}
	b.shed()
	b.mu.Lock()
	defer b.mu.Unlock()
	b.timer = nil
	b.schedule()
}

// shed lets all held recordings together have the raw samples that one may, the newest first.
func (b *Backlog) shed() {
	room, rows, held := storage.MaxBufferedSamples, 0, b.list()
	for i, l := range slices.Backward(held) {
		room -= l.writer.LimitRaw(room)
		rows += l.writer.Rows()
		if newer := len(held) - 1 - i; newer >= maxHeldRecordings || newer > 0 && rows > maxHeldRows {
			b.release(l)
		}
	}
}

// release lets a recording go, and counts it as lost unless its last flush worked.
func (b *Backlog) release(l *Live) {
	l.release()
	problem := l.problem.Load()
	if problem != nil {
		l.ingester.Log.Error("the end of a recording is lost", "error", *problem)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.held = slices.DeleteFunc(b.held, func(other *Live) bool { return other == l })
	if b.droppedSamples += l.writer.DroppedSamples(); problem != nil {
		b.lost, b.cause = b.lost+1, *problem
	}
}

// Close tries each recording a last time, and fails if any was ever lost. Every Live must have been closed.
func (b *Backlog) Close() error {
	b.writing.Lock()
	defer b.writing.Unlock()
	for _, l := range b.list() {
		_ = l.flush() // release notes a failure
		b.release(l)
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.timer != nil {
		b.timer.Stop()
	}
	return b.loss()
}

// loss needs mu.
func (b *Backlog) loss() error {
	if b.lost == 0 {
		return nil
	}
	return fmt.Errorf("the end of a recording is lost (recordings: %d): %w", b.lost, b.cause)
}

// Warnings says what is held, and what was given up.
func (b *Backlog) Warnings() (warnings []string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	var problem *error
	dropped := b.droppedSamples
	for _, l := range b.held {
		problem, dropped = cmp.Or(l.problem.Load(), problem), dropped+l.writer.DroppedSamples()
	}
	if problem != nil {
		warnings = append(warnings, fmt.Sprintf("recordings that have ended are held in memory (%d), and are lost if skilld stops before they can be written: %v",
			len(b.held), *problem))
	}
	if err := b.loss(); err != nil {
		warnings = append(warnings, err.Error())
	}
	return append(warnings, warnOfDropped(dropped)...)
}
