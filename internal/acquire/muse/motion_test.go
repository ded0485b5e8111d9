package muse

import (
	"os"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"skill/internal/acquire/ble/bletest"
	"skill/internal/testkit"
)

type motion struct{ up, turn r3.Vec }

// scaled takes the six counts of the two sensors.
func scaled(counts []float64) motion {
	vector := func(v []float64, scale [3]float32) r3.Vec {
		return r3.Vec{X: v[0] * float64(scale[0]), Y: v[1] * float64(scale[1]), Z: v[2] * float64(scale[2])}
	}
	return motion{vector(counts, accelScale), vector(counts[3:], gyroScale)}
}

// agreement correlates how the upward direction moved in each half second with -ω × up, which foretells that in right-handed axes.
func agreement(samples []motion, signs r3.Vec) float64 {
	const span = motionRate / 2
	var bias r3.Vec
	for _, m := range samples {
		bias = r3.Add(bias, r3.Scale(1/float64(len(samples)), m.turn))
	}
	var foretold, seen []float64
	for start := range len(samples) - span {
		var sum r3.Vec
		for _, m := range samples[start : start+span] {
			turn := r3.Sub(m.turn, bias)
			sum = r3.Sub(sum, r3.Cross(r3.Vec{X: turn.X * signs.X, Y: turn.Y * signs.Y, Z: turn.Z * signs.Z}, m.up))
		}
		moved := r3.Sub(samples[start+span].up, samples[start].up)
		foretold, seen = append(foretold, sum.X, sum.Y, sum.Z), append(seen, moved.X, moved.Y, moved.Z)
	}
	return stat.Correlation(foretold, seen, nil)
}

func TestTheAxesOfRealMotionAreRightHanded(t *testing.T) {
	recordings := map[string][]motion{}
	for _, row := range bletest.Capture(t, "athena", "p21.expected") {
		for counts := bletest.Numbers(t, row[3]); row[1] == "47" && len(counts) > 0; counts = counts[6:] {
			recordings["Athena"] = append(recordings["Athena"], scaled(counts))
		}
	}
	text, err := os.ReadFile(testkit.DataPath(t, "ppg", "muse", "rest_imu.csv"))
	testkit.Check(t, err)
	for _, line := range strings.Fields(string(text))[1:] {
		v := bletest.Numbers(t, line)[1:] // in g and degrees, with the headset's signs
		counts := []float64{v[0] / gPerCount, v[1] / gPerCount, v[2] / gPerCount, v[3] / degreesPerCount, v[4] / degreesPerCount, v[5] / degreesPerCount}
		recordings["classic"] = append(recordings["classic"], scaled(counts))
	}
	for name, samples := range recordings {
		ours := agreement(samples, r3.Vec{X: 1, Y: 1, Z: 1})
		t.Logf("%s: correlation %.2f", name, ours)
		for _, signs := range []r3.Vec{{X: -1, Y: 1, Z: 1}, {X: 1, Y: -1, Z: 1}, {X: 1, Y: 1, Z: -1}} {
			if other := agreement(samples, signs); !(ours > 0.75 && ours > other) {
				t.Errorf("%s: our signs agree by %.2f, and %v by %.2f", name, ours, signs, other)
			}
		}
	}
}
