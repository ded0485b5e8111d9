package tcp

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"skill/internal/acquire"
	"skill/internal/eeg"
	"skill/internal/testkit"
)

func frame(tag string, count int, sample int64, payload any) []byte {
	out := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32([]byte(tag), uint32(count)), uint64(sample))
	out, _ = binary.Append(out, binary.LittleEndian, payload)
	return out
}

func mark(sample int64, text string) []byte { return frame("MARK", len(text), sample, []byte(text)) }

func parse(input []byte) (packets []eeg.Packet, skipped int, err error) {
	from := bufio.NewReaderSize(iotest.HalfReader(bytes.NewReader(input)), maxHeader)
	h, err := readHeader(from)
	if err != nil {
		return nil, 0, err
	}
	f := newFrames(from, h, func() { skipped++ })
	for packet, err := f.next(); err == nil; packet, err = f.next() {
		packets = append(packets, packet)
	}
	return packets, skipped, nil
}

var curry = slices.Concat(
	[]byte(`{"protocol":"skill-eeg/1","rate":500,"channels":["C3","VEOG","Ch7","Trigger"],"unit":"mV","later":1}`+"\r\n"),
	frame("DATA", 2, 1000, []float32{1, 9, 2, 9, 3, 9, 4, 9}), frame("DATA", 0, 1002, []float32{}),
	mark(1001, "µ\xff"), mark(-1, "now"), frame("DATA", 1, 1002, []float32{1}),
)

func TestFramesBecomePackets(t *testing.T) {
	want := []eeg.Packet{
		eeg.Block{First: 1000, Samples: [][]float32{{1000, 3000}, {2000, 4000}}},
		eeg.Marker{Sample: 1001, Text: "µ\uFFFD"}, eeg.Marker{Sample: acquire.ByTime, Text: "now"},
	}
	if got, skipped, err := parse(curry); err != nil || skipped > 0 || !reflect.DeepEqual(got, want) {
		t.Errorf("%v, %d bytes skipped, %v", got, skipped, err)
	}
}

func TestTheNextFrameIsFoundAfterGarbage(t *testing.T) {
	random := rand.NewChaCha8([32]byte{})
	for size := range 100 {
		garbage := make([]byte, size)
		_, _ = random.Read(garbage)
		garbage = slices.Concat(garbage, frame("DATA", 1<<30, 0, []byte{}), frame("DATA", 1, -5, []byte{}), frame("MARK", 5000, 0, []byte("DA")))
		got, skipped, err := parse(slices.Concat([]byte(example+"\n"), garbage, mark(7, "found")))
		if err != nil || skipped != len(garbage) || !slices.Equal(got, []eeg.Packet{eeg.Marker{Sample: 7, Text: "found"}}) {
			t.Fatalf("%v, %d of %d bytes skipped, %v", got, skipped, len(garbage), err)
		}
	}
}

func TestABadHeaderIsExplained(t *testing.T) {
	for _, c := range [][3]string{
		{"eeg/1", "eeg/2", `speaks "skill-eeg/1"`}, {"256", "50", "from 100 to 20000 Hz, not 50"},
		{"256", `"256"`, `"rate" has the wrong type`}, {`["C3","C4"]`, `"C3"`, `"channels" has the wrong type`},
		{`"C3","C4"`, "", "1 to 128 names, not 0"}, {`"C4"`, strings.Repeat(`"x",`, 127) + `"y"`, "not 129"},
		{"C4", "c3", `two channels are named "c3"`}, {"C4", "", "channel 2"}, {"C4", `\u001b[2J`, "control"},
		{`"C3","C4"`, `"EOG"`, "other sensors"}, {"uV", "counts", `"unit"`}, {`,"unit":"uV"`, "", `"unit"`},
		{"}", `,"name":"a\nb"}`, `"name"`}, {"}", "", "not one line of JSON"}, {"\n", "", "newline"},
		{"{", "{" + strings.Repeat(" ", maxHeader), "longer than"}, {"{", "POST / HTTP/1.1\r\n\r\n{", "first line"},
	} {
		_, _, err := parse([]byte(strings.Replace(example+"\n", c[0], c[1], 1)))
		testkit.WantError(t, err, c[2])
	}
}

func FuzzSender(f *testing.F) {
	f.Add(curry)
	f.Fuzz(func(t *testing.T, input []byte) {
		packets, _, _ := parse(input)
		for _, packet := range packets {
			if block, ok := packet.(eeg.Block); ok && (block.Len() == 0 || block.End() < 0 || len(block.Samples) > eeg.MaxChannels) {
				t.Errorf("%v", block)
			}
		}
	})
}
