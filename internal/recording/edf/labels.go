package edf

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"skill/internal/eeg"
)

// role is what a signal's header says that it holds.
type role int

const (
	roleOther role = iota
	roleAnnotations
	roleEEG
	roleUnknownVoltage // EEG, unless the file's other labels show otherwise
	rolePPG
	roleAccel
	roleGyro
)

var (
	// notEEG matches a word that names another sensor or a test signal.
	notEEG = regexp.MustCompile(`^(.?eog.*|.?emg.*|ecg.*|ekg.*|resp.*|trig.*|thor.*|abd.*|snor.*|temp|temperature|therm.*|` +
		`pol|dc|aux|loc|roc|eye|erg|egg|mcg|meg|chin|submental|leg|lleg|rleg|tib|tibialis|lat|rat|arm|chest|` +
		`flow|airflow|nasal|cannula|effort|pressure|cpap|sao|spo|co|etco|pulse|hr|heart|ibi|gsr|eda|` +
		`status|stim|sti|event|events|marker|markers|mark|sync|photic|light|sound|mic|position|pos|body|` +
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

func (s signal) role() role {
	_, voltage := microvolts(s.unit)
	switch {
	case strings.EqualFold(s.label, "EDF Annotations"):
		return roleAnnotations
	case s.samples == 0:
		return roleOther
	case mentions(s.label, ppgWord):
		return rolePPG
	case mentions(s.label, accelWord):
		return roleAccel
	case mentions(s.label, gyroWord):
		return roleGyro
	case mentions(s.label, notEEG):
		return roleOther
	case typedEEG(s.label), eeg.Locate(s.label).Placed, finePosition.MatchString(s.label):
		return roleEEG
	case voltage && (typedEEG(s.transducer) || !mentions(s.transducer, notEEG)):
		return roleUnknownVoltage
	}
	return roleOther
}

// mayBeEEG judges an unknown voltage by the company it keeps. A file that
// names its EEG would have named this too, unless it merely ran out of names.
func mayBeEEG(s signal, named, unknown []signal) bool {
	if len(named) == 0 {
		return true
	}
	if slices.ContainsFunc(named, func(n signal) bool { return typedEEG(n.label) }) {
		return false
	}
	if eyeLead.MatchString(s.label) {
		return slices.ContainsFunc(unknown, func(u signal) bool { return strings.EqualFold(u.label, "E3") })
	}
	return numbered.MatchString(s.label)
}

var (
	voltageUnit = regexp.MustCompile(`^(.*?) ?v(olts?)?$`)
	// The micro sign reaches files in many encodings, or as a question mark.
	microPrefix = regexp.MustCompile(`^(u|micro|\?|[^\x00-\x7f]+)$`)
	otherPrefix = map[string]float64{"": 1e6, "m": 1e3, "milli": 1e3, "n": 1e-3, "nano": 1e-3}
)

// microvolts gives the µV in one of a unit, and false if it is no voltage.
func microvolts(unit string) (float64, bool) {
	parts := voltageUnit.FindStringSubmatch(strings.ToLower(unit))
	if parts == nil {
		return 0, false
	}
	if microPrefix.MatchString(parts[1]) {
		return 1, true
	}
	scale, ok := otherPrefix[parts[1]]
	return scale, ok
}

const standardGravity = 9.80665 // m/s²

// motionUnits gives each unit in g or degrees a second.
var motionUnits = map[eeg.Stream]map[string]float64{
	eeg.Accel: {
		"g": 1, "mg": 1e-3, "m/s2": 1 / standardGravity, "m/s^2": 1 / standardGravity, "m/s²": 1 / standardGravity,
	},
	eeg.Gyro: {"deg/s": 1, "deg/sec": 1, "dps": 1, "°/s": 1, "rad/s": 180 / math.Pi},
}

// onAxis reports whether a motion signal's label names an axis, as "AccX" and "X gyro" do.
func onAxis(label, axis string) bool {
	return slices.ContainsFunc(words(label), func(word string) bool {
		return word == axis || strings.HasSuffix(word, axis) && (accelWord.MatchString(word) || gyroWord.MatchString(word))
	})
}

// ppgName gives the shared name of a PPG channel whose label names its light.
func ppgName(label string) string {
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
