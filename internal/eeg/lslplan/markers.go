package lslplan

import (
	"math"
	"strconv"
	"strings"

	"skill/internal/lsl"
)

// LongestText bounds a marker, in bytes before those that are not UTF-8 are replaced.
const LongestText = 4096

// MarkerTexts spells the samples of a marker stream.
type MarkerTexts struct {
	// level says that the stream is a trigger line, which repeats its value and rests at 0.
	level    bool
	previous string
}

// TextsFor begins a stream.
func TextsFor(info lsl.Info) MarkerTexts {
	return MarkerTexts{level: info.Rate > 0 && info.Format != lsl.String}
}

// Of gives the text of the next sample, or "" if that is no marker.
func (m *MarkerTexts) Of(sample lsl.Sample) string {
	fields := sample.Strings
	for _, number := range sample.Numbers {
		fields = append(fields, formatCode(number))
	}
	text := strings.Join(fields, ",")
	silent := m.level && (text == m.previous || strings.Trim(text, "0,") == "")
	if m.previous = text; silent {
		return ""
	}
	return strings.Clone(strings.ToValidUTF8(text[:min(len(text), LongestText)], "\uFFFD"))
}

// formatCode writes 0.1 for a float32's 0.10000000149, and whole numbers in full.
func formatCode(number float64) string {
	if number != math.Trunc(number) && float64(float32(number)) == number {
		return strconv.FormatFloat(number, 'f', -1, 32)
	}
	return strconv.FormatFloat(number, 'f', -1, 64)
}
