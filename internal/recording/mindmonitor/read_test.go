package mindmonitor_test

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"skill/internal/eeg"
	"skill/internal/recording/mindmonitor"
	"skill/internal/recording/mindmonitor/mindmonitortest"
	"skill/internal/recording/reading"
	"skill/internal/testkit"
)

type file = mindmonitortest.File

var (
	berlin, _ = time.LoadLocation("Europe/Berlin")
	evening   = time.Date(2021, 8, 26, 21, 59, 55, 100e6, berlin)
)

// contents is all that a file gave.
type contents struct {
	eeg.Recording
	samples  [eeg.StreamCount][][]float32
	bands    [][]eeg.ChannelReading
	gaps     []eeg.Gap
	markers  []eeg.Marker
	last     time.Duration // the time of the last block of EEG
	warnings string
}

// read also holds the packets to their contract.
func read(t *testing.T, text []byte, options reading.Options) (c contents, _ error) {
	t.Helper()
	options.Zone = cmp.Or(options.Zone, berlin)
	r, err := mindmonitor.Open(bytes.NewReader(text), options)
	if err != nil {
		return c, err
	}
	c.Recording = r.Recording()
	var ends [eeg.StreamCount]int64
	for stream, layout := range c.Streams {
		c.samples[stream] = make([][]float32, len(layout.Channels))
	}
	for {
		packet, err := r.Next()
		if errors.Is(err, io.EOF) {
			c.warnings = strings.Join(r.Warnings(), "\n")
			return c, nil
		} else if err != nil {
			return c, err
		}
		switch p := packet.(type) {
		case eeg.Marker:
			c.markers = append(c.markers, p)
		case eeg.Block:
			if p.First < ends[p.Stream] || p.Len() == 0 || len(p.Samples) != len(c.samples[p.Stream]) {
				t.Fatalf("a block of %d %s samples at %d follows sample %d", p.Len(), p.Stream, p.First, ends[p.Stream])
			}
			if p.Stream == eeg.EEG {
				if p.First > ends[eeg.EEG] {
					c.gaps = append(c.gaps, eeg.Gap{First: ends[eeg.EEG], Count: p.First - ends[eeg.EEG]})
				}
				c.last = c.Streams[eeg.EEG].Offset(p.First) + p.Skew
				c.bands = append(c.bands, slices.Clone(p.AppBands))
			}
			ends[p.Stream] = p.End()
			for i, samples := range p.Samples {
				c.samples[p.Stream][i] = append(c.samples[p.Stream][i], samples...)
			}
		}
	}
}

func mustRead(t *testing.T, text []byte) contents {
	t.Helper()
	c, err := read(t, text, reading.Options{})
	testkit.Check(t, err)
	return c
}

func meanAndDeviation(samples []float32) (mean, deviation float64) {
	var square float64
	for _, v := range samples {
		mean, square = mean+float64(v)/float64(len(samples)), square+float64(v)*float64(v)/float64(len(samples))
	}
	return mean, math.Sqrt(square - mean*mean)
}

func events(texts map[int]string) func(int) string { return func(row int) string { return texts[row] } }

// withCells sets cells of a line, by the names of their columns.
func withCells(text []byte, line int, cells map[string]string) []byte {
	lines := strings.Split(string(text), "\n")
	header, row := strings.Split(lines[0], ","), strings.Split(lines[line-1], ",")
	for name, value := range cells {
		row[slices.Index(header, name)] = value
	}
	lines[line-1] = strings.Join(row, ",")
	return []byte(strings.Join(lines, "\n"))
}

func FuzzRead(f *testing.F) {
	blink := events(map[int]string{0: "/muse/elements/blink", 2: "/Marker/1"})
	f.Add(file{Start: evening, Seconds: 0.2, Sensors: mindmonitortest.Muse2, PPGRows: 4, Events: blink}.Bytes())
	for _, layout := range []string{"", "04:05.0", "1/2/06 3:04:05 PM", "2 Jan 2006 15:04:05Z07:00"} {
		f.Add(file{Start: evening, Seconds: 3, Rate: 1, Events: blink, Layout: layout}.Bytes())
	}
	f.Add([]byte("TimeStamp,RAW_TP9,Gyro_X,Gyro_Y,Gyro_Z,Elements\n1630000000.000,1,1,1,1\n1630000000.004,2,2,1,1\n1630000000.008,2,3,1,1\n1630000000.012,,,,,a\n"))
	f.Add([]byte("TimeStamp,Delta_TP9,Theta_TP9,Alpha_TP9,Beta_TP9,Gamma_TP9\n44434.5,1,1,1,1,1\n44434.50001,1,2,1,1,1\n44434.50002,1,2,1,1,1\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		if c, err := read(t, text, reading.Options{}); err == nil && c.AppBands == (c.bands[0] == nil) {
			t.Errorf("AppBands is %v, and the first block has %v", c.AppBands, c.bands[0])
		}
	})
}

func BenchmarkRead(b *testing.B) {
	text := file{Start: evening, Seconds: 900, Sensors: mindmonitortest.Muse2}.Bytes()
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		r, err := mindmonitor.Open(bytes.NewReader(text), reading.Options{Zone: berlin})
		for err == nil {
			_, err = r.Next()
		}
		if !errors.Is(err, io.EOF) {
			b.Fatal(err)
		}
	}
}
