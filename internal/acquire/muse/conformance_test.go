package muse_test

import (
	"bytes"
	"math/rand/v2"
	"os"
	"os/exec"
	"sync"
	"testing"
	"time"

	"skill/internal/acquire/acquiretest"
	"skill/internal/acquire/ble/bletest"
	"skill/internal/acquire/muse"
	"skill/internal/acquire/muse/musetest"
	"skill/internal/acquire/timing"
	"skill/internal/eeg"
	"skill/internal/testkit"
)

// The suite mostly waits, and counts the goroutines of its process. So the models run at once, in a process each.
func TestConformanceOverBlueZ(t *testing.T) {
	const variable = "SKILL_TEST_MUSE"
	if name := os.Getenv(variable); name != "" || testing.Short() {
		conform(t, models[name])
		return
	}
	waits := map[string]func(*testing.T){}
	for name := range models {
		var output bytes.Buffer
		child := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
		child.Env, child.Stdout, child.Stderr = append(os.Environ(), variable+"="+name), &output, &output
		testkit.Check(t, child.Start())
		waits[name] = func(t *testing.T) {
			if err := child.Wait(); err == nil && bytes.Contains(output.Bytes(), []byte("--- SKIP")) {
				t.Skip(&output)
			} else if err != nil || !bytes.Contains(output.Bytes(), []byte("--- PASS")) {
				t.Errorf("%v\n%s", err, &output)
			}
		}
	}
	for name, wait := range waits {
		t.Run(name, wait)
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
