package muse

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"
	"time"

	"skill/internal/acquire/ble"
	"skill/internal/eeg"
)

func fragments(text string) (all [][]byte) {
	for piece := range slices.Chunk([]byte(text), 19) {
		all = append(all, append(append([]byte{byte(len(piece))}, piece...), `}{"stale":1}`...))
	}
	return all
}

func TestRepliesAreCutWhereverTheFragmentsEnd(t *testing.T) {
	var p replyParser
	var got []reply
	for _, fragment := range fragments(`"torn":1}{"rc":0}{"never ends{"bp":12.5,"rc":3}`) {
		got = append(got, p.feed(fragment)...)
	}
	if len(got) != 2 || got[0].refusal() || !got[1].refusal() || got[1]["bp"] != 12.5 {
		t.Errorf("replies %v", got)
	}
}

func TestSequenceTellsLossFromGarbageFromARestart(t *testing.T) {
	type packet struct {
		value   uint16
		seconds int
	}
	for name, c := range map[string]struct {
		packets []packet
		want    []int64
	}{
		"wrap":                 {[]packet{{65535, 0}, {1, 0}, {0, 0}}, []int64{65535, 65537, 65536}},
		"garbage":              {[]packet{{5, 0}, {300, 0}, {40000, 0}, {6, 0}}, []int64{5, 6}},
		"loss that time shows": {[]packet{{5, 0}, {505, 50}}, []int64{5, 505}},
		"loss after a backlog": {[]packet{{5, 0}, {105, 0}, {106, 0}}, []int64{5, 105, 106}},
		"restart":              {[]packet{{5000, 0}, {0, 3}, {1, 3}}, []int64{5000, 5030, 5031}},
	} {
		s := sequence{period: 100 * time.Millisecond}
		var got []int64
		for _, p := range c.packets {
			n := ble.Notification{Value: []byte{0}, At: epoch.Add(time.Duration(p.seconds) * time.Second)}
			s.place(p.value, n, func(p numbered) { got = append(got, p.number) })
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: numbers %v; want %v", name, got, c.want)
		}
	}
}

// athenaPacket has parts with these tags, whose counters run on from the packet's.
func athenaPacket(counter uint16, tags ...byte) []byte {
	packet := binary.LittleEndian.AppendUint64([]byte{0}, uint64(counter))
	for i, tag := range tags {
		packet = append(append(packet, tag, byte(int(counter)+i), 0, 0, 0), bytes.Repeat([]byte{0x40}, formats[tag].size)...)
	}
	packet[0] = byte(len(packet))
	return packet
}

func TestAnAthenaNotificationMayHoldSeveralPacketsAndUnknownTags(t *testing.T) {
	var out outbox
	value := slices.Concat(athenaPacket(0, 0x11, 0x77, 0x11), athenaPacket(1, 0x11, 0x11), athenaPacket(2, 0x11)[:20])
	newAthena(true).decode(ble.Notification{Value: value, At: epoch}, &out)
	var ends []int64
	for _, delivery := range out {
		ends = append(ends, delivery.Packet.(eeg.Block).End())
	}
	if !slices.Equal(ends, []int64{4, 12}) {
		t.Errorf("blocks end at %v", ends)
	}
}

func TestTheStatusDecidesTheBatterysScale(t *testing.T) {
	for _, c := range [][3]float64{{0, 40 * 256, 40}, {41, 40 * 256, 40}, {41, 40 * 512, 40}, {87, 58 * 256, 58}} {
		if got := (&athena{statusBattery: c[0]}).battery(c[1]); got != c[2] {
			t.Errorf("%g counts after a status of %g%% give %g%%", c[1], c[0], got)
		}
	}
}

func FuzzReplies(f *testing.F) {
	f.Add(fragments(`{"fw":["x"],"rc":0}`)[0])
	f.Fuzz(func(t *testing.T, fragment []byte) {
		var c control
		for range 300 {
			for _, r := range c.parser.feed(fragment) {
				c.learn(r)
			}
		}
		if len(c.parser.text) > longestReply || len(c.facts) > 4 {
			t.Error("it grows")
		}
		if got := c.parser.feed(fragments(`{"rc":7}`)[0]); len(got) != 1 || !got[0].refusal() {
			t.Errorf("the next reply is %v", got)
		}
	})
}

func checkDeliveries(t *testing.T, out outbox, ppgChannels int) {
	t.Helper()
	for _, delivery := range out {
		switch packet := delivery.Packet.(type) {
		case eeg.Telemetry:
			if !(packet.BatteryPercent >= 0 && packet.BatteryPercent <= 100) {
				t.Fatalf("battery %g", packet.BatteryPercent)
			}
		case eeg.Block:
			ragged := slices.ContainsFunc(packet.Samples, func(samples []float32) bool { return len(samples) != packet.Len() })
			if ragged || packet.Len() == 0 || len(packet.Samples) != [...]int{4, ppgChannels, 3, 3}[packet.Stream] {
				t.Fatalf("block %+v", packet)
			}
		}
	}
}

func FuzzClassic(f *testing.F) {
	f.Add(bytes.Repeat([]byte{3, 0, 1}, 70))
	f.Fuzz(func(t *testing.T, data []byte) {
		d, at := newClassic(offersAll), epoch
		var out outbox
		for piece := range slices.Chunk(data, 1+classicPacketSize) {
			at = at.Add(time.Duration(piece[0]>>5) * time.Second)
			d.decode(ble.Notification{Characteristic: characteristic(int(piece[0] & 31)), Value: piece[1:], At: at}, &out)
			if held := len(d.groups[eeg.EEG].waiting); held > 10 {
				t.Fatalf("%d blocks are held", held)
			}
		}
		d.flush(&out)
		checkDeliveries(t, out, 3)
	})
}

func FuzzAthena(f *testing.F) {
	f.Add(athenaPacket(0, 0x11, 0x47, 0x34, 0x53, 0x98), athenaPacket(900, 0x12, 0x35, 0x36, 0x88))
	f.Fuzz(func(t *testing.T, first, second []byte) {
		d := newAthena(true)
		var out outbox
		for i, value := range [][]byte{first, second, second, first} {
			d.decode(ble.Notification{Value: value, At: epoch.Add(time.Duration(i) * time.Second)}, &out)
		}
		checkDeliveries(t, out, keptChannels)
	})
}
