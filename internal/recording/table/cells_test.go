package table

import (
	"math"
	"strconv"
	"strings"
	"testing"
)

func FuzzPlainNumbersAreThoseOfStrconv(f *testing.F) {
	for _, seed := range []string{"0", "-0.0", "788.93774", "818.3516483516484", "900.7199254740993", "1.", "1.2.3", "-", "1e3", "9999999999999999999", "0.00000000000000001"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, hasPoint, ok := plainNumber([]byte(text))
		want, err := strconv.ParseFloat(text, 64)
		if ok && (err != nil || math.Float64bits(got) != math.Float64bits(want) || hasPoint != strings.Contains(text, ".")) {
			t.Errorf("%q is %v, want %v (%v)", text, got, want, err)
		}
	})
}

func FuzzUnquotedLinesSplitAtEachDelimiter(f *testing.F) {
	for _, seed := range []string{"", ",", "a,1,22,3,4,z\nbbb,1,22,3,4,y\nc,1,222,3,4\nd,1\n,1,22,3,4,,", ",,,,,,,,,,,,,,,,,", "1234567,-,\xac,  a b ,\u00a0x,-,-,-", "2021-08-26 21:10:25.074,1.5,0.0"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		c := cells{runs: []*Run{{from: 1, to: 3}, {from: 3, to: 5}}}
		for line := range strings.SplitSeq(strings.ReplaceAll(text, `"`, ""), "\n") {
			c.split([]byte(line), ',')
			want := strings.Split(line, ",")
			if c.count() != len(want) {
				t.Fatalf("%d cells, want %d", c.count(), len(want))
			}
			for i, cell := range want {
				if got := string(c.at(i)); got != strings.TrimSpace(cell) {
					t.Errorf("cell %d is %q, want %q", i, got, cell)
				}
			}
		}
	})
}
