// Package acquiretest holds the one conformance suite that every source passes.
package acquiretest

import (
	"context"
	"testing"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg"
)

// patience bounds every wait. It is only ever used up by a test that fails.
const patience = 60 * time.Second

// Harness is a source, and the means to mistreat it. Only Source is required.
// Its device must stream in real time whenever it is connected, for as long as it takes.
type Harness struct {
	Source acquire.Source
	// Want gives the value of a sample, whose index counts from the first that
	// the device sent on this connection, and false if that is not known. Of
	// streams other than the EEG, it is not asked after a gap or after Garbage.
	Want func(stream eeg.Stream, channel int, sample int64) (value float32, known bool)
	// Tolerance is how far a sample may be from Want.
	Tolerance float64
	// Garbage makes the device send bytes that mean nothing, and then go on.
	Garbage func()
	// Stall makes the device fall silent, with its link open, until it is next connected.
	Stall func()
	// Drop breaks the link. The device must accept the next connection.
	Drop func()
}

// Run checks the contract of acquire.Source, over two connections, or three
// with both Stall and Drop. It counts goroutines, so the test must not be
// parallel, or else be apart; start emulators before it. It works inside a synctest bubble.
func Run(t *testing.T, h Harness) {
	t.Helper()
	before := runningGoroutines()
	openWithEndedContext(t, h.Source)

	c := connect(t, h)
	c.readSignal()
	c.cancelReads()
	if h.Garbage != nil {
		c.recoverFromGarbage()
	}
	if h.Stall != nil {
		c.stall()
	}
	c.close(h.Stall == nil)

	if h.Drop != nil {
		c = connect(t, h)
		c.drop()
		c.close(false)
	}

	earlier := c.recording
	c = connect(t, h)
	if !c.recording.Start.After(earlier.Start) {
		t.Errorf("a new recording starts at %v, and the one before it at %v", c.recording.Start, earlier.Start)
	}
	c.readSignal()
	c.close(true)
	wantNoNewGoroutines(t, before)
}

func openWithEndedContext(t *testing.T, source acquire.Source) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	// A source that need not wait for anything may succeed.
	if _, err := source.Open(ctx); err == nil {
		if err := source.Close(); err != nil {
			t.Errorf("Close straight after Open: %v", err)
		}
	}
}
