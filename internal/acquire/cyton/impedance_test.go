package cyton

import (
	"context"
	"errors"
	"math"
	"testing"

	"skill/internal/acquire"
	"skill/internal/acquire/cyton/cytontest"
	"skill/internal/acquire/openbci"
	"skill/internal/acquire/openbci/openbcitest"
	"skill/internal/eeg"
	"skill/internal/testkit"
)

func TestImpedanceOfEachElectrode(t *testing.T) {
	t.Parallel()
	const open = 1e9 // drives the channel to its rail
	ohms := []float64{0, 5e3, 20e3, 100e3, 750e3, 5e6, open, 10e3, 1e3, 2e3, 3e3, 40e3, open, 60e3, 7e5, 8e3}
	for name, board := range map[string]openbcitest.Cyton{
		"cyton":      {Ohms: ohms[:8]},
		"daisy":      {Ohms: ohms, Daisy: true, Firmware: 2},
		"firmware 1": {Ohms: ohms[:8], Firmware: 1},
	} {
		t.Run(name, func(t *testing.T) {
			if t.Parallel(); board.Firmware == 1 && testing.Short() {
				t.Skip("firmware 1 takes its commands slowly")
			}
			board.Speed = 10
			dongle := cytontest.Start(t, board)
			got, err := acquire.ImpedanceMeter(New(dongle.Port)).MeasureImpedance(t.Context())
			testkit.Check(t, err)
			if len(got) != len(board.Ohms) {
				t.Fatalf("got %v", got)
			}
			for channel, want := range board.Ohms {
				if math.IsNaN(got[channel]) != (want == open) || math.Abs(got[channel]-want) > 200+0.002*want {
					t.Errorf("channel %d has %v Ω, want %v", channel, got[channel], want)
				}
			}
			awaitRest(t, dongle)
		})
	}
}

func TestACancelledMeasurementLeavesNoCurrentOn(t *testing.T) {
	t.Parallel()
	dongle := cytontest.Start(t, openbcitest.Cyton{})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ended := make(chan error, 1)
	go func() {
		_, err := New(dongle.Port).MeasureImpedance(ctx)
		ended <- err
	}()
	openbcitest.Await(t, "the current is on", func() (on bool) {
		dongle.Board(func(b *openbcitest.Cyton) { on = b.Driving() && b.Running() })
		return on
	})
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("ended with %v", err)
	}
	awaitRest(t, dongle)
}

func TestImpedanceIgnoresHumAndSomeLoss(t *testing.T) {
	samples := make([]float32, 128)
	for i := range samples {
		// 100 µV RMS is 23570 Ω at 6 nA, of which 2200 are the board's.
		phase := 2 * math.Pi * float64(i) / 250
		samples[i] = float32(90000 + 100*math.Sqrt2*math.Sin(31.25*phase) + 200*math.Sin(50*phase))
	}
	if got := impedance(samples, openbci.Cyton); math.Abs(got-21370) > 50 {
		t.Errorf("%v Ω, want 21370", got)
	}
	samples[20], samples[70] = eeg.Lost, eeg.Lost
	if got := impedance(samples, openbci.Cyton); !(math.Abs(got-21370) < 2000) {
		t.Errorf("%v Ω with two samples lost, want about 21370", got)
	}
	for i := range 40 {
		samples[i] = eeg.Lost
	}
	if got := impedance(samples, openbci.Cyton); !math.IsNaN(got) {
		t.Errorf("%v Ω with a third lost, want none", got)
	}
}
