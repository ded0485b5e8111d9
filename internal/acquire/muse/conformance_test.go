package muse_test

import (
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"skill/internal/acquire/acquiretest"
	"skill/internal/acquire/ble/bletest"
	"skill/internal/acquire/muse"
	"skill/internal/acquire/muse/musetest"
	"skill/internal/acquire/timing"
	"skill/internal/eeg"
	"skill/internal/testkit/apart"
)

func TestConformanceOverBlueZ(t *testing.T) {
	t.Parallel()
	for name, model := range models {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && model != (musetest.Options{}).Model {
				t.Skip("streams in real time")
			}
			if apart.Enter(t) {
				conform(t, model)
			}
		})
	}
}

func conform(t *testing.T, model musetest.Model) {
	type key struct {
		connection int
		stream     eeg.Stream
	}
	var origins sync.Map // the first sample of each, in the headset's own count
	var headset *musetest.Headset
	headset = musetest.New(musetest.Options{Model: model, Signal: func(stream eeg.Stream, channel int, sample int64) float32 {
		origin, _ := origins.LoadOrStore(key{headset.Connections(), stream}, sample)
		return musetest.Resting(stream, channel, sample-origin.(int64))
	}})
	acquiretest.Run(t, acquiretest.Harness{
		Source: timing.NewSource(muse.New(bletest.StartBlueZ(t, headset.Peripheral).Adapter(), "1A2B")),
		Want: func(stream eeg.Stream, channel int, sample int64) (float32, bool) {
			return musetest.Resting(stream, channel, sample), true
		},
		Tolerance: 0.51, // half a count of PPG
		Garbage:   func() { garble(headset, rand.NewChaCha8([32]byte{})) },
		Stall:     func() { headset.Stall(time.Hour) },
		Drop:      headset.Drop,
	})
}
