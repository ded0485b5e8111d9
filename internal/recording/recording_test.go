package recording_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording"
	"skill/internal/recording/reading"
	"skill/internal/testkit"
)

var (
	zone  = time.FixedZone("east", 2*3600)
	start = time.Date(2026, 3, 1, 22, 30, 15, 0, zone)
)

// contents is all that a file holds.
type contents struct {
	eeg.Recording
	format   string
	samples  [eeg.StreamCount][][]float32
	gaps     []eeg.Gap
	markers  []eeg.Marker
	warnings string
}

// read reads a whole file, and fails the test if its blocks break their contract.
func read(tb testing.TB, in io.Reader) (contents, error) {
	tb.Helper()
	r, err := recording.Open(in, reading.Options{Zone: zone})
	if err != nil {
		return contents{}, err
	}
	c := contents{Recording: r.Recording(), format: r.Format()}
	if err := c.Validate(); err != nil || c.Device.Kind != "file" {
		tb.Fatalf("recording %+v: %v", c.Recording, err)
	}
	var ends [eeg.StreamCount]int64
	for {
		packet, err := r.Next()
		switch p := packet.(type) {
		case eeg.Marker:
			c.markers = append(c.markers, p)
		case eeg.Block:
			c.addBlock(tb, p, ends[p.Stream])
			ends[p.Stream] = p.End()
		}
		if errors.Is(err, io.EOF) {
			c.warnings = strings.Join(r.Warnings(), "\n")
			return c, nil
		} else if err != nil {
			return c, err
		}
	}
}

func (c *contents) addBlock(tb testing.TB, b eeg.Block, end int64) {
	layout := c.Streams[b.Stream]
	if b.First < end || b.Len() == 0 || float64(b.Len()) > layout.Rate+1 || len(b.Samples) != len(layout.Channels) {
		tb.Fatalf("%s block of %d x %d at %d, after %d", b.Stream, len(b.Samples), b.Len(), b.First, end)
	}
	if b.First > end {
		c.gaps = append(c.gaps, eeg.Gap{Stream: b.Stream, First: end, Count: b.First - end})
	}
	if end == 0 {
		c.samples[b.Stream] = make([][]float32, len(b.Samples))
	}
	for i, samples := range b.Samples {
		c.samples[b.Stream][i] = append(c.samples[b.Stream][i], samples...)
	}
}

func mustRead(tb testing.TB, file []byte) contents {
	tb.Helper()
	c, err := read(tb, bytes.NewReader(file))
	if err != nil {
		tb.Fatal(err)
	}
	return c
}

func wantRefusal(t *testing.T, file []byte, causes ...string) {
	t.Helper()
	_, err := read(t, bytes.NewReader(file))
	if err == nil {
		t.Errorf("no error, want %q", causes)
		return
	}
	wantWords(t, err.Error(), causes...)
}

func wantWords(t *testing.T, message string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(message, part) {
			t.Errorf("%q lacks %q", message, part)
		}
	}
}

// waves gives a different sine of amplitude 50 for each channel.
func waves(channels, samples int) [][]float32 {
	out := make([][]float32, channels)
	for c := range out {
		for i := range samples {
			out[c] = append(out[c], float32(50*math.Sin(float64(i*(c+1))/7)))
		}
	}
	return out
}

func wantSamples(t *testing.T, got, want []float32, scale float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%d samples, want %d", len(got), len(want))
	}
	for i := range want {
		if !(math.Abs(float64(got[i])/scale-float64(want[i])) < 0.002) {
			t.Fatalf("sample %d is %g, want %g", i, got[i], float64(want[i])*scale)
		}
	}
}

func museEDF(seconds int) testkit.EDF {
	return testkit.NewEDF(start, 256, eeg.MuseChannels[:], waves(4, seconds*256))
}

func museCSV(rows int) []byte { return testkit.MuseCSV(start, waves(4, rows), map[int]int{3: 7}, nil) }

func TestForeignFilesAreNamed(t *testing.T) {
	wantRefusal(t, nil, "empty")
	for file, kind := range map[string]string{
		"Rar!\x1a": "RAR", "PK\x03\x04" + strings.Repeat("\x00", 26) + "[Content_Types].xml": "spreadsheet", "\x01\x02\x03": "binary",
		"name,age\nA,3\n": `"name,age"`, "Dear all\n": "text", " \n\n": "empty",
	} {
		wantRefusal(t, []byte(file), kind, "EDF", "muselsl CSV")
	}
}

func TestAFailingReaderIsNotAShortFile(t *testing.T) {
	for _, file := range [][]byte{museEDF(20).Bytes(), museCSV(9000)} {
		for _, cut := range []int{0, 100, 20_000, len(file) - 30, len(file)} {
			for failure, want := range map[error]error{
				io.ErrUnexpectedEOF: io.ErrUnexpectedEOF, io.ErrClosedPipe: io.ErrClosedPipe,
				fmt.Errorf("upload: %w", io.EOF): io.ErrUnexpectedEOF,
			} {
				if _, err := read(t, io.MultiReader(bytes.NewReader(file[:cut]), iotest.ErrReader(failure))); !errors.Is(err, want) {
					t.Errorf("%v after %d bytes gave %v", failure, cut, err)
				}
			}
		}
	}
}

func BenchmarkRead(b *testing.B) {
	for name, file := range map[string][]byte{"edf": museEDF(600).Bytes(), "muselsl": museCSV(600 * 256)} {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(file)))
			for b.Loop() {
				r, err := recording.Open(bytes.NewReader(file), reading.Options{Zone: zone})
				for err == nil {
					_, err = r.Next()
				}
				if !errors.Is(err, io.EOF) {
					b.Fatal(err)
				}
			}
		})
	}
}
