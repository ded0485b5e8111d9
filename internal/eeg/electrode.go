package eeg

import (
	"cmp"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// Electrode is a channel, placed on the scalp if its name is a 10-10 position.
type Electrode struct {
	Name   string
	Placed bool
	// Bipolar says that the name also gives a position that the channel is measured against, as in "C3-A2".
	Bipolar bool
	// Peripheral says that the name is that of a muscle, eye, heart or spare input. It is measured on its own, and has no say in the head's metrics.
	Peripheral bool
	// X runs to the right and Y to the nose, on a flat map whose unit circle
	// passes through Fpz, T8, Oz and T7.
	X, Y float64
}

// Left reports whether the electrode is known to lie left of the midline.
func (e Electrode) Left() bool { return e.Placed && e.X < 0 }

// Right reports whether the electrode is known to lie right of the midline.
func (e Electrode) Right() bool { return e.Placed && e.X > 0 }

// Frontal reports whether the electrode lies in the Fp, AF or F row.
func (e Electrode) Frontal() bool { return e.Placed && e.Y > 0.45 }

// Temporal reports whether the electrode lies at the side of the head, behind the F row.
func (e Electrode) Temporal() bool { return e.Placed && !e.Frontal() && math.Abs(e.X) > 0.78 }

func (e Electrode) distance(other Electrode) float64 { return math.Hypot(e.X-other.X, e.Y-other.Y) }

var (
	positionName   = regexp.MustCompile(`^(fp|af|fc|ft|cp|tp|po|f|c|t|p|o|i)(z|10|[1-9])$`)
	peripheralName = regexp.MustCompile(`^((emg|eog|ecg|ekg)\d*|aux\d+)$`)
	rowFromFront   = map[string]float64{
		"fp": 0, "af": 1, "f": 2, "fc": 3, "ft": 3, "c": 4, "t": 4, "cp": 5, "tp": 5, "p": 6, "po": 7, "o": 8, "i": 9,
	}
	olderNames = map[string]string{
		"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8", "a1": "t9", "a2": "t10", "m1": "tp9", "m2": "tp10",
	}
)

// Locate places a channel by its name. It accepts any letter case, an "EEG" or "RAW"
// prefix, padding dots and a reference: "EEG Fp1-Ref" and "C3:A2" are Fp1 and C3.
func Locate(name string) Electrode {
	position, reference := positionsIn(name)
	parts := positionName.FindStringSubmatch(cmp.Or(olderNames[position], position))
	if parts == nil {
		return Electrode{Name: name, Peripheral: peripheralName.MatchString(position)}
	}
	number, _ := strconv.Atoi(parts[2]) // "z" gives 0, the midline
	x, y := project(rowFromFront[parts[1]], number)
	return Electrode{Name: name, Placed: true, Bipolar: positionName.MatchString(cmp.Or(olderNames[reference], reference)), X: x, Y: y}
}

// positionsIn gives the words of a channel's name that would say where it and its reference are, in lower case.
func positionsIn(name string) (position, reference string) {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return strings.ContainsRune(" -_:./()", r) })
	if len(words) > 1 && (words[0] == "eeg" || words[0] == "raw") {
		words = words[1:]
	}
	words = append(words, "", "")
	return words[0], words[1]
}

// project walks along a row from the midline to the outer ring, on which the rows end 18° apart.
func project(row float64, number int) (x, y float64) {
	const lastRow, ringColumn = 8, 4
	outward := float64((number+1)/2) / ringColumn
	if number > 0 && (row == 0 || row >= lastRow) {
		outward = 1 // Fp1 and O1 lie on the ring despite their number
	}
	angle := (min(row, lastRow) + 1) * math.Pi / 10
	midline := 1 - row/4
	x = outward * math.Sin(angle)
	if number%2 == 1 {
		x = -x
	}
	return x, midline + outward*(math.Cos(angle)-midline)
}
