// Package sensor tells from a channel's label and unit what it holds, for files and streams that others made.
package sensor

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"skill/internal/eeg"
)

// Role is what a label says that a channel holds.
type Role int

// The roles. Company decides about an Unknown.
const (
	Unknown Role = iota
	Other
	EEG
	PPG
	Accel
	Gyro
)

var (
	// notEEG matches a word that names another sensor or a test signal.
	notEEG = regexp.MustCompile(`^(.?eog.*|.?emg.*|ecg.*|ekg.*|resp.*|trig.*|thor.*|abd.*|snor.*|temp|temperature|therm.*|` +
		`pol|dc|aux|loc|roc|eye|erg|egg|mcg|meg|chin|submental|leg|lleg|rleg|tib|tibialis|lat|rat|arm|chest|` +
		`flow|airflow|nasal|cannula|effort|pressure|cpap|sao|spo|co|etco|pulse|hr|heart|ibi|gsr|eda|` +
		`status|stim|sti|trg|ttl|event|events|marker|markers|mark|sync|photic|light|sound|mic|position|pos|body|` +
		`battery|counter|cq|impedance|quality|bursts|suppr|` +
		`sine|square|squarewave|triangle|ramp|noise|hz|generated|generator)$`)
	ppgWord   = regexp.MustCompile(`^(ppg|pleth|bvp)`)
	accelWord = regexp.MustCompile(`^acc(el|eleration|elerometer)?[xyz]?$`)
	gyroWord  = regexp.MustCompile(`^gyro?(scope)?[xyz]?$`)
	// finePosition matches the 10-5 positions, such as FCC3h, which eeg.Locate does not place.
	finePosition = regexp.MustCompile(`(?i)^(n|af[pf]?|f[fct]{0,2}|[ct]{1,2}p{0,2}|p{1,2}o{0,2}|oi?|i)(z|\d\d?h?)\b`)
	// numbered matches a channel's number, or a place on a dense cap such as B12.
	numbered = regexp.MustCompile(`(?i)^(ch|chan|channel|[a-h])?[ _-]?\d+$`)
	// eyeLead matches the names that sleep laboratories give to EOG electrodes.
	eyeLead = regexp.MustCompile(`(?i)^e[12]\b`)
)

// words splits a label into runs of letters, in lower case.
func words(label string) []string {
	return strings.FieldsFunc(strings.ToLower(label), func(r rune) bool { return !unicode.IsLetter(r) })
}

func mentions(label string, word *regexp.Regexp) bool {
	return slices.ContainsFunc(words(label), word.MatchString)
}

func typedEEG(label string) bool { return strings.Contains(strings.ToLower(label), "eeg") }

// RoleOf reads a label, or the name of a type of channel.
func RoleOf(label string) Role {
	switch {
	case mentions(label, ppgWord):
		return PPG
	case mentions(label, accelWord):
		return Accel
	case mentions(label, gyroWord):
		return Gyro
	case mentions(label, notEEG):
		return Other
	case typedEEG(label), eeg.Locate(label).Placed, finePosition.MatchString(label):
		return EEG
	}
	return Unknown
}

// RulesOutEEG reports whether the description of a sensor names another kind, and not EEG.
func RulesOutEEG(description string) bool {
	return !typedEEG(description) && mentions(description, notEEG)
}

// Company judges an unknown voltage by the company it keeps: the labels that are EEG, and those that
// are unknown. Whoever named the EEG would have named this too, unless they merely ran out of names.
func Company(named, unknown []string) (mayBeEEG func(label string) bool) {
	typed := slices.ContainsFunc(named, typedEEG)
	geodesic := slices.ContainsFunc(unknown, func(other string) bool { return strings.EqualFold(other, "E3") })
	return func(label string) bool {
		switch {
		case len(named) == 0:
			return true
		case typed:
			return false
		case eyeLead.MatchString(label):
			return geodesic
		}
		return numbered.MatchString(label)
	}
}

// AxisNames are the channels of a motion stream.
var AxisNames = [3]string{"x", "y", "z"}

// Axes finds x, y and z among a motion sensor's labels. Three that name no axis are in that order.
func Axes(labels []string) (places [3]int, whole bool) {
	for i, axis := range AxisNames {
		places[i] = slices.IndexFunc(labels, func(label string) bool { return OnAxis(label, axis) })
	}
	if places == [3]int{-1, -1, -1} && len(labels) == len(places) {
		return [3]int{0, 1, 2}, true
	}
	return places, !slices.Contains(places[:], -1)
}

// OnAxis reports whether a motion signal's label names an axis, as "AccX" and "X gyro" do.
func OnAxis(label, axis string) bool {
	return slices.ContainsFunc(words(label), func(word string) bool {
		return word == axis || strings.HasSuffix(word, axis) && (accelWord.MatchString(word) || gyroWord.MatchString(word))
	})
}

// PPGName gives the shared name of a PPG channel whose label names its light.
func PPGName(label string) string {
	for _, word := range words(label) {
		switch strings.TrimPrefix(word, "ppg") {
		case "ir", "infrared":
			return eeg.PPGInfrared
		case "red":
			return eeg.PPGRed
		case "amb", "ambient":
			return eeg.PPGAmbient
		}
	}
	return label
}
