package sim

import (
	"context"
	"errors"
	"reflect"
	"testing"
	"testing/synctest"
	"time"

	"skill/internal/acquire"
)

func open(t *testing.T, source acquire.Source) time.Time {
	t.Helper()
	recording, err := source.Open(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return recording.Start
}

// readNext checks that the source gives the generator's next packet.
func readNext(t *testing.T, source acquire.Source, twin *Generator) {
	t.Helper()
	if packet, err := source.Read(t.Context()); err != nil || !reflect.DeepEqual(packet, twin.Next()) {
		t.Fatalf("at %v: got %v, %v", twin.Elapsed(), packet, err)
	}
}

func TestPacketsArriveWhenDueAndWakeOnceABlock(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source, twin := New(Options{Seed: 1}), NewGenerator(Options{Seed: 1})
		start, arrivals := open(t, source), map[time.Duration]bool{}
		for twin.Elapsed() < 30*time.Second {
			readNext(t, source, twin)
			if time.Since(start) != twin.Elapsed() {
				t.Fatalf("a packet due at %v came at %v", twin.Elapsed(), time.Since(start))
			}
			arrivals[time.Since(start)] = true
		}
		if most := 1 + 30*eegRate/eegBlockLen; len(arrivals) > most {
			t.Errorf("woke %d times, want at most %d", len(arrivals), most)
		}
	})
}

func TestASlowReaderCatchesUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source, twin := New(Options{}), NewGenerator(Options{})
		start := open(t, source)
		time.Sleep(2 * time.Second)
		for twin.Elapsed() < 3*time.Second {
			readNext(t, source, twin)
		}
		if late := time.Since(start) - twin.Elapsed(); late != 0 {
			t.Errorf("still %v late", late)
		}
	})
}

func TestACancelledReadLosesNothing(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source, twin := New(Options{}), NewGenerator(Options{})
		open(t, source)
		readNext(t, source, twin) // battery
		readNext(t, source, twin) // first state
		ctx, cancel := context.WithTimeout(t.Context(), tick/2)
		defer cancel()
		if _, err := source.Read(ctx); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatalf("got %v, want the context's error", err)
		}
		readNext(t, source, twin)
	})
}

func TestReopeningStartsANewRecording(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		source := New(Options{})
		for range 2 {
			if _, err := source.Read(t.Context()); err == nil {
				t.Fatal("read from a closed source")
			}
			if start := open(t, source); !start.Equal(time.Now()) {
				t.Errorf("starts at %v, want now", start)
			}
			for twin := NewGenerator(Options{}); twin.Elapsed() < time.Second; {
				readNext(t, source, twin)
			}
			if err := source.Close(); err != nil {
				t.Fatal(err)
			}
		}
	})
}
