package cli

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"html/template"
	"image"
	"image/color"
	"image/png"
	"slices"

	"skill/internal/protocol"
)

// powerColours grow steadily lighter, so that they read in grey and with any colour vision.
var powerColours = [][3]float64{{12, 12, 48}, {42, 58, 134}, {30, 128, 150}, {110, 192, 120}, {252, 236, 110}}

const powerShades = 64

type spectrogramImage struct {
	PNG template.URL
	// Frequencies are placed from the top.
	Frequencies []tick
	// Colours run from Low to High decibels.
	Colours   []string
	Low, High string
}

// drawSpectrogram gives a pixel to each bin of each row, clear where there was no signal. It is nil if there never was any.
func drawSpectrogram(s *protocol.Spectrogram) (*spectrogramImage, error) {
	if s == nil {
		return nil, nil
	}
	sorted := slices.Concat(s.Decibels...)
	if len(sorted) == 0 {
		return nil, nil
	}
	slices.Sort(sorted)
	// A few artefacts must not take the whole scale.
	low := sorted[len(sorted)*2/100]
	high := max(low+1, sorted[len(sorted)*99/100])
	bins := len(s.Frequencies)
	picture := image.NewPaletted(image.Rect(0, 0, len(s.Decibels), bins), powerPalette())
	for x, spectrum := range s.Decibels {
		for bin, decibels := range spectrum {
			picture.SetColorIndex(x, bins-1-bin, 1+uint8((powerShades-1)*min(max((decibels-low)/(high-low), 0), 1)))
		}
	}
	var encoded bytes.Buffer
	if err := png.Encode(&encoded, picture); err != nil {
		return nil, err
	}
	result := &spectrogramImage{
		PNG: template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(encoded.Bytes())),
		Low: wholeNumber(low), High: wholeNumber(high),
	}
	for _, c := range powerColours {
		result.Colours = append(result.Colours, fmt.Sprintf("#%02x%02x%02x", int(c[0]), int(c[1]), int(c[2])))
	}
	for bin, hertz := range s.Frequencies {
		if whole := int(hertz); float64(whole) == hertz && whole%5 == 0 {
			result.Frequencies = append(result.Frequencies, tick{1 - (float64(bin)+0.5)/float64(bins), fmt.Sprint(whole, " Hz")})
		}
	}
	return result, nil
}

// powerPalette is clear at index 0, then has the shades.
func powerPalette() color.Palette {
	palette := color.Palette{color.Transparent}
	for shade := range powerShades {
		position := float64(shade*(len(powerColours)-1)) / powerShades
		from, to, share := powerColours[int(position)], powerColours[int(position)+1], position-float64(int(position))
		mix := func(i int) uint8 { return uint8(from[i] + share*(to[i]-from[i])) }
		palette = append(palette, color.RGBA{mix(0), mix(1), mix(2), 255})
	}
	return palette
}
