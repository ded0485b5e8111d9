// Package lsltest runs the real liblsl, through the pylsl scripts in peers/.
// liblsl broadcasts, so a test must first enter a network namespace.
package lsltest

import (
	"bytes"
	"encoding/json"
	"os"
	"os/exec"
	"slices"
	"sync"
	"testing"
	"time"

	"skill/internal/lsl"
	"skill/internal/testkit"
	"skill/internal/testkit/netns"
)

// patience is only ever used up by a test that fails.
const patience = 90 * time.Second

// Host is where a peer runs. The zero Host is this one.
type Host struct{ prefix []string }

// Stream is one that liblsl is to send. See Value and MarkerEvery.
type Stream struct {
	lsl.Info
	// Text begins each marker of a stream without a rate.
	Text string
	// Chunked has only the first sample of each chunk stamped.
	Chunked    bool
	UnixStamps bool
	// LoseEvery leaves out the samples whose number is a multiple of it.
	LoseEvery int
}

// MarkerEvery is how many samples of the first stream lie between two markers.
const MarkerEvery = 64

// Value gives what a stream holds at a sample.
func Value(sample int64, channel int) float64 {
	return float64((7*sample+13*int64(channel))%101 - 50)
}

// Channels describes channels that share a unit and a type.
func Channels(unit, kind string, labels ...string) (channels []lsl.Channel) {
	for _, label := range labels {
		channels = append(channels, lsl.Channel{Label: label, Unit: unit, Type: kind})
	}
	return channels
}

// peer is a running script.
type peer struct {
	t      *testing.T
	output *os.File
	lines  *json.Decoder
	// Stop kills it, as a crash would. The end of the test does so too.
	Stop func()
}

func (h Host) start(t *testing.T, script, argument string) peer {
	t.Helper()
	netns.IP(t, "link", "show", "lo") // fails outside a namespace
	words := append(slices.Clone(h.prefix), testkit.PeerPython(t), testkit.RepoPath("peers", script), argument)
	command := exec.Command(words[0], words[1:]...)
	command.Env = append(os.Environ(), "HOME="+t.TempDir(), "OPENBLAS_NUM_THREADS=1") // no lsl_api.cfg of the user's
	var log bytes.Buffer
	output, input, err := os.Pipe()
	testkit.Check(t, err)
	defer input.Close()
	command.Stdout, command.Stderr = input, &log
	_, err = command.StdinPipe()
	testkit.Check(t, err)
	testkit.Check(t, command.Start())
	stop := sync.OnceFunc(func() {
		_ = command.Process.Kill()
		_ = command.Wait()
		output.Close()
	})
	t.Cleanup(func() {
		if stop(); t.Failed() {
			t.Logf("%s said:\n%s", script, &log)
		}
	})
	return peer{t, output, json.NewDecoder(output), stop}
}

func (p peer) read(into any) {
	p.t.Helper()
	testkit.Check(p.t, p.output.SetReadDeadline(time.Now().Add(patience)))
	testkit.Check(p.t, p.lines.Decode(into))
}

// Sender is a liblsl program that publishes.
type Sender struct {
	peer
	// Start is the time of sample 0.
	Start time.Time
}

// Send returns once the streams are published.
func (h Host) Send(t *testing.T, streams ...Stream) Sender {
	t.Helper()
	specs, err := json.Marshal(streams)
	testkit.Check(t, err)
	p := h.start(t, "lsl_outlet.py", string(specs))
	var ready struct{ UnixStart float64 }
	p.read(&ready)
	return Sender{p, time.UnixMicro(int64(ready.UnixStart * 1e6))}
}

// Reader is a liblsl program that reads one stream, and finds it again after a restart.
type Reader struct{ peer }

// Read starts a reader of the stream that matches a query. Call Subscribed next.
func (h Host) Read(t *testing.T, query string) Reader {
	t.Helper()
	return Reader{h.start(t, "lsl_inlet.py", query)}
}

// Subscribed waits for that, and gives the stream as liblsl sees it, and what liblsl would add to its stamps.
func (r Reader) Subscribed() (info lsl.Info, correction float64) {
	r.t.Helper()
	var seen struct {
		lsl.Info
		Correction float64
	}
	r.read(&seen)
	return seen.Info, seen.Correction
}

// Next waits for a sample. Its values are float64, string, or nil for NaN.
func (r Reader) Next() (stamp float64, values []any) {
	r.t.Helper()
	var sample struct {
		Stamp  float64
		Values []any
	}
	r.read(&sample)
	return sample.Stamp, sample.Values
}
