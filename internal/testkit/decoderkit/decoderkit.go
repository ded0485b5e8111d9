// Package decoderkit reads whole files for the tests of their decoders.
package decoderkit

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
	"skill/internal/testkit"
)

// Contents is all that a file holds. Its samples are without the gaps.
type Contents struct {
	eeg.Recording
	Samples  [eeg.StreamCount][][]float32
	Gaps     []eeg.Gap
	Markers  []eeg.Marker
	Warnings string
}

// Read reads and closes what an Open gave, and fails the test if the blocks break their contract.
func Read(tb testing.TB, d reading.Decoder, err error) (Contents, error) {
	tb.Helper()
	if err != nil {
		return Contents{}, err
	}
	if closer, ok := d.(io.Closer); ok {
		defer func() { testkit.Check(tb, closer.Close()) }()
	}
	c := Contents{Recording: d.Recording()}
	testkit.Check(tb, c.Validate())
	var ends [eeg.StreamCount]int64
	var reached float64
	for err == nil {
		var packet eeg.Packet
		switch packet, err = d.Next(); p := packet.(type) {
		case eeg.Marker:
			c.Markers = append(c.Markers, p)
		case eeg.Block:
			layout, end := c.Streams[p.Stream], ends[p.Stream]
			late := reached-float64(p.First)/layout.Rate > eeg.MaxStreamLag.Seconds()
			if p.First < end || p.Len() == 0 || float64(p.Len()) > layout.Rate+1 || len(p.Samples) != len(layout.Channels) || late {
				tb.Fatalf("%s block of %d x %d at %d, after %d and %g s", p.Stream, len(p.Samples), p.Len(), p.First, end, reached)
			}
			c.add(p, end)
			ends[p.Stream], reached = p.End(), max(reached, float64(p.First)/layout.Rate)
		}
	}
	if !errors.Is(err, io.EOF) {
		return c, err
	}
	if c.Samples[eeg.EEG] == nil {
		tb.Fatal("no samples, and no error")
	}
	c.Warnings = strings.Join(d.Warnings(), "\n")
	return c, nil
}

func (c *Contents) add(b eeg.Block, end int64) {
	if b.First > end {
		c.Gaps = append(c.Gaps, eeg.Gap{Stream: b.Stream, First: end, Count: b.First - end})
	}
	if end == 0 {
		c.Samples[b.Stream] = make([][]float32, len(b.Samples))
	}
	for i, samples := range b.Samples {
		c.Samples[b.Stream][i] = append(c.Samples[b.Stream][i], samples...)
	}
}

// Spoil gives a copy of a file with a few bytes changed, some to bytes from elsewhere in it, and now and then cut short.
func Spoil(random *rand.Rand, file []byte) []byte {
	file = slices.Clone(file)
	for range 1 + random.IntN(4) {
		choices := []byte{0, 0xff, byte(random.Uint32()), byte('0' + random.IntN(10)), file[random.IntN(len(file))]}
		file[random.IntN(len(file))] = choices[random.IntN(len(choices))]
	}
	if random.IntN(8) == 0 {
		return file[:random.IntN(len(file))]
	}
	return file
}

// Load gives a file of the public formats folder, or skips the test.
func Load(tb testing.TB, name string) []byte {
	tb.Helper()
	file, err := os.ReadFile(testkit.DataPath(tb, "formats", name))
	testkit.Check(tb, err)
	return file
}

// Expected is a row of expected.csv, by column.
type Expected map[string]string

// EachExpected runs a subtest for each public file of a format.
func EachExpected(t *testing.T, format string, test func(*testing.T, Expected)) {
	rows, err := csv.NewReader(bytes.NewReader(Load(t, "expected.csv"))).ReadAll()
	testkit.Check(t, err)
	columns := rows[0]
	rows = slices.DeleteFunc(rows, func(row []string) bool { return row[slices.Index(columns, "format")] != format })
	if len(rows) == 0 {
		t.Fatalf("no %s file is listed", format)
	}
	for _, row := range rows {
		want := Expected{}
		for i, column := range columns {
			want[column] = row[i]
		}
		t.Run(want["file"], func(t *testing.T) { test(t, want) })
	}
}

// Check compares all but the start, which each format spells in its own way.
func (want Expected) Check(t *testing.T, c Contents) {
	t.Helper()
	layout, first := c.Streams[eeg.EEG], c.Samples[eeg.EEG][0]
	if got := strings.Join(layout.Channels, "|"); got != want["eeg_channels"] {
		t.Errorf("channels %s, want %s", got, want["eeg_channels"])
	}
	var mean, variance float64
	for _, v := range first {
		mean += float64(v) / float64(len(first))
	}
	for _, v := range first {
		variance += (float64(v) - mean) * (float64(v) - mean) / float64(len(first))
	}
	for column, got := range map[string]float64{
		"sampling_rate_hz": layout.Rate, "sample_count": float64(len(first)), "marker_count": float64(len(c.Markers)),
		"first_mean_uv": mean, "first_std_uv": math.Sqrt(variance),
	} {
		if number, err := strconv.ParseFloat(want[column], 64); err != nil || !(math.Abs(got-number) < 1e-3) {
			t.Errorf("%s is %g, want %s", column, got, want[column])
		}
	}
}
