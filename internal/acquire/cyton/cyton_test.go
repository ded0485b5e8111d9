package cyton

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.bug.st/serial"

	"skill/internal/acquire"
	"skill/internal/acquire/acquiretest"
	"skill/internal/acquire/cyton/cytontest"
	"skill/internal/acquire/openbci"
	"skill/internal/acquire/openbci/openbcitest"
	"skill/internal/acquire/timing"
	"skill/internal/eeg"
	"skill/internal/testkit"
	"skill/internal/testkit/apart"
)

const halfCount = 0.012 // µV

var fast = openbcitest.Converter{Speed: 4}

func wantNotFound(t *testing.T, err error, phrases ...string) {
	t.Helper()
	if testkit.WantError(t, err, phrases...); !errors.Is(err, acquire.ErrNotFound) {
		t.Errorf("%q would not be waited for", err)
	}
}

func awaitRest(t *testing.T, dongle *cytontest.Dongle) {
	t.Helper()
	openbcitest.Await(t, "the stream and the test current are off", func() (rests bool) {
		dongle.Board(func(b *openbcitest.Cyton) { rests = !b.Running() && !b.Driving() })
		return rests
	})
}

func TestConformance(t *testing.T) {
	t.Parallel()
	for name, daisy := range map[string]bool{"cyton": false, "daisy": true} {
		t.Run(name, func(t *testing.T) {
			if daisy && testing.Short() {
				t.Skip("streams in real time")
			}
			if !apart.Enter(t) {
				return
			}
			dongle := cytontest.Start(t, openbcitest.Cyton{Daisy: daisy})
			acquiretest.Run(t, acquiretest.Harness{
				Source: timing.NewSource(New(dongle.Port)),
				Want: func(stream eeg.Stream, channel int, sample int64) (float32, bool) {
					if daisy {
						return float32(openbcitest.OverRadio(channel, sample+1)), stream == eeg.EEG
					}
					return float32(openbcitest.Microvolts(channel, sample)), stream == eeg.EEG
				},
				Tolerance: halfCount,
				Garbage:   func() { dongle.Inject(openbcitest.Garbage(1, 500)) },
				Stall:     func() { dongle.Board((*openbcitest.Cyton).Stop) },
				Drop:      func() { dongle.Unplug(); dongle.Plug() },
			})
		})
	}
}

func TestEveryFirmwareIsTakenOverWhileItStreams(t *testing.T) {
	t.Parallel()
	for firmware, version := range map[int]string{1: "v1", 2: "v2.0.1", 3: "v3.1.2"} {
		for daisy, want := range map[bool]string{
			false: "Cyton " + version + " {[Fp1 Fp2 C3 C4 P7 P8 O1 O2] 250} 256",
			true:  "Cyton + Daisy " + version + " {[Fp1 Fp2 C3 C4 P7 P8 O1 O2 F7 F8 F3 F4 T7 T8 P3 P4] 125} 128",
		} {
			t.Run(fmt.Sprint(version, daisy), func(t *testing.T) {
				t.Parallel()
				dongle := cytontest.Start(t, openbcitest.Cyton{Converter: fast, Firmware: firmware, Daisy: daisy})
				dongle.Board((*openbcitest.Cyton).LeaveStreaming)
				d, received := openbcitest.Record(t, New(dongle.Port), 150)
				if got := fmt.Sprint(d.Device.Name, " ", d.Device.Firmware, " ", d.Streams[eeg.EEG], " ", d.BlindSpan); got != want {
					t.Errorf("described as %s, want %s", got, want)
				}
				signal := openbcitest.Microvolts
				if daisy {
					signal = openbcitest.OverRadio
				}
				received.Want(t, eeg.EEG, 150, halfCount, signal)
				awaitRest(t, dongle)
				dongle.Board(func(b *openbcitest.Cyton) {
					if firmware == 3 {
						testkit.WantText(t, b.Write("~~"), " 250Hz")
					}
				})
			})
		}
	}
}

func TestABoardInDigitalModeGivesMarkersAndNoMotion(t *testing.T) {
	t.Parallel()
	button := func(n int64) [3]uint16 { return [3]uint16{1: uint16(min(n/40, 1))} }
	dongle := cytontest.Start(t, openbcitest.Cyton{Converter: fast, Mode: "digital", Aux: button})
	d, received := openbcitest.Record(t, New(dongle.Port), 1000)
	if len(received.Markers) != 1 || received.Markers[0] != (eeg.Marker{Sample: 40, Text: "D17"}) || d.Streams[eeg.Accel].Present() {
		t.Errorf("markers %v, accelerometer %v", received.Markers, d.Streams[eeg.Accel])
	}
}

func TestABoardThatIsOffOrUnpluggedIsWaitedFor(t *testing.T) {
	t.Parallel()
	dongle := cytontest.Start(t, openbcitest.Cyton{Converter: fast})
	driver := New(dongle.Port)
	dongle.Power(false)
	_, err := driver.Connect(t.Context())
	wantNotFound(t, err, "switch the Cyton to PC", "radio channel")

	dongle.Unplug()
	_, err = driver.Connect(t.Context())
	wantNotFound(t, err, "plug in the dongle")

	dongle.Plug()
	dongle.Power(true)
	_, received := openbcitest.Record(t, driver, 50)
	received.Want(t, eeg.Accel, 1, 1e-6, openbcitest.Accel)
}

func TestALostResetIsSentAgain(t *testing.T) {
	if t.Parallel(); testing.Short() {
		t.Skip("waits 3 s for a reply")
	}
	dongle := cytontest.Start(t, openbcitest.Cyton{})
	dongle.Board((*openbcitest.Cyton).LeaveStreaming)
	dongle.LoseCommands(2)
	_, received := openbcitest.Record(t, New(dongle.Port), 10)
	received.Want(t, eeg.EEG, 10, halfCount, openbcitest.Microvolts)
}

func TestAWrongPortIsNamedAndLeftAlone(t *testing.T) {
	file := filepath.Join(t.TempDir(), "notes")
	testkit.Check(t, os.WriteFile(file, nil, 0o600))
	for port, phrase := range map[string]string{"": "no serial port is named", file: "as a serial port"} {
		_, err := New(port).Connect(t.Context())
		testkit.WantError(t, err, phrase, "skill devices")
	}
	if text, _ := os.ReadFile(file); len(text) > 0 {
		t.Errorf("wrote %q to a file", text)
	}
}

// babbler is a port that sends bytes without end, and notes when it is written to.
type babbler struct {
	serial.Port
	closed chan struct{}
	writes []time.Time
}

func (b *babbler) Read(p []byte) (int, error) {
	select {
	case <-b.closed:
		return 0, os.ErrClosed
	case <-time.After(10 * time.Millisecond):
		return copy(p, strings.Repeat("\xa0$$ ", 100)), nil
	}
}

func (b *babbler) Write(p []byte) (int, error) {
	for range p {
		b.writes = append(b.writes, time.Now())
	}
	return len(p), nil
}

func (b *babbler) Close() error { close(b.closed); return nil }

func TestAnotherDeviceIsGivenUpOn(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		port := &babbler{closed: make(chan struct{})}
		s := &session{name: "COM3", port: port, inbox: openbci.NewInbox(port)}
		defer s.close()
		wantNotFound(t, s.prepare(t.Context()), "COM3", "no reply", "GPIO_6")
		if len(s.text) > 2*longestReply {
			t.Errorf("kept %d bytes", len(s.text))
		}
		if gap := port.writes[1].Sub(port.writes[0]); gap <= 10*time.Millisecond {
			t.Errorf("characters were %v apart, too close for firmware 1", gap)
		}
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		if err := s.prepare(ctx); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("an ended context gave %v", err)
		}
	})
}
