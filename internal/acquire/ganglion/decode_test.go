package ganglion

import (
	"math"
	"slices"
	"testing"
	"time"

	"skill/internal/acquire/ble/bletest"
	"skill/internal/eeg"
)

var epoch = time.Unix(1e9, 0)

func TestPacketsOfTheFirmwaresOwnRoutinesDecode(t *testing.T) {
	for _, name := range []string{"fw2_18bit", "fw2_19bit", "fw3_18bit", "fw3_19bit"} {
		t.Run(name, func(t *testing.T) {
			d, rows := newDecoder(name[2] == '2'), bletest.Capture(t, "ganglion", name)
			var got bletest.Ledger
			for _, row := range rows {
				for _, delivery := range d.decode(bletest.Hex(t, row[0]), epoch) {
					block := delivery.Packet.(eeg.Block)
					for channel, samples := range block.Samples {
						got.Add(block.Stream, channel, block.First, samples)
					}
				}
			}
			got.WantSame(t, expected(t, rows, d.differences, name[5] == '8'))
		})
	}
}

// expected reads a capture, into which three cycles of 201 samples and one acceleration went.
func expected(t *testing.T, rows [][]string, wholeCycles, accel bool) *bletest.Ledger {
	want := &bletest.Ledger{}
	var next int64
	for index, row := range rows {
		if !wholeCycles && index > 0 && index%100 == 0 {
			next++
		}
		for counts := range slices.Chunk(bletest.Numbers(t, row[2]), channels) {
			for channel, count := range counts {
				want.Add(eeg.EEG, channel, next, []float32{float32(count * 0.00186994986)})
			}
			next++
		}
	}
	for axis, count := range []float32{5, -9, 62} {
		if accel {
			want.Add(eeg.Accel, axis, 0, slices.Repeat([]float32{count * 0.016}, 30))
		}
	}
	return want
}

func TestPublishedDifferencesDecode(t *testing.T) {
	for _, row := range bletest.Capture(t, "ganglion", "fw2_delta_vectors") {
		fields := unpackFields(bletest.Hex(t, row[1]), int(bletest.Numbers(t, row[0])[0]))
		got := slices.Concat(fields[0][:], fields[1][:])
		if !slices.EqualFunc(got, bletest.Numbers(t, row[2]), func(g int32, w float64) bool { return float64(g) == w }) {
			t.Errorf("got %v; want %s", got, row[2])
		}
	}
}

func FuzzDecoder(f *testing.F) {
	f.Add(slices.Concat(make([]byte, 20), []byte{1}, make([]byte, 19), []byte{150}, make([]byte, 19)), true)
	f.Add(make([]byte, 50), false)
	f.Fuzz(func(t *testing.T, data []byte, differences bool) {
		d := newDecoder(differences)
		for value := range slices.Chunk(data, packetSize) {
			for _, delivery := range d.decode(value, epoch) {
				block := delivery.Packet.(eeg.Block)
				if block.Len() == 0 || block.Len() > 3 || len(block.Samples) != map[eeg.Stream]int{eeg.EEG: 4, eeg.Accel: 3}[block.Stream] {
					t.Fatalf("block %+v", block)
				}
			}
		}
	})
}

func FuzzImpedance(f *testing.F) {
	for _, seed := range []string{"\xc912Z\n", "\xccZ", "\xcd5Z", "\xc9-1Z", "\xc912"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, value []byte) {
		if channel, ohms, ok := parseImpedance(value); ok && (channel < 0 || channel >= channels || ohms < 0 || math.IsInf(ohms, 0)) {
			t.Errorf("%q gives %g ohms at channel %d", value, ohms, channel)
		}
	})
}
