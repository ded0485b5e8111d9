package openbci_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os/exec"
	"strings"
	"testing"

	"skill/internal/acquire"
	"skill/internal/acquire/cyton"
	"skill/internal/acquire/cyton/cytontest"
	"skill/internal/acquire/galea"
	"skill/internal/acquire/galea/galeatest"
	"skill/internal/acquire/openbci/openbcitest"
	"skill/internal/acquire/wifi"
	"skill/internal/acquire/wifi/wifitest"
	"skill/internal/eeg"
	"skill/internal/testkit"
	"skill/internal/testkit/netns"
)

// peerSamples takes every counter past its wrap.
const peerSamples = 600

// peerStreams is what peers/brainflow_read.py prints.
type peerStreams struct {
	Names                 string
	ExG, Accel, Gyro, PPG [][]float64
	Battery               []float64
}

// BrainFlow knows only the devices' own ports, which are free in a namespace.
const loopback = "127.0.0.1"

func overRadio(daisy bool) func(*testing.T) (string, acquire.Driver) {
	return func(t *testing.T) (string, acquire.Driver) {
		dongle := cytontest.Start(t, openbcitest.Cyton{Converter: openbcitest.Converter{Speed: 4}, Daisy: daisy})
		return dongle.Port, cyton.New(dongle.Port)
	}
}

func overShield(board wifitest.Board) func(*testing.T) (string, acquire.Driver) {
	return func(t *testing.T) (string, acquire.Driver) {
		wifitest.Start(t, wifitest.Options{Board: board, Address: loopback + ":80"})
		return loopback, wifi.New(loopback)
	}
}

func TestBrainFlowReadsWhatOurDriversRead(t *testing.T) {
	if testing.Short() {
		t.Skip("runs Python for some seconds")
	}
	python := testkit.PeerPython(t)
	every := func(period int64) func(int64) int64 { return func(sample int64) int64 { return sample * period } }
	for name, board := range map[string]struct {
		start func(*testing.T) (address string, driver acquire.Driver)
		// auxColumn gives BrainFlow's sample for one of our motion or PPG.
		auxColumn func(sample int64) int64
	}{
		"CYTON_BOARD":            {overRadio(false), every(10)},
		"CYTON_DAISY_BOARD":      {overRadio(true), every(5)},
		"CYTON_WIFI_BOARD":       {overShield(new(openbcitest.Cyton)), every(10)},
		"CYTON_DAISY_WIFI_BOARD": {overShield(&openbcitest.Cyton{Daisy: true}), every(10)},
		"GANGLION_WIFI_BOARD":    {overShield(new(wifitest.Ganglion)), every(20)},
		"GALEA_BOARD": {func(t *testing.T) (string, acquire.Driver) {
			galeatest.Start(t, galeatest.Options{Address: loopback + ":2390", Speed: 4})
			return loopback, galea.New(loopback)
		}, func(sample int64) int64 { return 5*sample/256*52 + 5*sample%256/5 }}, // it has 52 in each turn of the counter
	} {
		t.Run(name, func(t *testing.T) {
			if t.Parallel(); !netns.Enter(t) {
				return
			}
			address, driver := board.start(t)
			description, ours := openbcitest.Record(t, driver, peerSamples)

			peer := exec.CommandContext(t.Context(), python, testkit.RepoPath("peers", "brainflow_read.py"), name, address, fmt.Sprint(peerSamples))
			peer.Stderr = t.Output()
			output, err := peer.Output()
			testkit.Check(t, err)
			var theirs peerStreams
			testkit.Check(t, json.Unmarshal(output, &theirs))

			wantSame(t, ours, eeg.EEG, theirs.ExG, every(1))
			for stream, channels := range map[eeg.Stream][][]float64{eeg.Accel: theirs.Accel, eeg.Gyro: theirs.Gyro, eeg.PPG: theirs.PPG} {
				if len(channels) > 0 || description.Streams[stream].Present() {
					wantSame(t, ours, stream, channels, board.auxColumn)
				}
			}
			if len(theirs.Battery) > 0 && ours.Telemetry[0].BatteryPercent != theirs.Battery[0] {
				t.Errorf("the battery is at %v, and BrainFlow says %v", ours.Telemetry[0], theirs.Battery[0])
			}
			positions, _, _ := strings.Cut(theirs.Names, ",X1") // its name for a channel without a position
			testkit.WantText(t, strings.Join(description.Streams[eeg.EEG].Channels, ","), positions)
		})
	}
}

// wantSame allows the rounding of float32, which is a small part of one count.
func wantSame(t *testing.T, ours *openbcitest.Received, stream eeg.Stream, theirs [][]float64, column func(int64) int64) {
	t.Helper()
	compared, worst := 0, 0.0
	for _, sample := range ours.Indices(stream) {
		values := ours.Samples[stream][sample]
		if len(values) != len(theirs) {
			t.Fatalf("%d channels of %s, and BrainFlow has %d", len(values), stream, len(theirs))
		}
		if column(sample) >= int64(len(theirs[0])) {
			break
		}
		for channel, got := range values {
			want := theirs[channel][column(sample)]
			if worst = max(worst, math.Abs(float64(got)-want)); !(math.Abs(float64(got)-want) <= 1e-7*math.Abs(want)) {
				t.Fatalf("%s sample %d of channel %d is %v, and BrainFlow has %v", stream, sample, channel, got, want)
			}
		}
		compared++
	}
	if least := peerSamples / 21; compared < least || stream == eeg.EEG && compared < peerSamples-1 {
		t.Fatalf("only %d samples of %s could be compared", compared, stream)
	}
	t.Logf("%s: %d samples of %d channels differ by at most %.1g", stream, compared, len(theirs), worst)
}
