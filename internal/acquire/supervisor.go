package acquire

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"runtime/debug"
	"sync/atomic"
	"time"

	"skill/internal/eeg"
)

const (
	connectTimeout = 30 * time.Second
	firstRetry     = 500 * time.Millisecond
	longestRetry   = 5 * time.Second
	// healthyRun is how long a recording must last for the retries to start afresh.
	healthyRun = 30 * time.Second
)

// Phase is what a Supervisor is doing.
type Phase int

// The phases. A Supervisor is Stopped before and after Run.
const (
	Stopped Phase = iota
	Connecting
	Recording
	Waiting
)

// State is a Supervisor's account of itself.
type State struct {
	Phase Phase
	// Attempt counts the tries to connect since the last recording, from 1. It is 0 while Recording.
	Attempt int
	// RetryAt is set while Waiting.
	RetryAt time.Time
	// Err is why the last try failed or the last recording ended. It is nil while Recording.
	Err error
}

// Supervisor keeps a Source connected. Its callbacks run on Run's goroutine,
// and all but Changed must be set.
type Supervisor struct {
	Source Source
	// Start begins a recording, which has passed Validate.
	Start func(eeg.Recording)
	// Packet takes a packet, which is valid until it returns.
	Packet func(eeg.Packet)
	// End follows each Start. The cause is nil after io.EOF or the end of Run's context.
	End func(cause error)
	// Changed is told each new State.
	Changed func(State)

	state atomic.Pointer[State]
}

// State may be called from any goroutine.
func (s *Supervisor) State() State {
	if state := s.state.Load(); state != nil {
		return *state
	}
	return State{}
}

// Run records, and connects again after every failure, until the context ends
// or the source gives io.EOF. A panic in the source is one more failure, and so
// is a silence of StallTimeout, except from a simulation or a replay. Run
// returns an error only for a replay that breaks off: it would only do so again.
func (s *Supervisor) Run(ctx context.Context) (err error) {
	defer func() { s.enter(State{Err: err}) }()
	var cause error
	attempt, pause := 0, firstRetry
	for ctx.Err() == nil {
		attempt++
		s.enter(State{Phase: Connecting, Attempt: attempt, Err: cause})
		var recording eeg.Recording
		if recording, cause = s.open(ctx); cause == nil {
			began := time.Now()
			if cause = s.record(ctx, recording); cause == nil || isReplay(recording.Device) {
				return cause
			}
			if attempt = 0; time.Since(began) >= healthyRun {
				pause = firstRetry
			}
		}
		if ctx.Err() != nil {
			break
		}
		// Jitter keeps the retries from falling into step with a device's own cycle.
		retryAt := time.Now().Add(pause - rand.N(pause/4))
		s.enter(State{Phase: Waiting, Attempt: attempt, RetryAt: retryAt, Err: cause})
		_ = SleepUntil(ctx, retryAt)
		pause = min(2*pause, longestRetry)
	}
	return nil
}

func isReplay(device eeg.Device) bool { return device.Kind == "replay" }

func (s *Supervisor) enter(state State) {
	s.state.Store(&state)
	if s.Changed != nil {
		s.Changed(state)
	}
}

func (s *Supervisor) open(ctx context.Context) (recording eeg.Recording, err error) {
	ctx, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	err = guard(func() (err error) {
		recording, err = s.Source.Open(ctx)
		return err
	})
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() != nil {
		return recording, fmt.Errorf("no connection within %v: %w", connectTimeout, err)
	}
	if err != nil {
		return recording, err
	}
	if err := recording.Validate(); err != nil {
		return recording, errors.Join(fmt.Errorf("the device cannot be recorded: %w", err), guard(s.Source.Close))
	}
	return recording, nil
}

// record runs one recording, closes the source, and gives what End was given.
func (s *Supervisor) record(ctx context.Context, recording eeg.Recording) error {
	s.Start(recording)
	s.enter(State{Phase: Recording})
	cause := s.pump(ctx, recording.Device)
	if errors.Is(cause, io.EOF) || ctx.Err() != nil {
		cause = nil
	}
	if drainer, ok := s.Source.(Drainer); ok {
		var rest []eeg.Packet
		_ = guard(func() error { rest = drainer.Drain(); return nil })
		for _, packet := range rest {
			s.Packet(packet)
		}
	}
	// End goes first: closing a dead link can take seconds, in which its scores would pass for live.
	s.End(cause)
	if err := guard(s.Source.Close); err != nil {
		slog.Debug("the source did not close cleanly", "error", err)
	}
	return cause
}

func (s *Supervisor) pump(ctx context.Context, device eeg.Device) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	var dog watchdog
	if !device.Simulated && !isReplay(device) {
		go dog.watch(ctx, cancel)
	}
	for ctx.Err() == nil {
		var packet eeg.Packet
		err := guard(func() (err error) {
			packet, err = s.Source.Read(ctx)
			return err
		})
		if err != nil && ctx.Err() == nil {
			return err
		}
		if err == nil {
			dog.handle(packet, s.Packet)
		}
	}
	return context.Cause(ctx)
}

// guard turns a panic into an error.
func guard(call func() error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			slog.Error("a device driver has a bug; please report it", "panic", fault, "stack", string(debug.Stack()))
			err = fmt.Errorf("the driver failed: %v", fault)
		}
	}()
	return call()
}
