package e2e

import (
	"context"
	"log/slog"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/ble/bletest"
	"skill/internal/acquire/muse"
	"skill/internal/acquire/muse/musetest"
	"skill/internal/acquire/timing"
	"skill/internal/eeg"
	"skill/internal/ingest"
	"skill/internal/pipeline"
	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/apart"
	"skill/internal/testkit/archivekit"
	"skill/internal/zuna"
)

// hardNight is a Muse on a bad radio, recorded in fake time by the parts that the daemon uses.
type hardNight struct {
	t       *testing.T
	dir     string
	archive *storage.Archive
	headset *musetest.Headset
	acquire.Supervisor
	// unstored has a bit for each channel of each sample that reached the host, until it is found in the archive.
	unstored [eeg.StreamCount][]uint8

	longestReturn time.Duration
	heaps         []uint64
	goroutines    []int
}

func TestAHardNightIsStoredWholeAndOnTime(t *testing.T) {
	if !apart.Enter(t) {
		return
	}
	length, rounds := 8*time.Hour, 20
	if testing.Short() {
		length, rounds = 8*time.Minute, 4
	}
	encoder, err := zuna.Default()
	testkit.Check(t, err)
	synctest.Test(t, func(t *testing.T) {
		time.Sleep(24*time.Hour - length/4) // fake time begins at midnight, and the night is to cross one
		n := newHardNight(t, length, encoder)
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		done := make(chan error, 1)
		go func() { done <- n.Run(ctx) }()

		random, began := rand.New(rand.NewPCG(1, 0)), time.Now()
		longStalls := 0
		for round := range rounds {
			span := length / time.Duration(rounds)
			time.Sleep(span/4 + time.Duration(random.Int64N(int64(span/8))))
			n.headset.Stall(time.Duration(1+round%4) * time.Second) // the link lives through these
			time.Sleep(span / 8)
			n.disconnect(time.Duration(round%4) * span / 40)
			if round%4 == 1 {
				time.Sleep(span / 8)
				n.stallForGood()
				longStalls++
			}
			time.Sleep(time.Until(began.Add(time.Duration(round+1) * span)))
			n.weigh()
		}
		n.headset.Stall(time.Hour) // so that nothing is in the air
		time.Sleep(2 * time.Second)
		stop()
		testkit.Check(t, <-done)

		if got, want := len(n.archive.Recordings()), 1+rounds+longStalls; got != want {
			t.Fatalf("%d recordings, want %d", got, want)
		}
		n.audit()
		n.wantFlat()
	})
}

func newHardNight(t *testing.T, length time.Duration, encoder *zuna.Model) *hardNight {
	n := &hardNight{t: t, dir: t.TempDir()}
	n.archive = archivekit.Open(t, n.dir)
	for stream, rate := range []float64{256, 64, 52, 52} {
		n.unstored[stream] = make([]uint8, int(1.01*rate*length.Seconds()))
	}
	n.headset = musetest.New(musetest.Options{
		ClockRate: 256.02, FirstCounter: 65300,
		Radio: bletest.Radio{Loss: 0.02, Reorder: 0.02, Latency: 3 * time.Millisecond, Jitter: 30 * time.Millisecond, Seed: 1},
		Delivered: func(stream eeg.Stream, channel int, first int64, values []float32) {
			for i := range values {
				n.unstored[stream][first+int64(i)] |= 1 << channel
			}
		},
	})
	ingester := &ingest.Ingester{
		Archive: n.archive, Pipeline: pipeline.Config{Encoder: encoder}, KeepRaw: true,
		Stored: func(storage.Span) {}, Log: slog.New(slog.DiscardHandler),
	}
	var live *ingest.Live
	report := func(err error) {
		if err != nil {
			t.Error(err)
		}
	}
	n.Source = timing.NewSource(muse.New(bletest.Memory(n.headset.Peripheral), ""))
	n.Start = func(recording eeg.Recording) {
		live = ingester.Record(recording, pipeline.Handlers{Epoch: func(eeg.Epoch) {}, Gap: func(eeg.Gap) {}})
	}
	n.Packet = func(packet eeg.Packet) { report(live.Push(packet)) }
	n.End = func(error) {
		var backlog ingest.Backlog
		live.Close(&backlog)
		report(backlog.Close())
	}
	return n
}

func (n *hardNight) disconnect(absence time.Duration) {
	n.headset.SetPower(false)
	time.Sleep(absence)
	n.headset.SetPower(true)
	n.awaitNextRecording()
}

func (n *hardNight) stallForGood() {
	n.headset.Stall(24 * time.Hour)
	n.awaitNextRecording()
}

func (n *hardNight) awaitNextRecording() {
	connections, since := n.headset.Connections(), time.Now()
	for n.headset.Connections() == connections || n.State().Phase != acquire.Recording {
		if time.Sleep(100 * time.Millisecond); time.Since(since) > 15*time.Second {
			n.t.Fatalf("no new recording after 15 s: %+v", n.State())
		}
	}
	n.longestReturn = max(n.longestReturn, time.Since(since))
}

func (n *hardNight) weigh() {
	synctest.Wait()
	runtime.GC()
	runtime.GC() // the first only ages what sync.Pools hold
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	n.heaps, n.goroutines = append(n.heaps, memory.HeapAlloc), append(n.goroutines, runtime.NumGoroutine())
}

func (n *hardNight) wantFlat() {
	growth := int64(slices.Max(n.heaps)) - int64(n.heaps[0])
	n.t.Logf("heap growth %d kB; goroutines %d-%d; longest return %v", growth>>10, slices.Min(n.goroutines), slices.Max(n.goroutines), n.longestReturn)
	if growth > 1<<20 || slices.Max(n.goroutines) > n.goroutines[0] {
		n.t.Errorf("heap %v, goroutines %v", n.heaps, n.goroutines)
	}
}
