package openbci

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"skill/internal/acquire/openbci/openbcitest"
	"skill/internal/acquire/wifi/wifitest"
	"skill/internal/eeg"
)

// halfCount is the rounding of a Cyton's converter, and a little for float32.
const halfCount = 0.012

type kind struct {
	board  Board
	encode func(conversion int64) []byte
	want   func(channel int, sample int64) float64
}

var kinds = map[string]kind{
	"cyton":        {Cyton, new(openbcitest.Cyton).RadioPacket, openbcitest.Microvolts},
	"daisy radio":  {DaisyOverRadio, (&openbcitest.Cyton{Daisy: true}).RadioPacket, openbcitest.OverRadio},
	"daisy shield": {DaisyOverShield, (&openbcitest.Cyton{Daisy: true}).ShieldPackets, openbcitest.Microvolts},
	"ganglion":     {GanglionOverShield, new(wifitest.Ganglion).ShieldPackets, openbcitest.Microvolts},
}

func stream(encode func(int64) []byte, from, to int64, lost ...int64) (data []byte) {
	for n := from; n < to; n++ {
		if !slices.Contains(lost, n) {
			data = append(data, encode(n)...)
		}
	}
	return data
}

func decode(board Board, mode Mode, data []byte, chunk int) *openbcitest.Received {
	var received openbcitest.Received
	decoder := NewDecoder(board, mode)
	for part := range slices.Chunk(data, chunk) {
		received.Add(decoder.Decode(part)...)
	}
	return &received
}

func missing(r *openbcitest.Received, end int64) (samples []int64) {
	for sample := range end {
		if r.Samples[eeg.EEG][sample] == nil {
			samples = append(samples, sample)
		}
	}
	return samples
}

func TestCountsAndScale(t *testing.T) {
	for text, want := range map[string]int32{"\x00\x00\x01": 1, "\xff\xff\xff": -1, "\x7f\xff\xff": 8388607, "\x80\x00\x00": -8388608} {
		if got := Int24([]byte(text)); got != want {
			t.Errorf("% x is %d, want %d", text, got, want)
		}
	}
	if got := FullScale * MicrovoltsPerCount(CytonGain); math.Abs(got-187500) > 1e-6 {
		t.Errorf("the rail is at %v µV, want 187500", got)
	}
}

func TestEveryBoardDecodesAcrossWrapsHoweverItIsCut(t *testing.T) {
	for name, k := range kinds {
		for _, chunk := range []int{1, 32, 33, 1386} {
			t.Run(fmt.Sprint(name, chunk), func(t *testing.T) {
				want := int(700 / k.board.stepsPerSample())
				if k.board.halves == alternating {
					want-- // the first is invalid
				}
				decode(k.board, ModeAccel, stream(k.encode, 0, 700), chunk).Want(t, eeg.EEG, want, halfCount, k.want)
			})
		}
	}
}

func TestALossCostsOnlyItself(t *testing.T) {
	lost := []int64{10, 12, 14, 100, 101, 102, 200, 201, 255, 256}
	for n := int64(300); n < 490; n++ {
		lost = append(lost, n)
	}
	for _, name := range []string{"cyton", "daisy shield", "ganglion"} {
		k := kinds[name]
		received := decode(k.board, ModeAccel, stream(k.encode, 0, 600, lost...), 100)
		received.Want(t, eeg.EEG, 1, halfCount, k.want)
		if got := missing(received, 600); !slices.Equal(got, lost) {
			t.Errorf("%s lacks %v, want %v", name, got, lost)
		}
	}
}

func TestRadioHalvesAreJoinedOnlyWhenAdjacent(t *testing.T) {
	k := kinds["daisy radio"]
	lost := []int64{10, 21, 31, 32, 40, 41, 255, 256}
	received := decode(k.board, ModeAccel, stream(k.encode, 0, 300, lost...), 50)
	received.Want(t, eeg.EEG, 1, halfCount, func(channel int, sample int64) float64 {
		if slices.Contains(lost, 2*sample+1-int64(channel/8)) {
			return math.NaN()
		}
		return k.want(channel, sample)
	})
	if got := missing(received, 150); !slices.Equal(got, []int64{0, 20}) {
		t.Errorf("lacks %v, want the invalid first sample and the one that lost both halves", got)
	}
}

func TestALoneHalfFromTheShieldIsDropped(t *testing.T) {
	k := kinds["daisy shield"]
	received := decode(k.board, ModeAccel, stream(func(n int64) []byte {
		switch pair := k.encode(n); n {
		case 10, 30:
			return pair[:PacketSize]
		case 20, 31:
			return pair[PacketSize:]
		default:
			return pair
		}
	}, 0, 40), 50)
	received.Want(t, eeg.EEG, 1, halfCount, k.want)
	if got := missing(received, 40); !slices.Equal(got, []int64{10, 20, 30, 31}) {
		t.Errorf("lacks %v", got)
	}
}

func TestAPacketThatIsCutShortGivesNoWrongSample(t *testing.T) {
	// Every aux byte is a footer, and so is the counter of the packet after the cut.
	board := openbcitest.Cyton{Mode: "analog", Aux: func(int64) [3]uint16 { return [3]uint16{0xC1C1, 0xC1C1, 0xC1C1} }}
	for cut := 1; cut < PacketSize-2; cut++ {
		data := slices.Delete(stream(board.RadioPacket, 0, 200), 0xC0*PacketSize+2, 0xC0*PacketSize+2+cut)
		received := decode(Cyton, ModeAnalog, data, 64)
		received.Want(t, eeg.EEG, 199, halfCount, openbcitest.Microvolts)
	}
}

func TestSamplesThatLookLikeAFrameAreNotLockedOnto(t *testing.T) {
	encode := func(n int64) []byte {
		packet := new(openbcitest.Cyton).RadioPacket(n)
		copy(packet[4:], []byte{0xC0, 0xA0, 0x07}) // a footer and a header, with a counter that stands still
		return packet
	}
	if got := decode(Cyton, ModeAccel, stream(encode, 0, 50)[3:], 64); !slices.Equal(missing(got, 50), []int64{0}) {
		t.Errorf("got samples %v", got.Indices(eeg.EEG))
	}
}

func TestGarbageBetweenPacketsIsSkipped(t *testing.T) {
	for name, k := range kinds {
		t.Run(name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			data := stream(func(n int64) []byte {
				if n%50 != 7 {
					return k.encode(n)
				}
				return append(openbcitest.Garbage(uint64(n), random.IntN(300)), k.encode(n)...)
			}, 0, 5000)
			decode(k.board, ModeAccel, data, 97).Want(t, eeg.EEG, int(4998/k.board.stepsPerSample()), halfCount, k.want)
		})
	}
}

func TestAGanglionsTextIsNoSample(t *testing.T) {
	k := kinds["ganglion"]
	text := k.encode(20)
	copy(text[2:], "1234Z")
	text[PacketSize-1] = footerText
	received := decode(k.board, ModeAccel, slices.Concat(stream(k.encode, 0, 20), text, stream(k.encode, 21, 40)), 64)
	received.Want(t, eeg.EEG, 39, halfCount, k.want)
}

func FuzzDecoder(f *testing.F) {
	for _, k := range kinds {
		f.Add(stream(k.encode, 0, 4), uint8(0), uint8(7))
	}
	f.Add(bytes.Repeat([]byte{0xA0, 0xC1, 1}, 50), uint8(ModeDigital), uint8(1))
	f.Fuzz(func(t *testing.T, data []byte, mode, chunk uint8) {
		for name, k := range kinds {
			decoder := NewDecoder(k.board, Mode(mode%4))
			var cut openbcitest.Received
			for part := range slices.Chunk(data, int(chunk)+1) {
				if cut.Add(decoder.Decode(part)...); len(decoder.framer.pending) >= 3*PacketSize {
					t.Fatalf("%s holds %d bytes", name, len(decoder.framer.pending))
				}
			}
			if whole := decode(k.board, Mode(mode%4), data, len(data)+1); fmt.Sprint(*whole) != fmt.Sprint(cut) {
				t.Fatalf("%s depends on how the bytes are cut", name)
			}
			var after openbcitest.Received
			decoder.Decode(stream(k.encode, 10, 20))
			after.Add(decoder.Decode(stream(k.encode, 20, 40))...)
			if got := int64(len(after.Samples[eeg.EEG])); got < 19/k.board.stepsPerSample() {
				t.Fatalf("%s gave %d samples of a good stream after garbage", name, got)
			}
		}
	})
}
