package muse_test

import (
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"skill/internal/acquire/ble/bletest"
	"skill/internal/acquire/muse"
	"skill/internal/acquire/muse/musetest"
	"skill/internal/eeg"
	"skill/internal/testkit"
)

func recorded(t *testing.T, name string, speed float64) (replay []musetest.Recorded) {
	t.Helper()
	for _, row := range bletest.Capture(t, "athena", name) {
		after := time.Duration(bletest.Numbers(t, row[0])[0] / speed * float64(time.Second))
		replay = append(replay, musetest.Recorded{After: after, Characteristic: musetest.Characteristic(0x13), Value: bletest.Hex(t, row[2])})
	}
	return replay
}

// expected turns the counts that other decoders found into our units, as one unbroken run.
func expected(t *testing.T, name string) *bletest.Ledger {
	t.Helper()
	want := &bletest.Ledger{}
	var next [eeg.StreamCount]int64
	enter := func(stream eeg.Stream, counts []float64, zero float64, scales ...float64) {
		for channel, scale := range scales {
			want.Add(stream, channel, next[stream], []float32{float32((counts[channel] - zero) * scale)})
		}
		next[stream]++
	}
	const uV, g, degrees = 1450.0 / 16383, 1.0 / 16384, 0.0074768
	for _, row := range bletest.Capture(t, "athena", name+".expected") {
		width := map[string]int{"11": 4, "12": 8, "34": 4, "35": 8, "36": 16, "47": 6}[row[1]]
		for sample := range slices.Chunk(bletest.Numbers(t, row[3]), max(width, 1)) {
			switch row[1] {
			case "11", "12":
				enter(eeg.EEG, sample, 8192, uV, uV, uV, uV)
			case "34", "35", "36":
				enter(eeg.PPG, sample[min(width, 8)-4:], 0, 1, 1, 1, 1)
			case "47":
				enter(eeg.Accel, sample, 0, -g, g, g)
				enter(eeg.Gyro, sample[3:], 0, -degrees, degrees, degrees)
			}
		}
	}
	return want
}

// replayInFakeTime gives what the driver makes of a capture at its true pace.
func replayInFakeTime(t *testing.T, name string) (got *bletest.Ledger) {
	t.Helper()
	replay := recorded(t, name, 1)
	synctest.Test(t, func(t *testing.T) {
		r := connect(t, musetest.Options{Model: musetest.Athena, Replay: replay})
		r.run(t, 2*time.Minute)
		got = &r.got
	})
	return got
}

func TestRealAthenaRecordingsComeThroughBlueZ(t *testing.T) {
	if testing.Short() {
		t.Skip("takes seconds")
	}
	replays := map[string]func(*testing.T){}
	for _, name := range muse.AthenaCaptures {
		if name != "restart" {
			replays[name] = replayThroughBlueZ(t, name)
		}
	}
	for name, check := range replays {
		t.Run(name, check)
	}
}

// replayThroughBlueZ starts to connect at once, since a handshake is mostly pauses.
func replayThroughBlueZ(t *testing.T, name string) func(*testing.T) {
	headset := musetest.New(musetest.Options{Model: musetest.Athena, Replay: recorded(t, name, 100)})
	driver := muse.New(bletest.StartBlueZ(t, headset.Peripheral).Adapter(), "")
	want, got, done := expected(t, name), &bletest.Ledger{}, make(chan error, 1)
	complete := func() bool {
		return got.Count(eeg.EEG) >= want.Count(eeg.EEG) && got.Count(eeg.PPG) >= want.Count(eeg.PPG) && got.Count(eeg.Gyro) >= want.Count(eeg.Gyro)
	}
	go func() {
		link, err := driver.Connect(t.Context())
		if err == nil {
			for deadline := time.Now().Add(time.Minute); err == nil && !complete() && time.Now().Before(deadline); {
				err = got.Receive(link, 50*time.Millisecond)
			}
			link.Close()
		}
		done <- err
	}()
	return func(t *testing.T) {
		testkit.Check(t, <-done)
		got.WantSame(t, want)
	}
}

func TestARealRestartOfTheSessionLeavesAGapAsLongAsThePause(t *testing.T) {
	got, want := replayInFakeTime(t, "restart"), expected(t, "restart")
	replay := recorded(t, "restart", 1)
	for stream, rate := range [...]float64{256, 64, 52, 52} {
		stream := eeg.Stream(stream)
		first, end := got.Span(stream)
		if seconds, wanted := float64(end-first)/rate, replay[len(replay)-1].After.Seconds(); math.Abs(seconds-wanted) > 0.3 {
			t.Errorf("%s spans %.2f s; want %.2f", stream, seconds, wanted)
		}
		var closed int64
		for sample := first; sample < end; sample++ {
			if value := got.At(stream, 2, sample); !eeg.IsLost(value) {
				if wanted := want.At(stream, 2, closed); math.Abs(float64(value-wanted)) > 1e-3 {
					t.Fatalf("%s sample %d is %g; want %g", stream, closed, value, wanted)
				}
				closed++
			}
		}
		if got.Count(stream) != want.Count(stream) || got.Repeats > 0 {
			t.Errorf("%s has %d values; want %d", stream, got.Count(stream), want.Count(stream))
		}
	}
}

func TestRealBatteryReadingsMatchTheirLabels(t *testing.T) {
	for name, want := range map[string]float64{"battery_16_80": 16.80, "battery_58_27": 58.27, "battery_90_40": 90.40} {
		readings := replayInFakeTime(t, name).Battery[1:] // the first is the emulator's own
		if len(readings) == 0 || math.Abs(readings[0]-want) > 0.3 {
			t.Errorf("%s reads %v", name, readings)
		}
	}
}
