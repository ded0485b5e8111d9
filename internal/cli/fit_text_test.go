package cli

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"skill/internal/protocol"
	"skill/internal/testkit"
)

func fitOf(names []string, qualities ...float64) protocol.FitReply {
	var fit protocol.FitReply
	for i, name := range names {
		quality := qualities[i%len(qualities)]
		fit.Electrodes = append(fit.Electrodes, protocol.Contact{Name: name, Quality: quality, Contact: protocol.GradeQuality(quality)})
	}
	return fit
}

func TestFitAdviceSuitsThePlaceOfTheElectrode(t *testing.T) {
	names := []string{"TP9", "AF7", "Fp2", "Cz", "Ch5", "TP10"}
	for phrase, qualities := range map[string][]float64{
		"Every electrode has contact": {1, 0.7},
		"Check the reference":         {0, 0.6},
		"TP9, TP10: move hair":        {0.2, 1, 1, 1, 1, 0.6},
		"AF7, Fp2: wipe the forehead": {1, 0, 0, 1, 1, 1},
		"Cz: part the hair":           {1, 1, 1, 0.69, 1, 1},
		"Ch5: check its lead":         {1, 1, 1, 1, 0, 1},
	} {
		testkit.WantText(t, fitAdvice(fitOf(names, qualities...).Electrodes)[0], phrase)
	}
}

func TestFitStaysWithinEightyColumnsAndKeepsNamesAsText(t *testing.T) {
	for _, count := range []int{4, 16, 24, 128} {
		names := []string{"\x1b[2J" + strings.Repeat("x", 30)}
		for len(names) < count {
			names = append(names, fmt.Sprint("E", len(names)))
		}
		var out bytes.Buffer
		p := newPage(&out)
		renderFit(p, fitOf(names, 0.1, 1, 0.8))
		testkit.Check(t, p.flush())
		testkit.WantText(t, out.String(), names[1:]...)
		for line := range strings.Lines(out.String()) {
			if utf8.RuneCountInString(line) > pageColumns || strings.Contains(line, "\x1b") {
				t.Errorf("%d electrodes: %q", count, line)
			}
		}
	}
}

func TestAScreenGoesBackOverWhatItDrew(t *testing.T) {
	var out bytes.Buffer
	s := screen{out: &out}
	testkit.Check(t, s.draw(func(p *page) { p.row("a"); p.row("b") }))
	testkit.Check(t, s.draw(func(p *page) { p.row("c") }))
	if ups := strings.Count(out.String(), "\x1b[A"); ups != 2 {
		t.Errorf("%q", &out)
	}
}
