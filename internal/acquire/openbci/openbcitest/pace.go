package openbcitest

import (
	"cmp"
	"sync"
	"testing"
	"time"
)

// Converter counts the conversions of a stream in real time.
type Converter struct {
	// Speed multiplies the rate. 0 means 1.
	Speed float64

	rate    float64 // 0 while stopped
	started time.Time
	next    int64
}

// Start counts from 0 at a rate in Hz.
func (c *Converter) Start(rate float64) {
	c.rate, c.started, c.next = rate*cmp.Or(c.Speed, 1), time.Now(), 0
}

// Stop ends the stream.
func (c *Converter) Stop() { c.rate = 0 }

// Running reports whether a stream has been started and not stopped.
func (c *Converter) Running() bool { return c.rate > 0 }

// Due yields the conversions that were made since the last call.
func (c *Converter) Due(yield func(int64) bool) {
	for end := int64(time.Since(c.started).Seconds() * c.rate); c.next < end; {
		c.next++
		if !yield(c.next - 1) {
			return
		}
	}
}

// Repeat calls a function every few milliseconds, under a lock, until the test ends.
func Repeat(tb testing.TB, lock sync.Locker, step func()) {
	var running sync.WaitGroup
	tb.Cleanup(running.Wait)
	running.Go(func() {
		for tick := time.Tick(5 * time.Millisecond); ; {
			select {
			case <-tb.Context().Done():
				return
			case <-tick:
				lock.Lock()
				step()
				lock.Unlock()
			}
		}
	})
}

// Await waits until a condition holds.
func Await(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(2 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatalf("gave up waiting until %s", what)
		}
	}
}
