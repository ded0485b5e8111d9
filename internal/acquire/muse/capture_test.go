package muse

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"
	"time"

	"skill/internal/acquire/ble"
	"skill/internal/acquire/ble/bletest"
	"skill/internal/eeg"
	"skill/internal/testkit"
)

var epoch = time.Unix(1e9, 0)

func offersAll(ble.UUID) bool { return true }

func wantClose(t *testing.T, what string, got []float32, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(g float32, w float64) bool { return math.Abs(float64(g)-w) <= tolerance }) {
		t.Fatalf("%s is %v; want %v", what, got, want)
	}
}

func TestARealClassicRecordingDecodes(t *testing.T) {
	d := newClassic(offersAll)
	var out outbox
	var want, got [eeg.SlotCount][]float64
	for _, row := range bletest.Capture(t, "muse", "eeg_repacked") {
		number, err := strconv.Atoi(row[0])
		testkit.Check(t, err)
		d.decode(ble.Notification{Characteristic: characteristic(number), Value: bletest.Hex(t, row[1]), At: epoch}, &out)
		if number != 7 { // AUX
			want[number-3] = append(want[number-3], bletest.Numbers(t, row[2])...)
		}
	}
	origin := out[0].Packet.(eeg.Block).First
	for _, delivery := range out {
		block := delivery.Packet.(eeg.Block)
		if block.First-origin != int64(len(got[0])) {
			t.Fatalf("sample %d is numbered %d", len(got[0]), block.First-origin)
		}
		for channel, samples := range block.Samples {
			for _, sample := range samples {
				got[channel] = append(got[channel], float64(sample))
			}
		}
	}
	for channel, name := range eeg.MuseChannels {
		if !slices.Equal(got[channel], want[channel]) {
			t.Errorf("%s differs: %d samples; want %d", name, len(got[channel]), len(want[channel]))
		}
	}
}

func decodeOne(uuid ble.UUID, value []byte) eeg.Packet {
	var out outbox
	d := newClassic(offersAll)
	d.decode(ble.Notification{Characteristic: uuid, Value: value, At: epoch}, &out)
	d.flush(&out)
	return out[0].Packet
}

func TestClassicVectorsDecode(t *testing.T) {
	for _, row := range bletest.Capture(t, "muse", "vectors") {
		value := bletest.Hex(t, row[1])
		switch row[0] {
		case "eeg_payload_raw":
			want := bletest.Numbers(t, row[2])
			for i := range want {
				want[i] = (want[i] - 2048) * 1000 / 2048
			}
			wantClose(t, row[0], decodeOne(characteristic(3), append([]byte{0, 0}, value...)).(eeg.Block).Samples[0], want, 0)
		case "ppg_payload_raw":
			wantClose(t, row[0], decodeOne(characteristic(0x10), append([]byte{0, 0}, value...)).(eeg.Block).Samples[1], bletest.Numbers(t, row[2]), 0)
		default:
			checkSensorVector(t, row[0], value, row[2])
		}
	}
}

func checkSensorVector(t *testing.T, kind string, value []byte, expected string) {
	var want struct {
		SequenceID   int64
		BatteryLevel float64
		Samples      []struct{ X, Y, Z float64 }
	}
	testkit.Check(t, json.Unmarshal([]byte(expected), &want))
	number := map[string]int{"gyroscope": 9, "accelerometer": 10, "telemetry": 11}[kind]
	switch packet := decodeOne(characteristic(number), value).(type) {
	case eeg.Telemetry:
		if packet.BatteryPercent != want.BatteryLevel {
			t.Errorf("battery %g; want %g", packet.BatteryPercent, want.BatteryLevel)
		}
	case eeg.Block:
		if packet.First != 3*want.SequenceID || packet.Len() != len(want.Samples) {
			t.Errorf("%s has samples %d to %d", kind, packet.First, packet.End())
		}
		for i, s := range want.Samples {
			wantClose(t, kind, []float32{packet.Samples[0][i], packet.Samples[1][i], packet.Samples[2][i]}, []float64{-s.X, s.Y, s.Z}, 2e-6)
		}
	}
}

func TestARealReplyDecodes(t *testing.T) {
	var c control
	var replies []reply
	var text string
	for _, row := range bletest.Capture(t, "muse", "control_v1_reply") {
		replies = append(replies, c.parser.feed(bletest.Hex(t, row[1]))...)
		text += row[2]
	}
	var want reply
	testkit.Check(t, json.Unmarshal([]byte(text), &want))
	if len(replies) != 1 || fmt.Sprint(replies[0]) != fmt.Sprint(want) {
		t.Fatalf("replies %v; want %v", replies, want)
	}
	if c.learn(replies[0]); c.text("fw") != want["fw"] || c.text("hw") != want["hw"] || replies[0].refusal() {
		t.Errorf("learnt %v", c.facts)
	}
}

// AthenaCaptures is also for the tests outside the package.
var AthenaCaptures = []string{
	"amused", "battery_16_80", "battery_58_27", "battery_90_40", "eeg8_optics16", "newfw", "p1034", "p1035", "p1045", "p21", "restart",
}

func TestEveryPartOfRealAthenaRecordingsDecodes(t *testing.T) {
	for _, name := range AthenaCaptures {
		want := bletest.Capture(t, "athena", name+".expected")
		for index, row := range bletest.Capture(t, "athena", name) {
			for _, p := range splitPacket(bletest.Hex(t, row[2])) {
				var raw []float32
				for i := range p.format.length * p.format.width {
					raw = append(raw, float32(p.raw(i/p.format.width, i%p.format.width)))
				}
				if p.format.battery {
					raw = []float32{float32(p.batteryCounts())}
				}
				if got := []string{strconv.Itoa(index), fmt.Sprintf("%x", p.tag), strconv.Itoa(int(p.counter))}; len(want) == 0 || !slices.Equal(got, want[0][:3]) {
					t.Fatalf("%s: part %v is not expected", name, got)
				}
				wantClose(t, name, raw, bletest.Numbers(t, want[0][3]), 0)
				want = want[1:]
			}
		}
		if len(want) > 0 {
			t.Errorf("%s: %d parts are missing", name, len(want))
		}
	}
}
