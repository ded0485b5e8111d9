package xdf

import (
	"bytes"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
	"skill/internal/testkit"
	"skill/internal/testkit/decoderkit"
)

var opened = time.Date(2026, 3, 1, 20, 30, 15, 0, time.UTC)

func TestEveryValueFormat(t *testing.T) {
	for format, value := range map[string]any{
		"int8": int8(-7), "int16": int16(-7), "int32": int32(-7), "int64": int64(-7), "float32": float32(-7), "double64": -7.0,
	} {
		w := newWriter()
		w.stream(1, "amp", "EEG", format, 100, "Cz/mV")
		w.stream(2, "codes", "Markers", format, 0, "")
		w.samples(1, 50, 150, value)
		w.samples(2, 51.23, 1, value)
		c := w.read(t)
		if !slices.Equal(c.Samples[eeg.EEG][0], slices.Repeat([]float32{-7000}, 150)) || !slices.Equal(c.Markers, []eeg.Marker{{Sample: 123, Text: "-7"}}) ||
			!c.Start.Equal(opened) || c.Warnings != "" {
			t.Errorf("%s: %+v", format, c)
		}
	}
}

// session has its streams one after another, which is as far apart as a file can put them.
func session(seconds int) *writer {
	w := newWriter()
	for id, s := range []struct {
		name, kind, channels string
		rate, start          float64
		seconds              int
	}{
		{"other", "EEG", "O1,O2,Oz", 100, 100, seconds / 2}, {"other", "PPG", "a,b,c", 10, 100, 1}, {"band", "EEG", "C3,C4,HEOG", 100, 100, seconds},
		{"band", "PPG", "IR,Red,Amb", 10, 99, seconds}, {"band", "ACC", "Z/g,Y/g,X/g", 5, 102, seconds},
	} {
		w.stream(uint32(id), s.name, s.kind, "int8", s.rate, s.channels)
		w.samples(uint32(id), s.start, s.seconds*int(s.rate), []int8{1, 2, int8(id)})
	}
	w.stream(7, "task", "Markers", "string", 0, "")
	w.stream(8, "Notes", "text", "string", 0, "")
	w.stream(9, "idle", "Markers", "string", 0, "")
	w.marker(7, 99, "left hand")
	w.marker(7, 500, "after")
	w.marker(8, 101.5, "felt dizzy")
	return w
}

func TestStreamsAreChosenAndInterleaved(t *testing.T) {
	c := session(20).read(t)
	want := []eeg.Marker{{Sample: -100, Text: "left hand"}, {Sample: 150, Text: "felt dizzy", Words: true}, {Sample: 40000, Text: "after"}}
	if !slices.Equal(c.Streams[eeg.EEG].Channels, []string{"C3", "C4"}) || len(c.Samples[eeg.PPG][0]) != 190 || c.Samples[eeg.Accel][0][0] != 4 ||
		!slices.Equal(c.Gaps, []eeg.Gap{{Stream: eeg.Accel, Count: 10}}) || !slices.Equal(c.Markers, want) {
		t.Errorf("streams %v, gaps %v, markers %v", c.Streams, c.Gaps, c.Markers)
	}
	testkit.WantText(t, c.Warnings, "several EEG streams", "HEOG", `"other" (type "PPG"`, "has no samples")

	c, err := read(t, session(20).file, reading.Options{Channels: []string{"o2"}, Unit: "mV", Rate: 200})
	testkit.Check(t, err)
	if l := c.Streams[eeg.EEG]; l.Rate != 200 || !slices.Equal(l.Channels, []string{"O2"}) || c.Samples[eeg.EEG][0][0] != 2000 {
		t.Errorf("layout %v", l)
	}
}

func eegAndMarkers() *writer {
	w := newWriter()
	w.stream(1, "amp", "EEG", "int8", 100, "Cz")
	w.stream(2, "task", "Markers", "string", 0, "")
	return w
}

func TestAResetOfTheClockIsAGap(t *testing.T) {
	w := eegAndMarkers()
	for _, run := range []struct{ boot, ahead float64 }{{30, 970}, {20, 1080}} { // both pass through 30-60 s
		for second := 0.0; second < 40; second += 5 {
			w.samples(1, run.boot+second, 500, int8(1))
			w.offset(1, run.boot+second+5, run.ahead+map[float64]float64{10: 0.3, 20: 8}[second])
		}
	}
	w.offset(2, 0, 1000)
	w.marker(2, 12.34, "a")
	w.marker(2, 120.01, "b")
	c := w.read(t)
	wantMarkersAt(t, c, 0, 1234, 12001)
	if !slices.Equal(c.Gaps, []eeg.Gap{{First: 4000, Count: 6000}}) {
		t.Errorf("gaps %v", c.Gaps)
	}
	testkit.WantText(t, c.Warnings, "resets of the EEG's clock")
}

func TestMarkersFollowASampleClockThatDrifts(t *testing.T) {
	w := eegAndMarkers()
	for second := range 300 {
		w.samples(1, 50+float64(second)*1.001, 100, int8(1))
	}
	w.marker(2, 50+290.5*1.001, "a")
	c := w.read(t)
	wantMarkersAt(t, c, 0, 29050)
	if c.Gaps != nil {
		t.Errorf("gaps %v", c.Gaps)
	}
}

func TestUnixStampsMeetMarkersOnLSLsClock(t *testing.T) {
	w := eegAndMarkers()
	for second := 0.0; second < 20; second += 5 {
		w.samples(1, float64(opened.Unix())+0.25+second, 500, int8(1))
		w.offset(1, 5+second, 700)
	}
	w.marker(2, 712, "a")
	c := w.read(t)
	wantMarkersAt(t, c, 1, 1200)
	if !c.Start.Equal(opened.Add(time.Second / 4)) {
		t.Errorf("start %v", c.Start)
	}
	testkit.WantText(t, c.Warnings, "half a second")
}

func TestAStartWithoutADatetimeIsOnlyATimestamp(t *testing.T) {
	w := &writer{[]byte(magic)}
	w.stream(1, "amp", "EEG", "int8", 100, "Cz")
	w.samples(1, 50, 10, int8(1))
	r, err := Open(bytes.NewReader(w.file), reading.Options{Zone: time.UTC})
	testkit.Check(t, err)
	defer r.Close()
	if !r.Recording().Start.IsZero() || r.FirstTimestamp() != 50 {
		t.Errorf("start %v, timestamp %g", r.Recording().Start, r.FirstTimestamp())
	}
}

func TestDamageCostsOnlyItsChunk(t *testing.T) {
	w := eegAndMarkers()
	var starts []int
	for second := range 3 {
		starts = append(starts, len(w.file))
		w.samples(1, float64(50+second), 100, int8(1))
		w.chunk(tagBoundary, boundary)
	}
	// The size of the length, the length, the count, and the size of a stamp.
	for _, at := range []int{0, 1, 3, 12, 40} {
		damaged := &writer{slices.Clone(w.file)}
		damaged.file[starts[1]+at] = 0x7f
		c := damaged.read(t)
		if len(c.Samples[eeg.EEG][0]) != 200 || !slices.Equal(c.Gaps, []eeg.Gap{{First: 100, Count: 100}}) {
			t.Errorf("byte %d: %d samples, gaps %v", at, len(c.Samples[eeg.EEG][0]), c.Gaps)
		}
		testkit.WantText(t, c.Warnings, "damaged parts")
	}
	cut := w.file[:starts[2]+28+2*50+1]
	c := (&writer{cut}).read(t)
	if got := len(c.Samples[eeg.EEG][0]); got != 250 {
		t.Errorf("%d samples", got)
	}
	testkit.WantText(t, c.Warnings, "truncated")
	_, err := Open(io.MultiReader(bytes.NewReader(cut), iotest.ErrReader(io.ErrClosedPipe)), reading.Options{Zone: time.UTC})
	testkit.WantError(t, err, "closed pipe")
}

func TestPublicFiles(t *testing.T) {
	decoderkit.EachExpected(t, "xdf", func(t *testing.T, want decoderkit.Expected) {
		file := decoderkit.Load(t, want["file"])
		c, err := read(t, file, reading.Options{})
		if want["eeg_channels"] == "" {
			testkit.WantError(t, err, "no EEG")
			return
		}
		if want["sampling_rate_hz"] == "10.0" {
			testkit.WantError(t, err, "10 Hz", "--rate")
			c, err = read(t, file, reading.Options{Rate: 100})
			want["sampling_rate_hz"] = "100"
		}
		testkit.Check(t, err)
		want.Check(t, c)
		written, _, _ := strings.Cut(want["start_time_as_written"], " | ")
		start, _ := time.Parse("2006-01-02T15:04:05Z0700", written)
		if !c.Start.Truncate(time.Second).Equal(start) || want["max_gap_s"] != "" && want["max_gap_s"] < "0.1" && slices.ContainsFunc(c.Gaps, func(g eeg.Gap) bool { return g.First > 0 }) {
			t.Errorf("start %v, gaps %v", c.Start, c.Gaps)
		}
		for stream, name := range []string{"EEG:", "PPG:", "ACC:", "GYRO:"} {
			if c.Streams[stream].Present() != strings.Contains(want["method"], name) {
				t.Errorf("streams %v", c.Streams)
			}
		}
	})
}

func everyKindOfChunk() []byte {
	w := eegAndMarkers()
	w.samples(1, 50, 20, int8(1))
	w.offset(1, 50, 3)
	w.offset(1, 5, 53)
	w.chunk(tagBoundary, boundary)
	w.samples(1, 5, 20, int8(1))
	w.marker(2, 53, "a")
	w.stream(3, "amp", "PPG", "int8", 2, "IR")
	for i := range 8 {
		w.samples(1, 6+float64(i), 2, int8(1))
		w.samples(3, 59+float64(i), 2, int8(1))
	}
	return w.file
}

func TestSpoiltFilesAreRefusedOrKeepTheContract(t *testing.T) {
	random, accepted := rand.New(rand.NewPCG(1, 2)), 0
	for range 300 {
		if _, err := read(t, decoderkit.Spoil(random, everyKindOfChunk()), reading.Options{}); err == nil {
			accepted++
		}
	}
	if accepted < 50 {
		t.Errorf("only %d were read", accepted)
	}
}

func FuzzXDF(f *testing.F) {
	f.Add(everyKindOfChunk())
	f.Add(session(2).file)
	f.Fuzz(func(t *testing.T, file []byte) { _, _ = read(t, file, reading.Options{}) })
}
