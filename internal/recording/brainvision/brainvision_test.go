package brainvision

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
	"skill/internal/testkit"
	"skill/internal/testkit/decoderkit"
)

const (
	count      = 600
	markerHead = "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
)

func read(t *testing.T, header, markers string, data []byte) (decoderkit.Contents, error) {
	r, err := Open([]byte(header), []byte(markers), bytes.NewReader(data), reading.Options{Zone: time.UTC})
	return decoderkit.Read(t, r, err)
}

func headerWith(commonLines, dataLines string) string {
	return "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nNumberOfChannels=3\nSamplingInterval=3906.25\n" + commonLines +
		"\n" + dataLines + "\n[Channel Infos]\nCh1=Cz,,0.5,µV\nCh2=VEOG,,1\nCh3=O1\\1a,,2,mV\n"
}

var plainHeader = headerWith("DataFormat=BINARY", "")

// stored gives values that every format can hold, above the lowest.
func stored[T int16 | uint16 | int32 | float32](lowest T, vectorised bool) (values []T) {
	for i := range 3 * count {
		point, channel := i/3, i%3
		if vectorised {
			point, channel = i%count, i/count
		}
		values = append(values, lowest+T(point+1000*channel))
	}
	return values
}

func pack(order binary.ByteOrder, values any) []byte {
	data, _ := binary.Append(nil, order, values)
	return data
}

func wantStored(t *testing.T, c decoderkit.Contents, lowest float32, points int) {
	t.Helper()
	got := c.Samples[eeg.EEG]
	if l := c.Streams[eeg.EEG]; l.Rate != 256 || !slices.Equal(l.Channels, []string{"Cz", "O1,a"}) || len(got[0]) != points {
		t.Fatalf("layout %v, %d samples", l, len(got[0]))
	}
	for i := range points {
		if value := lowest + float32(i); got[0][i] != value/2 || got[1][i] != (value+2000)*2000 {
			t.Fatalf("sample %d is %g, %g", i, got[0][i], got[1][i])
		}
	}
}

func TestEveryEncodingAndOrientation(t *testing.T) {
	for orientation, vectorised := range map[string]bool{"MULTIPLEXED": false, "VECTORIZED": true} {
		for answer, order := range map[string]binary.ByteOrder{"NO": binary.LittleEndian, "YES": binary.BigEndian} {
			for format, values := range map[string]any{
				"INT_16": stored[int16](-300, vectorised), "UINT_16": stored[uint16](40000, vectorised),
				"INT_32": stored[int32](-300, vectorised), "IEEE_FLOAT_32": stored[float32](-300, vectorised),
			} {
				header := headerWith("DataFormat=BINARY\nDataOrientation="+orientation, "[Binary Infos]\nBinaryFormat="+format+"\nUseBigEndianOrder="+answer)
				c, err := read(t, header, "", pack(order, values))
				testkit.Check(t, err)
				wantStored(t, c, map[bool]float32{false: -300, true: 40000}[format == "UINT_16"], count)
				testkit.WantText(t, c.Warnings, "VEOG", ".vmrk")
			}
		}
		text := "a title\r\n"
		for line := range slices.Chunk(stored[float32](-0.5, vectorised), map[bool]int{false: 3, true: count}[vectorised]) {
			text += "name " + strings.ReplaceAll(strings.Trim(fmt.Sprint(line), "[]"), ".", ",") + "\r\n"
		}
		text, _ = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
		c, err := read(t, headerWith("DataFormat=ASCII\nDataOrientation="+orientation, "[ASCII Infos]\nDecimalSymbol=,\nSkipLines=1\nSkipColumns=1"), "", []byte(text))
		testkit.Check(t, err)
		wantStored(t, c, -0.5, count)
	}
}

var plainData = pack(binary.LittleEndian, stored[int16](0, false))

func TestSegmentsMarkersAndCodePages(t *testing.T) {
	markers := markerHead + "Mk1=New Segment,,1,1,0,20260301223015250000\nMk2=Comment,müde\\1 sehr,11,128,0\nMk3=Stimulus,S  1,257,1,0\n" +
		"Mk4=New Segment,,257,1,0,20260301223026250000\nMk5=New Segment,,513,1,0,20260301220000000000\nMk6=Comment,7,9999,1,0\nMk7=x,y,z\n"
	for _, encode := range []func(string) (string, error){
		unicode.UTF8BOM.NewEncoder().String, charmap.Windows1252.NewEncoder().String, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String,
	} {
		header, _ := encode(plainHeader)
		encoded, _ := encode(markers)
		c, err := read(t, header, encoded, plainData)
		testkit.Check(t, err)
		wantStored(t, c, 0, count)
		want := []eeg.Marker{
			{Text: "New Segment"}, {Sample: 10, Duration: time.Second / 2, Text: "müde, sehr", Words: true}, {Sample: 2816, Text: "Stimulus/S  1"},
			{Sample: 2816, Text: "New Segment"}, {Sample: 3072, Text: "New Segment"}, {Sample: 12558, Text: "7"},
		}
		if !slices.Equal(c.Markers, want) || !slices.Equal(c.Gaps, []eeg.Gap{{First: 256, Count: 2560}}) || !c.Start.Equal(time.Date(2026, 3, 1, 22, 30, 15, 25e7, time.UTC)) {
			t.Errorf("markers %v, gaps %v, start %v", c.Markers, c.Gaps, c.Start)
		}
		testkit.WantText(t, c.Warnings, "impossible date", "unreadable markers left out: 1")
	}
}

func TestShortDataGiveWhatTheyHold(t *testing.T) {
	c, err := read(t, headerWith("DataFormat=BINARY\nDataPoints=600", ""), "", plainData[:6*300+1])
	testkit.Check(t, err)
	wantStored(t, c, 0, 300)
	testkit.WantText(t, c.Warnings, "300 of the header's 600", "inside a sample")

	c, err = read(t, headerWith("DataFormat=BINARY\nDataPoints=600\nDataOrientation=VECTORIZED", ""), "", pack(binary.LittleEndian, stored[int16](0, true))[:3000])
	testkit.Check(t, err)
	if got := c.Samples[eeg.EEG]; got[0][599] != 299.5 || got[1][299] != 2299*2000 || !eeg.IsLost(got[1][300]) {
		t.Errorf("samples %v, %v", got[0][599], got[1][299:301])
	}
	testkit.WantText(t, c.Warnings, "truncated")
}

func TestARoundedIntervalGivesItsRate(t *testing.T) {
	for interval, want := range map[string]float64{"3906": 256, "3333.33": 300, "1953,125": 512, "300": 1e6 / 300} {
		c, err := read(t, headerWith("DataFormat=BINARY\nSamplingInterval="+interval, ""), "", plainData)
		if got := c.Streams[eeg.EEG].Rate; err != nil || got != want {
			t.Errorf("%s gives %g Hz, %v", interval, got, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for cause, header := range map[string]string{
		".vhdr":            "Dear all",
		"TIMEDOMAIN":       headerWith("DataType=FREQUENCYDOMAIN", ""),
		"SamplingInterval": headerWith("SamplingInterval=0", ""),
		"Ch4":              headerWith("NumberOfChannels=4", ""),
		"decimal point":    plainHeader + "Ch1=Cz,,0,5,µV",
		"do not divide":    headerWith("DataFormat=BINARY\nDataOrientation=VECTORIZED", ""),
		"no samples":       plainHeader,
		`line 1 of its`:    headerWith("DataFormat=ASCII", ""),
	} {
		_, err := read(t, header, "", []byte("x y\n"))
		testkit.WantError(t, err, cause)
	}
}

func TestAFailingReaderIsPassedOnAndLeavesNoFile(t *testing.T) {
	dir := t.TempDir()
	for _, lines := range []string{"DataFormat=BINARY", "DataFormat=ASCII", "DataFormat=BINARY\nDataOrientation=VECTORIZED"} {
		data := io.MultiReader(strings.NewReader("1 2 3\n"), iotest.ErrReader(io.ErrUnexpectedEOF))
		_, err := Open([]byte(headerWith(lines, "")), nil, data, reading.Options{Zone: time.UTC, ScratchDir: dir})
		testkit.WantError(t, err, "unexpected EOF")
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

func TestPublicFiles(t *testing.T) {
	notEEG := regexp.MustCompile(`\|(.EOG|EMG)\w*`)
	decoderkit.EachExpected(t, "brainvision", func(t *testing.T, want decoderkit.Expected) {
		stem := strings.TrimSuffix(want["file"], "vhdr")
		c, err := read(t, string(decoderkit.Load(t, stem+"vhdr")), string(decoderkit.Load(t, stem+"vmrk")), decoderkit.Load(t, stem+"eeg"))
		testkit.Check(t, err)
		for _, label := range notEEG.FindAllString(want["eeg_channels"], -1) {
			testkit.WantText(t, c.Warnings, label[1:])
		}
		want["eeg_channels"] = notEEG.ReplaceAllString(want["eeg_channels"], "")
		want.Check(t, c)
		start := strings.Replace(c.Start.Format("20060102150405.000000"), ".", "", 1)
		if c.Start.IsZero() {
			start = strings.Repeat("0", 20)
		}
		if start != want["start_time_as_written"] || c.Gaps != nil {
			t.Errorf("start %s, gaps %v", start, c.Gaps)
		}
	})
}

func TestSpoiltFilesAreRefusedOrKeepTheContract(t *testing.T) {
	random, accepted := rand.New(rand.NewPCG(1, 2)), 0
	spoilt := func(text string) string { return string(decoderkit.Spoil(random, []byte(text))) }
	for range 300 {
		_, _ = read(t, spoilt(plainHeader), "", plainData)
		if _, err := read(t, plainHeader, spoilt(markerHead+"Mk1=New Segment,,1,1,0,20260301223015250000\nMk2=New Segment,,200,4,0,20260301223016250000"), plainData); err == nil {
			accepted++
		}
	}
	if accepted < 50 {
		t.Errorf("only %d were read", accepted)
	}
}

func FuzzBrainVision(f *testing.F) {
	markers := markerHead + "Mk1=New Segment,,1,1,0,20260301223015250000\nMk2=New Segment,,2,4,0,20260301223016250000"
	for _, orientation := range []string{"MULTIPLEXED", "VECTORIZED"} {
		f.Add(headerWith("DataFormat=BINARY\nDataPoints=4\nDataOrientation="+orientation, "[Binary Infos]\nBinaryFormat=INT_32"), markers, plainData[:48])
		f.Add(headerWith("DataFormat=ASCII\nDataOrientation="+orientation, "[ASCII Infos]\nSkipLines=0"), markers, []byte("1 2 3\n4 5 6\r\n7 8 9"))
	}
	f.Fuzz(func(t *testing.T, header, markers string, data []byte) { _, _ = read(t, header, markers, data) })
}
