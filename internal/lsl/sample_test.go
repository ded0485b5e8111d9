package lsl

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"math"
	"os"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"skill/internal/testkit"
)

var (
	formats = []Format{Float32, Float64, String, Int8, Int16, Int32, Int64}
	orders  = map[string]byteOrder{"1234": binary.LittleEndian, "4321": binary.BigEndian}
)

func decoderOf(raw []byte, info Info, order byteOrder) *decoder {
	return &decoder{from: bufio.NewReader(bytes.NewReader(raw)), info: info, order: order}
}

func TestCapturedTestPatterns(t *testing.T) {
	table, err := os.ReadFile(testkit.DataPath(t, "captures", "lsl", "test_patterns.tsv"))
	testkit.Check(t, err)
	firstValue := map[Format]float64{Float32: 4, Float64: 16777221, Int8: 5, Int16: 261, Int32: 65541, Int64: 2147483653}
	seen := map[string]bool{}
	for _, line := range strings.Split(strings.TrimSpace(string(table)), "\n")[1:] {
		row := strings.Fields(line)
		format, order := Format(row[0]), orders[row[2]]
		channels, _ := strconv.Atoi(row[1])
		raw, err := hex.DecodeString(row[3])
		testkit.Check(t, err)
		if !bytes.Equal(testPattern(format, channels, order), raw) {
			t.Errorf("%v: our pattern differs", row[:3])
		}
		var again []byte
		d := decoderOf(raw, Info{Format: format, ChannelCount: channels}, order)
		for i := range 2 {
			sample, err := d.next()
			testkit.Check(t, err)
			if sample.Stamp != 123456.789 || format == String && sample.Strings[0] != "10" ||
				format != String && sample.Numbers[0] != firstValue[format]-float64(2*i) {
				t.Errorf("%v: sample %d is %v", row[:3], i, sample)
			}
			again = appendSample(again, sample, format, order)
		}
		if !bytes.Equal(again, raw) {
			t.Errorf("%v: the decoded values do not give the same bytes", row[:3])
		}
		seen[row[0]+row[2]] = true
	}
	if len(seen) != len(formats)*len(orders) {
		t.Errorf("the capture covers only %v", seen)
	}
}

func TestExtremeValuesSurvive(t *testing.T) {
	for format, sample := range map[Format]Sample{
		Float32: {Numbers: []float64{-math.MaxFloat32, math.SmallestNonzeroFloat32}},
		Float64: {Numbers: []float64{math.Inf(-1), math.Pi}},
		Int8:    {Numbers: []float64{-128, 127}},
		Int16:   {Numbers: []float64{-32768, 32767}},
		Int32:   {Numbers: []float64{math.MinInt32, math.MaxInt32}},
		Int64:   {Numbers: []float64{math.MinInt64, 1 << 53}},
		String:  {Strings: []string{"", strings.Repeat("é\x00", 300)}},
	} {
		for name, order := range orders {
			got, err := decoderOf(appendSample(nil, sample, format, order), Info{Format: format, ChannelCount: 2}, order).next()
			if err != nil || !reflect.DeepEqual(got, sample) {
				t.Errorf("%s in %s: %v, %v", format, name, got, err)
			}
		}
	}
}

func TestDeducedStamps(t *testing.T) {
	raw := append(appendSample(nil, Sample{Stamp: 10, Numbers: []float64{1}}, Int8, binary.LittleEndian), tagDeduced, 2)
	for rate, want := range map[float64]float64{4: 10.25, 0: 10} {
		d := decoderOf(raw, Info{Format: Int8, ChannelCount: 1, Rate: rate}, binary.LittleEndian)
		_, _ = d.next()
		if got, err := d.next(); err != nil || got.Stamp != want {
			t.Errorf("at %g Hz: %v, %v", rate, got, err)
		}
	}
}

func TestAHugeStringIsCutAndTheNextIsWhole(t *testing.T) {
	raw := appendSample(nil, Sample{Strings: []string{strings.Repeat("x", 1<<20)}}, String, binary.BigEndian)
	raw = append(raw, tagDeduced, 2, 0, 2, 'o', 'k')
	d := decoderOf(raw, Info{Format: String, ChannelCount: 1}, binary.BigEndian)
	huge, err := d.next()
	testkit.Check(t, err)
	next, err := d.next()
	if err != nil || len(huge.Strings[0]) != maxSampleText || next.Strings[0] != "ok" {
		t.Errorf("%d bytes, then %v, %v", len(huge.Strings[0]), next, err)
	}
}

func FuzzSamples(f *testing.F) {
	for i, format := range formats {
		f.Add(testPattern(format, 3, binary.LittleEndian), uint8(i))
	}
	f.Fuzz(func(t *testing.T, raw []byte, format uint8) {
		d := decoderOf(raw, Info{Format: formats[int(format)%len(formats)], ChannelCount: 3, Rate: 1}, binary.LittleEndian)
		for sample, err := d.next(); err == nil; sample, err = d.next() {
			if len(sample.Numbers)+len(sample.Strings) != 3 {
				t.Fatalf("%v", sample)
			}
		}
	})
}
