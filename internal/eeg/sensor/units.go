package sensor

import (
	"math"
	"regexp"
	"strings"

	"skill/internal/eeg"
)

var (
	voltageUnit = regexp.MustCompile(`^(.*?) ?v(olts?)?$`)
	// The micro sign reaches files in many encodings, or as a question mark.
	microPrefix = regexp.MustCompile(`^(u|micro|\?|[^\x00-\x7f]+)$`)
	otherPrefix = map[string]float64{"": 1e6, "m": 1e3, "milli": 1e3, "n": 1e-3, "nano": 1e-3}
)

// Microvolts gives the µV in one of a unit, and false if it is no voltage.
func Microvolts(unit string) (float64, bool) {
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

// MotionScale gives the g or the degrees a second in one of a unit, or 0 if it is unknown.
func MotionScale(stream eeg.Stream, unit string) float64 {
	return motionUnits[stream][strings.ToLower(unit)]
}
