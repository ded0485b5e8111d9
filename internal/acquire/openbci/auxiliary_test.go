package openbci

import (
	"slices"
	"testing"

	"skill/internal/acquire/openbci/openbcitest"
	"skill/internal/eeg"
)

func TestTheAccelerometerIsSampledEvenly(t *testing.T) {
	for _, firmware := range []int{1, 3} {
		board := openbcitest.Cyton{Firmware: firmware}
		decode(Cyton, ModeAccel, stream(board.RadioPacket, 0, 1000), 64).Want(t, eeg.Accel, 100, 1e-6, openbcitest.Accel)
	}
}

func TestTheAccelerometerComesAnAxisAtATimeBesideTimeStamps(t *testing.T) {
	board := openbcitest.Cyton{TimeStamps: true}
	received := decode(Cyton, ModeAccel, stream(board.RadioPacket, 0, 250), 64)
	received.Want(t, eeg.EEG, 250, halfCount, openbcitest.Microvolts)
	received.Want(t, eeg.Accel, 25, 1e-6, func(axis int, sample int64) float64 { return openbcitest.Accel(axis, max(0, sample-1)) })
}

func TestOtherFootersGiveEEGAndNoStaleMotion(t *testing.T) {
	for _, footer := range []byte{0xC1, 0xC2, 0xC5, 0xC6, 0xC7, 0xCF} {
		received := decode(Cyton, ModeAccel, stream(func(n int64) []byte {
			packet := new(openbcitest.Cyton).RadioPacket(n)
			if n >= 50 {
				packet[PacketSize-1] = footer
			}
			return packet
		}, 0, 200), 64)
		received.Want(t, eeg.EEG, 200, halfCount, openbcitest.Microvolts)
		if got := received.Indices(eeg.Accel); !slices.Equal(got, []int64{0, 1, 2, 3, 4, 5}) {
			t.Errorf("footer %X: accelerometer samples %v, want the last reading held once", footer, got)
		}
	}
}

func TestMarkers(t *testing.T) {
	marker := func(n int64) [3]uint16 { return map[int64][3]uint16{20: {7}, 21: {7}, 300: {0xFFC8}}[n] }
	pins := func(n int64) [3]uint16 {
		switch {
		case n < 5: // high from the start
			return [3]uint16{0x0100}
		case n >= 20 && n < 30:
			return [3]uint16{0x0001, 0x0001}
		case n >= 300:
			return [3]uint16{0x0100, 0x0100, 1}
		}
		return [3]uint16{}
	}
	at := func(sample int64, text string) eeg.Marker { return eeg.Marker{Sample: sample, Text: text} }
	for name, c := range map[string]struct {
		firmware openbcitest.Cyton
		board    Board
		want     []eeg.Marker
	}{
		"marker":       {openbcitest.Cyton{Mode: "marker", Aux: marker}, Cyton, []eeg.Marker{at(20, "7"), at(21, "7"), at(300, "200")}},
		"stamped":      {openbcitest.Cyton{Mode: "marker", Aux: marker, TimeStamps: true}, Cyton, []eeg.Marker{at(20, "7"), at(21, "7"), at(300, "200")}},
		"daisy radio":  {openbcitest.Cyton{Mode: "marker", Aux: marker, Daisy: true}, DaisyOverRadio, []eeg.Marker{at(10, "7"), at(10, "7"), at(150, "200")}},
		"daisy shield": {openbcitest.Cyton{Mode: "marker", Aux: marker, Daisy: true}, DaisyOverShield, []eeg.Marker{at(20, "7"), at(21, "7"), at(300, "200")}},
		"digital":      {openbcitest.Cyton{Mode: "digital", Aux: pins}, Cyton, []eeg.Marker{at(20, "D12"), at(20, "D17"), at(300, "D11"), at(300, "D13"), at(300, "D18")}},
		"analog":       {openbcitest.Cyton{Mode: "analog", Aux: pins}, Cyton, nil},
	} {
		encode := c.firmware.RadioPacket
		if c.board.halves == paired {
			encode = c.firmware.ShieldPackets
		}
		got := decode(c.board, ParseMode(c.firmware.Write(AskMode)), stream(encode, 0, 320), 64)
		if !slices.Equal(got.Markers, c.want) || len(got.Samples[eeg.Accel]) > 0 {
			t.Errorf("%s: markers %v and %d of motion, want %v alone", name, got.Markers, len(got.Samples[eeg.Accel]), c.want)
		}
	}
}
