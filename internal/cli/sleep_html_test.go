package cli

import (
	"encoding/base64"
	"html"
	"image/color"
	"image/png"
	"regexp"
	"strings"
	"testing"

	"skill/internal/protocol"
	"skill/internal/testkit"
)

// pageOf gives a page, which must be self-contained and hold no value that failed to be computed or escaped.
func pageOf(t *testing.T, night protocol.SleepReply, nights []protocol.Night) string {
	t.Helper()
	var out strings.Builder
	testkit.Check(t, writeNightPage(&out, night, nights))
	withoutImage := regexp.MustCompile(`href="data:[^"]*"`).ReplaceAllString(out.String(), "")
	wantNoText(t, withoutImage, "<script", "//", "href=", "src=", "ZgotmplZ", "NaN", "Inf", "<nil>")
	testkit.WantText(t, out.String(), "not a medical device")
	return out.String()
}

func TestThePageHasTheWholeNightAndKeepsTextAsText(t *testing.T) {
	inZone(t, "Europe/Berlin")
	night := wholeNight()
	night.Notes, night.Stager = []string{"<script>alert(1)</script>"}, `"><b>`
	page := pageOf(t, night, someNights())
	testkit.WantText(t, page, "&lt;script&gt;alert(1)", "You slept 6 h 40 min", "Wake from 03:00, 0.5 min", "Cycle 2: NREM 3 h 25 min",
		`x="62.500%" width="8.333%" height="100%"><title>Gap from 04:00, 40 min`, "low</span> · target 15-25%", "3.2/min", "14:00 to 14:20, nap", "5h50m")
	wantNoText(t, page, "<b>")
	if shown := strings.Count(page, `class="shown"`); shown != 1 {
		t.Errorf("%d nights of the trend are marked as this one", shown)
	}
}

func TestThePageOfARecordingWithoutSleepHasNoStatistics(t *testing.T) {
	unscored := noSignal()
	unscored.Spectrogram = &protocol.Spectrogram{Frequencies: []float64{5}, Decibels: make([][]float64, len(unscored.Hypnogram))}
	for _, night := range []protocol.SleepReply{unscored, wakingMinute()} {
		wantNoText(t, pageOf(t, night, nil), "Statistics", "Spectrogram", "Recent nights")
	}
}

func TestTheSpectrogramHasLowFrequenciesAtTheBottomAndGapsClear(t *testing.T) {
	night := wakingMinute()
	night.Spectrogram = &protocol.Spectrogram{Frequencies: []float64{5, 10}, Decibels: [][]float64{{20, -10}, nil}}
	_, encoded, _ := strings.Cut(pageOf(t, night, nil), "base64,")
	encoded, _, _ = strings.Cut(encoded, `"`)
	picture, err := png.Decode(base64.NewDecoder(base64.StdEncoding, strings.NewReader(html.UnescapeString(encoded))))
	testkit.Check(t, err)
	lightness := func(y int) uint8 { return color.GrayModel.Convert(picture.At(0, y)).(color.Gray).Y }
	if _, _, _, alpha := picture.At(1, 0).RGBA(); alpha != 0 || lightness(1) < 200 || lightness(0) > 50 {
		t.Errorf("the gap's alpha is %d, and the lightness %d at the top and %d at the bottom", alpha, lightness(0), lightness(1))
	}
}

func TestPlotsBreakOffWhereNothingWasMeasured(t *testing.T) {
	heights := []*float64{new(1.0), nil, new(0.5), new(0.25)}
	if got := stepPath(heights, true); got != "M0.0000 1V0.000H0.2500V1ZM0.5000 1V0.500H0.7500V0.750H1.0000V1Z" {
		t.Errorf("the area is %s", got)
	}
	rows := hypnogramOf(evening, bout{stageN2, 1}, bout{protocol.Unscored, 0.5})
	rates := eventRates(rows, []protocol.SleepEvent{{Timestamp: evening + 29.9}, {Timestamp: evening + 30}, {Timestamp: evening + 45}})
	if *rates[0] != 0.5 || *rates[1] != 1 || rates[2] != nil {
		t.Errorf("the rates are %g, %g and %v", *rates[0], *rates[1], rates[2])
	}
}
