package openbci

import (
	"encoding/hex"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"skill/internal/eeg"
	"skill/internal/testkit"
)

func capture(t *testing.T, name string) []byte {
	data, err := os.ReadFile(testkit.DataPath(t, "captures", "cyton", name))
	testkit.Check(t, err)
	return data
}

func rows(t *testing.T, name string) (rows [][]string) {
	for line := range strings.Lines(string(capture(t, name))) {
		rows = append(rows, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	return rows[1:]
}

func numbers(t *testing.T, list string) (values []float64) {
	for word := range strings.SplitSeq(list, ",") {
		value, err := strconv.ParseFloat(word, 64)
		testkit.Check(t, err)
		values = append(values, value)
	}
	return values
}

// wantRows decodes a stream, and compares it with rows of counter, EEG counts and accelerometer counts.
func wantRows(t *testing.T, data []byte, want [][]string) {
	received := decode(Cyton, ModeAccel, data, 61)
	indices := received.Indices(eeg.EEG)
	if len(indices) != len(want) {
		t.Fatalf("%d samples, want %d", len(indices), len(want))
	}
	held, readings := []float64(nil), 0
	for i, index := range indices {
		if counter := strconv.FormatInt(index%256, 10); counter != want[i][0] {
			t.Fatalf("sample %d has counter %s, want %s", i, counter, want[i][0])
		}
		for channel, count := range numbers(t, want[i][1]) {
			if got, want := received.Samples[eeg.EEG][index][channel], float32(count*187500/8388607); got != want {
				t.Fatalf("sample %d of channel %d is %v µV, want %v", i, channel, got, want)
			}
		}
		if want[i][2] != "0,0,0" {
			held = numbers(t, want[i][2])
		}
		if got := received.Samples[eeg.Accel][index/10]; got != nil && index%10 == 0 {
			readings++
			for axis, count := range held {
				if math.Abs(float64(got[axis])-count/8000) > 1e-6 {
					t.Fatalf("the accelerometer at sample %d is %v g, want %v counts", i, got, held)
				}
			}
		}
	}
	if held != nil && readings != (len(want)+9)/10 || held == nil && len(received.Samples[eeg.Accel]) > 0 {
		t.Errorf("%d accelerometer readings in %d samples", len(received.Samples[eeg.Accel]), len(want))
	}
}

func TestCaptureOfFirmware1EndsInRecordsWithoutAFrame(t *testing.T) {
	wantRows(t, capture(t, "v1_stream.bin"), rows(t, "v1_stream.expected.tsv"))
}

func TestCaptureOfSeveralSessionsWithRailsAndBadFooters(t *testing.T) {
	var data []byte
	var good [][]string
	for i, row := range rows(t, "log_2025.tsv") {
		read, err := hex.DecodeString(row[1])
		testkit.Check(t, err)
		data = append(data, read...)
		p := (*Packet)(read)
		if p.framed() != (row[2] != "bad_footer") {
			t.Fatalf("row %d: framed is %v", i, p.framed())
		}
		if !p.framed() {
			continue
		}
		good = append(good, row[2:])
		for channel, count := range numbers(t, row[3]) {
			if float64(p.count(channel)) != count {
				t.Fatalf("row %d: channel %d is %d, want %v", i, channel, p.count(channel), count)
			}
		}
	}
	// The last session is one packet, which no other confirms.
	wantRows(t, data, good[:len(good)-1])
}
