package edf

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
	"skill/internal/testkit"
	"skill/internal/testkit/decoderkit"
)

func read(t *testing.T, file []byte, options reading.Options) (decoderkit.Contents, error) {
	options.Zone = time.UTC
	r, err := Open(bytes.NewReader(file), options)
	return decoderkit.Read(t, r, err)
}

var extremes = []int{-1 << 23, 1<<23 - 1, -1, 1 << 16}

// pausedBDF has two records, 5 s apart, with a count to the µV.
func pausedBDF() []byte {
	labels := []string{"Cz", "EOG", "Status", "BDF Annotations", "BDF Annotations"}
	file := fmt.Appendf(nil, "\xffBIOSEMI%160s01.03.2622.30.15%-8d%-44s%-8d%-8d%-4d", "", 256*6, "BDF+D", 2, 1, len(labels))
	for _, label := range labels {
		file = fmt.Appendf(file, "%-16s", label)
	}
	for _, field := range []string{fmt.Sprintf("%80s", ""), "uV      ", "-8388608", "8388607 ", "-8388608", "8388607 ", fmt.Sprintf("%80s", ""), "100     ", fmt.Sprintf("%32s", "")} {
		file = append(file, strings.Repeat(field, len(labels))...)
	}
	for _, notes := range [][2]string{{"+0\x14\x14", "+0.5\x14felt dizzy\x14"}, {"+5\x14\x14", "+5.25\x1530\x14Sleep stage 2\x14"}} {
		for i := range 300 {
			value := extremes[i%4]
			if i >= 200 {
				value = i%2<<20 | i/10%10/9*3 // the amplifier's state flickers, and one trigger comes
			}
			file = append(file, byte(value), byte(value>>8), byte(value>>16))
		}
		for _, note := range notes {
			file = append(file, note+strings.Repeat("\x00", 300-len(note))...)
		}
	}
	return file
}

func TestBDFHas24BitsPausesAndAnnotationsInManyChannels(t *testing.T) {
	c, err := read(t, pausedBDF(), reading.Options{})
	testkit.Check(t, err)
	for i, got := range c.Samples[eeg.EEG][0] {
		if got != float32(extremes[i%4]) {
			t.Fatalf("sample %d is %g", i, got)
		}
	}
	want := []eeg.Marker{{Sample: 50, Text: "felt dizzy", Words: true}, {Sample: 525, Duration: 30 * time.Second, Text: "Sleep stage 2"}}
	if !slices.Equal(c.Markers, want) || !slices.Equal(c.Gaps, []eeg.Gap{{First: 100, Count: 400}}) {
		t.Errorf("markers %v, gaps %v", c.Markers, c.Gaps)
	}
	testkit.WantText(t, c.Warnings, `not EEG: "EOG", "Status"`, "holds 2 triggers")
}

func TestOptionsReplaceWhatTheHeaderSays(t *testing.T) {
	c, err := read(t, pausedBDF(), reading.Options{Rate: 200, Unit: "mV", Channels: []string{"eog"}})
	testkit.Check(t, err)
	if l := c.Streams[eeg.EEG]; l.Rate != 200 || !slices.Equal(l.Channels, []string{"EOG"}) || c.Samples[eeg.EEG][0][2] != -1000 || c.Markers[1].Sample != 525 {
		t.Errorf("layout %v, markers %v", l, c.Markers)
	}
	_, err = read(t, pausedBDF(), reading.Options{Channels: []string{"a", "b"}})
	testkit.WantError(t, err, "--channels has 2 names", "1 EEG")
}

func TestPublicFiles(t *testing.T) {
	test := func(t *testing.T, want decoderkit.Expected) {
		c, err := read(t, decoderkit.Load(t, want["file"]), reading.Options{})
		switch {
		case strings.Contains(want["file"], "hypnogram"):
			testkit.WantError(t, err, "no EEG", "hypnogram")
		case want["eeg_channels"] == "":
			testkit.WantError(t, err, "no EEG")
		default:
			testkit.Check(t, err)
			want.Check(t, c)
			if got := c.Start.Format("02.01.06 15.04.05"); got != want["start_time_as_written"] {
				t.Errorf("start %s", got)
			}
			if strings.Contains(c.Warnings, "triggers") != strings.Contains(want["quirk"], "triggers") || slices.ContainsFunc(c.Markers, func(m eeg.Marker) bool { return m.Words }) {
				t.Errorf("warnings %q, markers %v", c.Warnings, c.Markers)
			}
		}
	}
	decoderkit.EachExpected(t, "edf", test)
	decoderkit.EachExpected(t, "bdf", test)
}

func TestSpoiltFilesAreRefusedOrKeepTheContract(t *testing.T) {
	random, accepted := rand.New(rand.NewPCG(1, 2)), 0
	for range 300 {
		if _, err := read(t, decoderkit.Spoil(random, pausedBDF()), reading.Options{}); err == nil {
			accepted++
		}
	}
	if accepted < 50 {
		t.Errorf("only %d were read", accepted)
	}
}

func FuzzBDF(f *testing.F) {
	f.Add(pausedBDF())
	f.Fuzz(func(t *testing.T, file []byte) { _, _ = read(t, file, reading.Options{}) })
}
