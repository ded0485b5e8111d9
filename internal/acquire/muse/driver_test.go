package muse_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/ble"
	"skill/internal/acquire/ble/bletest"
	"skill/internal/acquire/muse"
	"skill/internal/acquire/muse/musetest"
	"skill/internal/eeg"
	"skill/internal/testkit"
)

var models = map[string]musetest.Model{
	"2016": musetest.Muse2016, "2": musetest.Muse2, "S": musetest.MuseS,
	"Athena": musetest.Athena, "AthenaNewFirmware": musetest.AthenaNewFirmware,
}

// rig is a driver connected to an emulated headset, in fake time.
type rig struct {
	*musetest.Headset
	link      acquire.Link
	sent, got bletest.Ledger
}

func connect(t *testing.T, options musetest.Options) *rig {
	t.Helper()
	r := &rig{}
	options.Delivered = r.sent.Add
	r.Headset = musetest.New(options)
	var err error
	r.link, err = muse.New(bletest.Memory(r.Peripheral), "").Connect(t.Context())
	testkit.Check(t, err)
	t.Cleanup(func() { r.link.Close() })
	return r
}

func (r *rig) run(t *testing.T, length time.Duration) {
	t.Helper()
	testkit.Check(t, r.got.Receive(r.link, length))
}

// finish drops the connection, and checks that every sample that arrived was given, in its place.
func (r *rig) finish(t *testing.T) {
	t.Helper()
	r.Drop()
	if err := r.got.Receive(r.link, time.Second); !errors.Is(err, ble.ErrDropped) {
		t.Errorf("a drop gave %v", err)
	}
	if r.got.Count(eeg.EEG) == 0 {
		t.Error("no EEG came")
	}
	r.got.WantSame(t, &r.sent)
}

func eachModel(t *testing.T, test func(*testing.T, musetest.Model)) {
	for name, model := range models {
		t.Run(name, func(t *testing.T) { synctest.Test(t, func(t *testing.T) { test(t, model) }) })
	}
}

func TestEveryModelDescribesItselfAndStreams(t *testing.T) {
	eachModel(t, func(t *testing.T, model musetest.Model) {
		r := connect(t, musetest.Options{Model: model})
		r.run(t, 11*time.Second)
		r.finish(t)

		preset, commands := "p50", []string{"h", "v1", "p50", "s", "d", "k"}
		if model == musetest.Muse2016 {
			preset, commands[2] = "p21", "p21"
		} else if model >= musetest.Athena {
			preset, commands = "p1035", []string{"v6", "s", "h", "p1035", "s", "dc001", "L1", "s"}
		}
		if !slices.Equal(r.Commands(), commands) {
			t.Errorf("commands %q; want %q", r.Commands(), commands)
		}
		d := r.link.Describe()
		if v := d.Device; v.Kind != "muse" || v.Name != r.Name || v.Address != r.Address || v.Serial != musetest.Serial || v.Preset != preset || v.Firmware == "" || v.Hardware == "" {
			t.Errorf("device %+v", v)
		}
		if !slices.Equal(d.Streams[eeg.EEG].Channels, []string{"TP9", "AF7", "AF8", "TP10"}) {
			t.Errorf("EEG %v", d.Streams[eeg.EEG])
		}
		if slices.Contains(d.Streams[eeg.PPG].Channels, eeg.PPGInfrared) != (model != musetest.Muse2016) {
			t.Errorf("PPG %v", d.Streams[eeg.PPG])
		}
		for stream, layout := range d.Streams {
			count, perSecond := float64(r.got.Count(eeg.Stream(stream))), layout.Rate*float64(len(layout.Channels))
			if math.Abs(count-11*perSecond) > 0.5*perSecond {
				t.Errorf("%g values of %s in 11 s of %v", count, eeg.Stream(stream), layout)
			}
		}
		if b := r.got.Battery; len(b) < 2 || slices.Min(b) != musetest.Battery || slices.Max(b) != musetest.Battery {
			t.Errorf("battery %v", b)
		}
	})
}

func TestNoDeliveredSampleIsDroppedOrMovedByLossReorderingStallsOrWrap(t *testing.T) {
	eachModel(t, func(t *testing.T, model musetest.Model) {
		radio := bletest.Radio{Loss: 0.1, Reorder: 0.1, Jitter: 40 * time.Millisecond, Seed: 1}
		r := connect(t, musetest.Options{Model: model, Radio: radio, FirstCounter: 65500, ClockRate: 256.3})
		r.run(t, 5*time.Second)
		for _, stall := range []time.Duration{700 * time.Millisecond, 4 * time.Second, 17 * time.Second, time.Minute} {
			r.Stall(stall)
			r.run(t, stall+3*time.Second)
		}
		r.finish(t)
	})
}

func TestAnAbsentChannelIsLostAlone(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		r := connect(t, musetest.Options{Silent: []int{1}})
		r.run(t, 3*time.Second)
		first, end := r.got.Span(eeg.EEG)
		if end-first < 2.5*256 || !eeg.IsLost(r.got.At(eeg.EEG, 1, first)) || r.got.Count(eeg.EEG) != 3*int(end-first) {
			t.Errorf("%d values in samples %d to %d", r.got.Count(eeg.EEG), first, end)
		}
		r.Stall(time.Hour)
		r.run(t, 2*time.Second)
		r.got.WantSame(t, &r.sent) // nothing is still held
	})
}

func TestKeepAlivesOutlastTheHeadsetsPatience(t *testing.T) {
	for _, model := range []musetest.Model{musetest.Muse2016, musetest.Athena} {
		synctest.Test(t, func(t *testing.T) {
			flat := func(eeg.Stream, int, int64) float32 { return 0 }
			headset := musetest.New(musetest.Options{Model: model, Signal: flat})
			link, err := muse.New(bletest.Memory(headset.Peripheral), "").Connect(t.Context())
			testkit.Check(t, err)
			for late := time.Now().Add(musetest.Patience + 10*time.Second); time.Now().Before(late); {
				ctx, cancel := context.WithTimeout(t.Context(), time.Second)
				_, err = link.Receive(ctx)
				if cancel(); err != nil {
					t.Errorf("silent %v before the end", time.Until(late))
					break
				}
			}
			testkit.Check(t, link.Close())
			if commands := headset.Commands(); commands[len(commands)-1] != "h" || headset.Connected() {
				t.Errorf("Close left it after %q", commands)
			}
		})
	}
}

func TestARefusedPresetCostsOnlyThePPG(t *testing.T) {
	eachModel(t, func(t *testing.T, model musetest.Model) {
		r := connect(t, musetest.Options{Model: model, Refused: []string{"p50", "p1035"}})
		r.run(t, time.Second)
		r.finish(t)
		if d := r.link.Describe(); d.Device.Preset != "p21" || d.Streams[eeg.PPG].Present() {
			t.Errorf("described as %+v", d)
		}
	})
}

func TestAFailedStartSaysWhyAndDisconnects(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		narrow, foreign, mute := musetest.New(musetest.Options{Model: musetest.Athena}), musetest.New(musetest.Options{}), musetest.New(musetest.Options{})
		narrow.MTU, foreign.Characteristics, mute.Characteristics = 23, nil, mute.Characteristics[:1]
		for phrase, headset := range map[string]*musetest.Headset{
			"Bluetooth 4.2": narrow, "lacks the controls of a Muse": foreign, "offers no EEG": mute,
			"refuses preset p50 and p21": musetest.New(musetest.Options{Refused: []string{"p50", "p21"}}),
		} {
			_, err := muse.New(bletest.Memory(headset.Peripheral), "").Connect(t.Context())
			if testkit.WantError(t, err, "Muse-1A2B", phrase); headset.Connected() {
				t.Errorf("still connected after %v", err)
			}
		}
	})
}

// garble sends random bytes, of the right length and others, on every characteristic.
func garble(headset *musetest.Headset, random *rand.ChaCha8) {
	for _, c := range headset.Characteristics {
		for _, length := range []int{0, 1, 19, 20, 20, 244} {
			value := make([]byte, length)
			_, _ = random.Read(value)
			if length >= 20 { // with a counter near the true one, it would be a packet like any other
				value[0] = 0x40 + value[0]/2
			}
			headset.Inject(c.UUID, value)
		}
	}
}

func TestGarbageCostsNoSample(t *testing.T) {
	eachModel(t, func(t *testing.T, model musetest.Model) {
		r := connect(t, musetest.Options{Model: model})
		random := rand.NewChaCha8([32]byte{})
		for range 5 {
			r.run(t, time.Second)
			garble(r.Headset, random)
		}
		r.run(t, time.Second)
		r.finish(t)
	})
}
