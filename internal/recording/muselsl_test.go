package recording_test

import (
	"bytes"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/text/encoding/unicode"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
	"skill/internal/testkit"
)

func TestMuseRoundTrip(t *testing.T) {
	samples := waves(4, 10_000)
	dropped := func(i int) bool { return i == 500 || i >= 9000 && i < 9012 }
	c := mustRead(t, testkit.MuseCSV(start, samples, map[int]int{0: 1, 499: 2, 501: -3, 9999: 4}, dropped))
	layout := c.Streams[eeg.EEG]
	if c.format != "muselsl" || !c.Start.Equal(start) || layout.Rate != 256 || !slices.Equal(layout.Channels, eeg.MuseChannels[:]) {
		t.Errorf("%s %+v", c.format, c.Recording)
	}
	for i, want := range samples {
		wantSamples(t, c.samples[eeg.EEG][i], slices.Concat(want[:500], want[501:9000], want[9012:]), 1)
	}
	if want := []eeg.Gap{{First: 500, Count: 1}, {First: 9000, Count: 12}}; !slices.Equal(c.gaps, want) {
		t.Errorf("gaps %v", c.gaps)
	}
	want := []eeg.Marker{{Text: "1"}, {Sample: 499, Text: "2"}, {Sample: 501, Text: "-3"}, {Sample: 9999, Text: "4"}}
	if !slices.Equal(c.markers, want) {
		t.Errorf("markers %v", c.markers)
	}
}

func TestMuseLSLClockGivesNoStart(t *testing.T) {
	if c := mustRead(t, testkit.MuseCSV(time.Unix(213542, 0), waves(4, 50), nil, nil)); !c.Start.IsZero() {
		t.Errorf("start %v", c.Start)
	}
}

func TestMuseSavedAgainReadsTheSame(t *testing.T) {
	clean := string(museCSV(300))
	replace := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	rewrite := func(pattern, with string) string { return regexp.MustCompile(pattern).ReplaceAllString(clean, with) }
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(order, bom).NewEncoder().String(replace("\n", "\r\n"))
		return text
	}
	header, _, _ := strings.Cut(clean, "\n")
	want := mustRead(t, []byte(clean))
	for name, file := range map[string]string{
		"BOM":             "\uFEFF" + clean,
		"UTF-16":          utf16(unicode.LittleEndian, unicode.UseBOM),
		"unmarked UTF-16": utf16(unicode.BigEndian, unicode.IgnoreBOM),
		"CR":              replace("\n", "\r"),
		"blank rows":      replace("\n", "\n\n,,,\n"),
		"no last newline": strings.TrimSpace(clean),
		"lower case":      strings.ToLower(clean),
		"title":           "My night, \xe9t\xe9\n\n" + clean,
		"repeated header": replace(",7\n", ",7\n"+header+"\n"),
		"tabs":            replace(",", "\t"),
		"spaces":          replace(",", " , ", "\n", ",\n"),
		"decimal commas":  replace(",", ";", ".", ","),
		"quotes":          rewrite(`[^,\n]+`, `"$0"`),
		"quoted commas":   rewrite(`(-?\d+)\.(\d+)`, `"$1,$2"`),
		"index column":    "," + rewrite(`(?m)^(\d)`, "5,$1"),
		"milliseconds":    rewrite(`(?m)^(\d+)\.`, "$1"),
		"float markers":   rewrite(`(?m),(\d)$`, ",$1.0"),
	} {
		if got, err := read(t, iotest.OneByteReader(strings.NewReader(file))); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v, warnings %q, error %v", name, got.Recording, got.warnings, err)
		}
	}
}

const shortHeader = "timestamps,TP9,AF7,Marker0\r\n"

func TestMuseMissingValuesAreLost(t *testing.T) {
	c := mustRead(t, []byte(shortHeader+"1.000,1,2,0\r\n1.004,NaN,,\r\n,-inf,3,blink\r\n"))
	got := c.samples[eeg.EEG]
	if !eeg.IsLost(got[0][1]) || !eeg.IsLost(got[1][1]) || !eeg.IsLost(got[0][2]) || got[1][2] != 3 {
		t.Errorf("samples %v", got)
	}
	if !slices.Equal(c.markers, []eeg.Marker{{Sample: 2, Text: "blink"}}) {
		t.Errorf("markers %v", c.markers)
	}
	wantWords(t, c.warnings, "lost: 4", "line 3")
}

func TestMuseCutShortGivesWhatItHolds(t *testing.T) {
	file := museCSV(100)
	lastLine := bytes.LastIndexByte(file[:len(file)-1], '\n') + 1
	for cut := lastLine + 1; cut < len(file)-2; cut++ {
		c := mustRead(t, file[:cut])
		wantSamples(t, c.samples[eeg.EEG][0], waves(1, 99)[0], 1)
		wantWords(t, c.warnings, "truncated", "line 101")
	}
}

func TestMuseRefusals(t *testing.T) {
	for cause, rows := range map[string]string{
		"no samples":                    "",
		"every EEG value is NaN":        strings.Repeat("1,nan,nan,0\n", 3),
		`line 3, column AF7: "x2"`:      "1,1,2,0\n1.004,1,x2,0\n",
		"line 2 has 3 cells":            "1,1,2\n1.004,1,2,0\n",
		"line 2 has 6 cells":            "1,1,5,2,5,0\n",
		`"1,000" is ambiguous`:          "1,1.5,2,0\n1.004,\"1,000\",2,0\n",
		`"1e300" is not a time`:         "1,1,2,0\n1e300,1,2,0\n",
		"do not advance":                strings.Repeat("1.59E+09,1,2,0\n", 500),
		"sampled at 1 Hz":               "1,1,2,0\n2,1,2,0\n3,1,2,0\n",
		"line 2 is longer than the lim": strings.Repeat("1", 100_000),
	} {
		wantRefusal(t, []byte(shortHeader+rows), cause)
	}
}

func FuzzMuse(f *testing.F) {
	f.Add(museCSV(20))
	f.Add([]byte("\xef\xbb\xbftitle\r\ntimestamps;TP9;Marker\r\n1,000;\"2,5\";a\r\n1,004;nan;0\r\n1,008;1;0\r\n9;1;1\r\n"))
	f.Fuzz(readAnything)
}

// A spreadsheet's General format keeps ten digits of a Unix time.
func TestTimesInWholeSecondsMakeNoGap(t *testing.T) {
	for _, first := range []int{0, 100, 250} {
		file := "timestamps,TP9,AF7,AF8,TP10\n" + lines(3000, func(i int) string { return fmt.Sprint(start.Unix()+int64(first+i)/256, cellsAt(i, 4, ",")) })
		mustReadText(t, file, reading.Options{}).want(t, "muselsl eeg[TP9..TP10]@256 n=3000")
	}
}

func TestAPersonsOwnTableWithMuseNames(t *testing.T) {
	file := "timestamp,TP9,marker\n" + lines(1000, func(i int) string {
		return fmt.Sprint(float64(i)*1000/256, ",", float64(i%17)*1e-6, ",", 1+i/500)
	}, [2]int{300, 400})
	wantTextRefused(t, file, reading.Options{Rate: 256}, "give --unit")
	mustReadText(t, file, reading.Options{Rate: 256, Unit: "V"}).want(t, "muselsl eeg[TP9..TP9]@256 n=900 gap=300+100 1@0 2@500")
}
