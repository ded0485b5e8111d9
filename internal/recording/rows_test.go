package recording_test

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording"
	"skill/internal/recording/reading"
	"skill/internal/testkit"
)

// textContents is what a text file holds, whether or not it has EEG.
type textContents struct {
	contents
	timeOfDay time.Duration // 0 if there is none
}

func readText(t *testing.T, file string, options reading.Options) (c textContents, err error) {
	t.Helper()
	if options.Zone == nil {
		options.Zone = zone
	}
	upload, err := recording.Unpack(strings.NewReader(file), options)
	if err != nil {
		return c, err
	}
	defer upload.Close()
	items, err := upload.Items(t.Context())
	if err != nil {
		return c, err
	}
	r, err := items[0].Open()
	if err != nil {
		return c, err
	}
	defer r.Close()
	c.Recording, c.format = r.Recording(), r.Format()
	c.timeOfDay, _ = r.TimeOfDay()
	var ends [eeg.StreamCount]int64
	for err == nil {
		var packet eeg.Packet
		switch packet, err = r.Next(); p := packet.(type) {
		case eeg.Marker:
			c.markers = append(c.markers, p)
		case eeg.Block:
			c.addBlock(t, p, ends[p.Stream])
			ends[p.Stream] = p.End()
		}
	}
	if c.warnings = strings.Join(r.Warnings(), "\n"); errors.Is(err, io.EOF) {
		return c, nil
	}
	return c, err
}

func mustReadText(t *testing.T, file string, options reading.Options) textContents {
	t.Helper()
	c, err := readText(t, file, options)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func wantTextRefused(t *testing.T, file string, options reading.Options, cause string) {
	t.Helper()
	if c, err := readText(t, file, options); err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("%.60q gives %s %v and %v, want %q", file, c.format, c.Streams, err, cause)
	}
}

// String sums a file up: its format, streams, the gaps of the first, and its markers.
func (c textContents) String() string {
	words, first := []string{c.format}, eeg.StreamCount
	for stream, layout := range c.Streams {
		if layout.Present() {
			first = min(first, eeg.Stream(stream))
			words = append(words, fmt.Sprintf("%s[%s..%s]@%g", eeg.Stream(stream), layout.Channels[0], layout.Channels[len(layout.Channels)-1], layout.Rate))
		}
	}
	words = append(words, fmt.Sprint("n=", len(c.samples[first][0])))
	for _, gap := range c.gaps {
		if gap.Stream == first {
			words = append(words, fmt.Sprintf("gap=%d+%d", gap.First, gap.Count))
		}
	}
	for _, marker := range c.markers {
		format := "%s@%d"
		if marker.Words {
			format = "%q@%d"
		}
		words = append(words, fmt.Sprintf(format, marker.Text, marker.Sample))
	}
	return strings.Join(words, " ")
}

func (c textContents) want(t *testing.T, summary string) textContents {
	t.Helper()
	if got := c.String(); got != summary {
		t.Errorf("got  %.300s\nwant %s\nwarnings: %s", got, summary, c.warnings)
	}
	return c
}

// lines writes row(i) for each i below count, but for the ranges [from, to) that are lost.
func lines(count int, row func(i int) string, lost ...[2]int) string {
	var text strings.Builder
	for i := range count {
		if !slices.ContainsFunc(lost, func(r [2]int) bool { return i >= r[0] && i < r[1] }) {
			text.WriteString(row(i) + "\n")
		}
	}
	return text.String()
}

// cellsAt gives a row of channels, each after a separator. The first is 50 sin(i/7).
func cellsAt(i, channels int, separator string) (text string) {
	for c := range channels {
		text += fmt.Sprintf("%s%.4f", separator, 50*math.Sin(float64(i*(c+1))/7))
	}
	return text
}

// codeAt gives 7 on one row, and 0 on the others.
func codeAt(i, row int) int { return map[int]int{row: 7}[i] }

// arrival gives the time of a sample that comes with the rest of its burst.
func arrival(i, burst int, rate float64) time.Time {
	return start.Add(time.Duration(float64(i/burst*burst) / rate * float64(time.Second)))
}

func unixSeconds(at time.Time) string { return fmt.Sprintf("%.6f", float64(at.UnixMicro())/1e6) }

func TestPublicTextFilesMatchTheirExpectedValues(t *testing.T) {
	table, err := csv.NewReader(bytes.NewReader(load(t, testkit.DataPath(t, "formats", "expected.csv")))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	// By the boards' counters: a lost packet, and three restarts of the stream.
	gaps := map[string]int{"brainflow/ganglion_15col_2024.csv": 1, "openbci_gui/2015_daisy_no_channel_count.txt": 4, "muselsl/eeg_dropout_muses_2020.csv": 1}
	for _, row := range table[1:] {
		cell := func(name string) string { return row[slices.Index(table[0], name)] }
		name := cell("file")
		if !slices.Contains([]string{"muselsl", "bluemuse", "muselab", "openbci_gui", "openbci_sd", "brainflow"}, cell("format")) || strings.HasSuffix(name, ".edf") {
			continue
		}
		t.Run(name, func(t *testing.T) {
			c := mustReadText(t, string(load(t, testkit.DataPath(t, "formats", name))), reading.Options{})
			stream := map[string]eeg.Stream{"counts": eeg.PPG, "g": eeg.Accel, "deg/s": eeg.Gyro}[cell("unit")]
			if got := strings.Join(c.Streams[eeg.EEG].Channels, "|"); got != cell("eeg_channels") || c.format != cell("format") || !c.Streams[stream].Present() {
				t.Fatal(c)
			}
			mean, deviation := meanAndDeviation(c.samples[stream][0])
			for name, got := range map[string]float64{
				"sampling_rate_hz": c.Streams[stream].Rate, "sample_count": float64(len(c.samples[stream][0])),
				"marker_count": float64(len(c.markers)), "first_mean_uv": mean, "first_std_uv": deviation,
			} {
				if want, err := strconv.ParseFloat(cell(name), 64); err == nil && !(math.Abs(got-want) < 1e-3+1e-7*math.Abs(want)) {
					t.Errorf("%s is %g, want %g", name, got, want)
				}
			}
			if got := strings.Count(c.String(), "gap="); got != gaps[name] {
				t.Error(c)
			}
			if want := unixTimeIn(cell("start_time_as_written")); c.Start.Sub(want).Abs() > 2*time.Microsecond {
				t.Errorf("start %v, want %v", c.Start, want)
			}
			if name == "openbci_sd/cyton_hex.txt" { // its first channel is off
				if mean, deviation := meanAndDeviation(c.samples[eeg.EEG][2]); math.Hypot(mean+7497.3421, deviation-407.8277) > 1e-3 {
					t.Errorf("channel 3: %g ± %g", mean, deviation)
				}
			}
		})
	}
}

func unixTimeIn(spellings string) time.Time {
	for _, text := range strings.Split(spellings, " | ") {
		if value, _ := strconv.ParseFloat(text, 64); value > 1e12 {
			return time.UnixMilli(int64(value))
		} else if value > 1e9 {
			return time.UnixMicro(int64(math.Round(value * 1e6)))
		}
	}
	return time.Time{}
}

func meanAndDeviation(samples []float32) (mean, deviation float64) {
	for _, v := range samples {
		mean += float64(v) / float64(len(samples))
	}
	for _, v := range samples {
		deviation += math.Pow(float64(v)-mean, 2) / float64(len(samples))
	}
	return mean, math.Sqrt(deviation)
}

// fuzzText fails on a crash, or on blocks that break their contract.
func fuzzText(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed, false)
		f.Add(seed, true)
	}
	f.Fuzz(func(t *testing.T, file string, withRate bool) {
		var options reading.Options
		if withRate {
			options.Rate = 250
		}
		_, _ = readText(t, file, options)
	})
}
