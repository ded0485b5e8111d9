package acquire

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"skill/internal/eeg"
)

var signal = eeg.Block{Samples: [][]float32{{1}}}

// fake is a source whose calls a test supplies, under a Supervisor that notes what happens.
type fake struct {
	Supervisor
	device eeg.Device
	open   func(ctx context.Context) error
	read   func(ctx context.Context) (eeg.Packet, error)
	rest   []eeg.Packet

	opens           []time.Time
	closes, packets int
	causes          []error
}

func newFake(read func(ctx context.Context) (eeg.Packet, error)) *fake {
	f := &fake{read: read, open: func(context.Context) error { return nil }}
	f.Source, f.Start, f.Packet = f, func(eeg.Recording) {}, func(eeg.Packet) { f.packets++ }
	f.End = func(cause error) { f.causes = append(f.causes, cause) }
	return f
}

func (f *fake) Open(ctx context.Context) (eeg.Recording, error) {
	f.opens = append(f.opens, time.Now())
	return eeg.Recording{Device: f.device, Streams: [eeg.StreamCount]eeg.Layout{{Channels: []string{"Cz"}, Rate: 256}}}, f.open(ctx)
}
func (f *fake) Read(ctx context.Context) (eeg.Packet, error) { return f.read(ctx) }
func (f *fake) Drain() []eeg.Packet                          { return f.rest }
func (f *fake) Close() error                                 { f.closes++; return nil }

func (f *fake) runFor(t *testing.T, length time.Duration) error {
	ctx, cancel := context.WithTimeout(t.Context(), length)
	defer cancel()
	return f.Run(ctx)
}

func every(period time.Duration, packet eeg.Packet, err error) func(context.Context) (eeg.Packet, error) {
	return func(ctx context.Context) (eeg.Packet, error) {
		if err := SleepUntil(ctx, time.Now().Add(period)); err != nil {
			return nil, err
		}
		return packet, err
	}
}

func TestAnAbsentDeviceIsTriedForEverAndOften(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFake(nil)
		f.open = func(context.Context) error { return ErrNotFound }
		var waiting State
		f.Changed = func(state State) {
			if state.Phase == Waiting {
				waiting = state
			} else if state.Phase == Connecting && state.Attempt > 1 && (!waiting.RetryAt.Equal(time.Now()) || state.Attempt != waiting.Attempt+1) {
				t.Fatalf("%+v at %v, after %+v", state, time.Now(), waiting)
			}
		}
		if err := f.runFor(t, time.Hour); err != nil || !errors.Is(waiting.Err, ErrNotFound) || f.State().Phase != Stopped || f.closes > 0 {
			t.Errorf("%v, %+v, %d closes", err, waiting, f.closes)
		}
		pauses := map[time.Duration]bool{}
		for i := 5; i < len(f.opens); i++ {
			pause := f.opens[i].Sub(f.opens[i-1])
			if pauses[pause] = true; pause > 5*time.Second || pause < 3*time.Second {
				t.Fatalf("pause %d is %v", i, pause)
			}
		}
		if len(pauses) < 700 {
			t.Errorf("only %d different pauses", len(pauses))
		}
	})
}

func TestOnlyAHealthyRunResetsTheBackOff(t *testing.T) {
	for run, isReset := range map[time.Duration]bool{time.Second: false, time.Minute: true} {
		synctest.Test(t, func(t *testing.T) {
			f := newFake(every(run, nil, errors.New("lost")))
			f.device.Simulated = true
			_ = f.runFor(t, 20*time.Minute)
			if pause := f.opens[10].Sub(f.opens[9]) - run; (pause <= firstRetry) != isReset || f.closes != len(f.causes) {
				t.Errorf("after runs of %v: a pause of %v, %d closes, %d ends", run, pause, f.closes, len(f.causes))
			}
		})
	}
}

func TestAConnectionThatHangsIsGivenUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFake(nil)
		f.open = func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }
		time.AfterFunc(40*time.Second, func() {
			if state := f.State(); state.Phase != Connecting || state.Attempt != 2 || !strings.Contains(state.Err.Error(), "no connection within 30s") {
				t.Errorf("%+v", state)
			}
		})
		_ = f.runFor(t, time.Minute)
	})
}

func TestOnlyEEGIsASignOfLife(t *testing.T) {
	for _, test := range []struct {
		device eeg.Device
		read   func(context.Context) (eeg.Packet, error)
		stalls bool
	}{
		{eeg.Device{}, every(5*time.Second, signal, nil), false},
		{eeg.Device{}, every(time.Hour, signal, nil), true},
		{eeg.Device{}, every(time.Second, eeg.Telemetry{}, nil), true},
		{eeg.Device{}, every(time.Second, eeg.Block{Stream: eeg.PPG, Samples: signal.Samples}, nil), true},
		{eeg.Device{Kind: "replay"}, every(time.Hour, signal, nil), false},
		{eeg.Device{Simulated: true}, every(time.Hour, signal, nil), false},
	} {
		synctest.Test(t, func(t *testing.T) {
			f := newFake(test.read)
			f.device = test.device
			_ = f.runFor(t, StallTimeout+2*time.Second)
			if errors.Is(f.causes[0], ErrStalled) != test.stalls || (len(f.opens) == 2) != test.stalls {
				t.Errorf("%+v: %v after %d opens", test, f.causes, len(f.opens))
			}
		})
	}
}

func TestASlowHandlerIsNoStall(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFake(every(time.Millisecond, signal, nil))
		f.Packet = func(eeg.Packet) { time.Sleep(3 * StallTimeout) }
		if _ = f.runFor(t, time.Minute); len(f.opens) != 1 {
			t.Error(f.causes)
		}
	})
}

func TestTheEndOfASourceOrABrokenReplayEndsTheRun(t *testing.T) {
	broken := errors.New("cut short")
	for ending, want := range map[error]error{io.EOF: nil, broken: broken} {
		synctest.Test(t, func(t *testing.T) {
			f := newFake(every(time.Second, nil, ending))
			if f.rest = []eeg.Packet{signal}; want != nil {
				f.device.Kind = "replay"
			}
			if err := f.runFor(t, time.Hour); !errors.Is(err, want) || len(f.opens) != 1 || f.closes != 1 || f.packets != 1 || !errors.Is(f.causes[0], want) {
				t.Errorf("%v: %v, %d opens, %d closes, %d packets, %v", ending, err, len(f.opens), f.closes, f.packets, f.causes)
			}
		})
	}
}

func TestAPanicEndsOnlyTheConnection(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		f := newFake(func(context.Context) (eeg.Packet, error) { panic("in Read") })
		f.open = func(context.Context) error {
			if len(f.opens) == 1 {
				panic("in Open")
			}
			return nil
		}
		if _ = f.runFor(t, time.Second); len(f.opens) != 2 || f.closes != 1 || !strings.Contains(f.causes[0].Error(), "in Read") {
			t.Errorf("%d opens, %d closes, %v", len(f.opens), f.closes, f.causes)
		}
	})
}
