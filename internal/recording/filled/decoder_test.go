package filled

import (
	"fmt"
	"io"
	"slices"
	"testing"
	"time"

	"skill/internal/eeg"
)

type script []eeg.Packet

func (*script) Warnings() []string { return nil }

func (*script) Recording() (r eeg.Recording) {
	r.Streams[eeg.EEG] = eeg.Layout{Channels: []string{"A", "B"}, Rate: 1000}
	return r
}

func (s *script) Next() (packet eeg.Packet, err error) {
	if len(*s) == 0 {
		return nil, io.EOF
	}
	packet, *s = (*s)[0], (*s)[1:]
	return packet, nil
}

func ones(first int64) eeg.Block {
	return eeg.Block{First: first, Samples: [][]float32{{1, 1, 1, 1}, {1, 1, 1, 1}}}
}

func skip(text string, first int64, count time.Duration) eeg.Marker {
	return eeg.Marker{Sample: first, Duration: count * time.Millisecond, Text: text}
}

func TestFillerBecomesGapsUnlessItIsToldTooLate(t *testing.T) {
	decoder := Unfill(&script{
		skip("BAD_ACQ_SKIP", 3, 6), skip("BAD_ACQ_SKIP@@B", 1, 1), skip("BAD_ACQ_SKIP@@C", 0, 1), ones(0), ones(4), ones(8), skip("BAD_ACQ_SKIP", 10, 1),
	})
	var got []string
	for packet, err := decoder.Next(); err == nil; packet, err = decoder.Next() {
		switch packet := packet.(type) {
		case eeg.Marker:
			got = append(got, packet.Text)
		case eeg.Block:
			got = append(got, fmt.Sprint(packet.First, packet.Samples))
		}
	}
	if want := []string{"BAD_ACQ_SKIP@@C", "0 [[1 1 1] [1 NaN 1]]", "9 [[1 1 1] [1 1 1]]", "BAD_ACQ_SKIP"}; !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
}

func FuzzUnfill(f *testing.F) {
	f.Add(int32(1), int32(2), int32(2), int32(9))
	f.Fuzz(func(t *testing.T, first, count, otherFirst, otherCount int32) {
		stretches := [][2]int64{{int64(first), int64(count)}, {int64(otherFirst), int64(otherCount)}}
		var packets script
		for _, s := range stretches {
			packets = append(packets, skip("BAD_ACQ_SKIP", s[0], time.Duration(s[1])))
		}
		packets = append(packets, ones(0), ones(4), ones(8))
		var kept [12]bool
		decoder := Unfill(&packets)
		for packet, err := decoder.Next(); err == nil; packet, err = decoder.Next() {
			block, _ := packet.(eeg.Block)
			for i := range block.Len() {
				kept[int(block.First)+i] = !eeg.IsLost(block.Samples[0][i])
			}
		}
		for sample := range int64(len(kept)) {
			if slices.ContainsFunc(stretches, func(s [2]int64) bool { return s[0] >= 0 && s[0] <= sample && sample < s[0]+s[1] }) == kept[sample] {
				t.Fatalf("%v left %v", stretches, kept)
			}
		}
	})
}
