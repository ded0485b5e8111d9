package rawcodec

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func sameBits(a, b [][]float32) bool {
	return slices.EqualFunc(a, b, func(x, y []float32) bool {
		return slices.EqualFunc(x, y, func(p, q float32) bool { return math.Float32bits(p) == math.Float32bits(q) })
	})
}

func TestEveryBitSurvives(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	special := []uint32{0, 1 << 31, 1, 0x7f800000, 0xff800000, 0x7fc00000, 0xffffffff, 0x7f7fffff}
	for range 200 {
		channels, length := make([][]float32, 1+random.IntN(5)), 1+random.IntN(300)
		for c := range channels {
			for range length {
				bits := random.Uint32()
				if random.IntN(3) == 0 {
					bits = special[random.IntN(len(special))]
				}
				channels[c] = append(channels[c], math.Float32frombits(bits))
			}
		}
		if decoded, err := Decode(Encode(channels)); err != nil || !sameBits(decoded, channels) {
			t.Fatalf("%d x %d samples came back changed (%v)", len(channels), length, err)
		}
	}
}

func TestConverterSamplesTakeAboutAByte(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	channels := make([][]float32, 4)
	for c := range channels {
		level := 0.0
		for range 2560 {
			level = 0.9*level + 15*random.NormFloat64()
			channels[c] = append(channels[c], float32(math.Round(level)*0.48828125))
		}
	}
	if perSample := float64(len(Encode(channels))) / (4 * 2560); perSample > 1.1 {
		t.Errorf("%.2f bytes a sample", perSample)
	}
}

func TestDamageIsNoticed(t *testing.T) {
	channels := [][]float32{{1, 2, 3, 2, 1, 0, -7.5}}
	data := Encode(channels)
	for i := range data {
		damaged := slices.Clone(data)
		damaged[i] ^= 0x10
		if decoded, err := Decode(damaged); err == nil && !sameBits(decoded, channels) {
			t.Errorf("a flip in byte %d gave other samples", i)
		}
		if _, err := Decode(data[:i]); err == nil {
			t.Errorf("the first %d bytes decoded", i)
		}
	}
}

func FuzzUnpack(f *testing.F) {
	f.Add(appendChannel([]byte{1, 3}, []uint32{5, 900}, []int64{0, 1, 0}))
	f.Add(binary.AppendUvarint(nil, math.MaxUint64))
	f.Fuzz(func(t *testing.T, packed []byte) {
		channels, err := unpack(packed)
		if err != nil || len(channels[0]) == 0 {
			return
		}
		if again, err := Decode(Encode(channels)); err != nil || !sameBits(again, channels) {
			t.Fatalf("what was unpacked does not survive packing (%v)", err)
		}
	})
}
