package ganglion_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/acquiretest"
	"skill/internal/acquire/ble/bletest"
	"skill/internal/acquire/ganglion"
	"skill/internal/acquire/ganglion/gangliontest"
	"skill/internal/acquire/timing"
	"skill/internal/eeg"
	"skill/internal/testkit"
	"skill/internal/testkit/apart"
)

// tolerance, in µV, allows for the sign's place in each field, which over a cycle of firmware 2 can cost 200 counts.
const tolerance = 0.38

var firmwares = []string{"2.0.1", "3.0.2"}

type rig struct {
	*gangliontest.Board
	link acquire.Link
	got  bletest.Ledger
}

func connect(t *testing.T, options gangliontest.Options) *rig {
	t.Helper()
	r := &rig{Board: gangliontest.New(options)}
	var err error
	r.link, err = ganglion.New(bletest.Memory(r.Peripheral), "").Connect(t.Context())
	testkit.Check(t, err)
	t.Cleanup(func() { r.link.Close() })
	return r
}

func (r *rig) run(t *testing.T, length time.Duration) {
	t.Helper()
	testkit.Check(t, r.got.Receive(r.link, length))
}

// wantTrue checks each EEG value from a sample on, where the driver's count is behind by that much, and counts the samples.
func (r *rig) wantTrue(t *testing.T, from, behind int64) (count int) {
	t.Helper()
	_, end := r.got.Span(eeg.EEG)
	for i := 4 * from; i < 4*end; i++ {
		sample, channel := i/4, int(i%4)
		if got := r.got.At(eeg.EEG, channel, sample); !eeg.IsLost(got) {
			if want := gangliontest.Resting(eeg.EEG, channel, sample+behind); math.Abs(float64(got-want)) > tolerance {
				t.Fatalf("sample %d of channel %d is %g; want %g", sample, channel, got, want)
			}
			count++
		}
	}
	return count / 4
}

func eachFirmware(t *testing.T, test func(*testing.T, string)) {
	for _, firmware := range firmwares {
		t.Run(firmware, func(t *testing.T) { synctest.Test(t, func(t *testing.T) { test(t, firmware) }) })
	}
}

func TestBothFirmwaresStreamInBothWidths(t *testing.T) {
	eachFirmware(t, func(t *testing.T, firmware string) {
		for _, wide := range []bool{false, true} {
			r := connect(t, gangliontest.Options{Firmware: firmware, NoAccel: wide})
			r.run(t, 5*1005*time.Millisecond-time.Millisecond)
			samples, accels := 5*201, 50
			if firmware[0] == '3' {
				samples, accels = 4*200, 40
			}
			if wide {
				accels = 0
			}
			if got := r.wantTrue(t, 0, 0); got != samples || r.got.Count(eeg.Accel) != 3*accels {
				t.Errorf("%d samples and %d accelerations; want %d and %d", got, r.got.Count(eeg.Accel)/3, samples, accels)
			}
			for axis := 0; axis < 3 && !wide; axis++ {
				if got, want := r.got.At(eeg.Accel, axis, 49), gangliontest.Resting(eeg.Accel, axis, 49); !(math.Abs(float64(got-want)) < 1e-6) {
					t.Errorf("axis %d is %g; want %g", axis, got, want)
				}
			}
			if d := r.link.Describe().Device; d.Kind != "ganglion" || d.Name != r.Name || d.Firmware != firmware || d.Hardware != "1.0.1" {
				t.Errorf("device %+v", d)
			}
		}
	})
}

func TestLossAndReorderingNeverGiveAWrongValue(t *testing.T) {
	eachFirmware(t, func(t *testing.T, firmware string) {
		r := connect(t, gangliontest.Options{Firmware: firmware, Radio: bletest.Radio{Loss: 0.01, Reorder: 0.005, Seed: 1}})
		r.run(t, 100*time.Second)
		share := float64(r.wantTrue(t, 0, 0)) / (100 * 200)
		t.Logf("%.0f%% of the samples are left", 100*share)
		if want := map[byte]float64{'2': 0.4, '3': 0.97}[firmware[0]]; share < want || r.got.Repeats > 0 {
			t.Errorf("want %g of them, with no repeats", want)
		}
	})
}

// A loss of whole cycles leaves the ids unbroken, and is the hardest for firmware 2.
func TestAStallOfAnyLengthNeverGivesAWrongValue(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for stall := 850 * time.Millisecond; stall < 1150*time.Millisecond; stall += 5 * time.Millisecond {
			r := connect(t, gangliontest.Options{Firmware: "2.0.1"})
			r.run(t, 1302*time.Millisecond)
			r.wantTrue(t, 0, 0)
			r.Stall(stall)
			r.got = bletest.Ledger{}
			r.run(t, 3*time.Second)
			// The count may now be a cycle behind, which is what BlindSpan tells the caller.
			_, end := r.got.Span(eeg.EEG)
			if behind := (861 - end + 100) / 201 * 201; r.wantTrue(t, 0, behind) < 200 {
				t.Errorf("it does not recover from a stall of %v", stall)
			}
			r.link.Close()
		}
	})
}

func garble(board *gangliontest.Board, random *rand.ChaCha8) {
	for _, length := range []int{0, 1, 19, 20, 7, 20} {
		value := make([]byte, length)
		_, _ = random.Read(value)
		board.Inject(gangliontest.Data, value)
	}
}

func TestAPacketFarFromItsPlaceIsIgnored(t *testing.T) {
	eachFirmware(t, func(t *testing.T, firmware string) {
		r := connect(t, gangliontest.Options{Firmware: firmware})
		r.run(t, 1502*time.Millisecond)
		for _, id := range []byte{0, 20, 190, 255} {
			r.Inject(gangliontest.Data, append([]byte{id}, make([]byte, 19)...))
		}
		r.run(t, time.Second)
		if count := r.wantTrue(t, 201, 0); count < 298 {
			t.Errorf("%d samples are left of 300", count)
		}
	})
}

func TestAnUnknownFirmwareIsRefused(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		silent := gangliontest.New(gangliontest.Options{})
		silent.Characteristics = silent.Characteristics[:3]
		for phrase, board := range map[string]*gangliontest.Board{
			`"1.1.2"`: gangliontest.New(gangliontest.Options{Firmware: "1.1.2"}),
			`"30.0"`:  gangliontest.New(gangliontest.Options{Firmware: "30.0\x00"}),
			"version": silent,
		} {
			_, err := ganglion.New(bletest.Memory(board.Peripheral), "").Connect(t.Context())
			if testkit.WantError(t, err, phrase, "install firmware 3"); board.Connected() {
				t.Error("it is still connected")
			}
		}
	})
}

func TestImpedance(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		measure := func(radio bletest.Radio) ([]float64, error) {
			board := gangliontest.New(gangliontest.Options{Kilohms: [5]int{12, 0, 7, 1500, 3}, Radio: radio})
			ohms, err := ganglion.New(bletest.Memory(board.Peripheral), "").(acquire.ImpedanceMeter).MeasureImpedance(t.Context())
			if board.Testing() || board.Connected() {
				t.Error("the test goes on")
			}
			return ohms, err
		}
		ohms, err := measure(bletest.Radio{Loss: 0.3})
		if want := []float64{12e3, math.NaN(), 7e3, 1.5e6}; slices.Compare(ohms, want) != 0 {
			t.Errorf("got %v, %v; want %v", ohms, err, want)
		}
		_, err = measure(bletest.Radio{Loss: 1})
		testkit.WantError(t, err, "measuring the electrodes of Ganglion-3c4d")
	})
}

func TestConformanceOverBlueZ(t *testing.T) {
	t.Parallel()
	for _, firmware := range firmwares {
		t.Run(fmt.Sprint("firmware ", firmware), func(t *testing.T) {
			if testing.Short() && firmware[0] == '3' {
				t.Skip("takes seconds")
			}
			if !apart.Enter(t) {
				return
			}
			board := gangliontest.New(gangliontest.Options{Firmware: firmware})
			skipped := map[byte]int64{'3': 201}[firmware[0]]
			acquiretest.Run(t, acquiretest.Harness{
				Source: timing.NewSource(ganglion.New(bletest.StartBlueZ(t, board.Peripheral).Adapter(), "3C4D")),
				Want: func(stream eeg.Stream, channel int, sample int64) (float32, bool) {
					return gangliontest.Resting(stream, channel, sample+skipped), true
				},
				Tolerance: tolerance,
				Garbage:   func() { garble(board, rand.NewChaCha8([32]byte{})) },
				Stall:     func() { board.Stall(time.Hour) },
				Drop:      board.Drop,
			})
		})
	}
}
