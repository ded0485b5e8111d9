// Package motion measures the posture and movement of the head from a
// headset's accelerometer and gyroscope.
package motion

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

// Beyond the range of any head-worn sensor, a sample is taken as lost.
const (
	maxAccel = 20   // g
	maxGyro  = 2500 // degrees a second
)

const (
	// A mean acceleration far from 1 g is not gravity, but a dead sensor or another unit.
	minGravity, maxGravity = 0.5, 1.5
	// maxBias, in degrees a second, is the most that a gyroscope reads at rest.
	maxBias = 10
	// Either of these, as RMS, halves stillness.
	restlessTurn  = 10  // degrees a second
	restlessAccel = 0.1 // g
)

// Analyzer measures windows of one recording. It keeps only scratch space
// between calls, and is not safe for concurrent use.
type Analyzer struct {
	gyroRate float64
	accel    []sample
	gyro     []sample
	sorted   []float64
}

// sample is one reading of all three axes.
type sample struct {
	r3.Vec
	index int // in the window
}

// NewAnalyzer prepares for a recording's motion streams; either may be absent.
func NewAnalyzer(accel, gyro eeg.Layout) *Analyzer {
	return &Analyzer{
		gyroRate: gyro.Rate,
		accel:    make([]sample, 0, accel.SampleAt(eeg.EpochSeconds)+1),
		gyro:     make([]sample, 0, gyro.SampleAt(eeg.EpochSeconds)+1),
		sorted:   make([]float64, 0, gyro.SampleAt(eeg.EpochSeconds)+1),
	}
}

// Measure sets or clears every metric of catalog.Motion from five seconds of
// channels x, y and z. Posture needs the accelerometer, gestures the gyroscope,
// and stillness either. A sensor that is nil, dead or mostly lost is not used.
func (a *Analyzer) Measure(accel, gyro [][]float32, out *catalog.Values) {
	for _, id := range [...]catalog.ID{catalog.HeadPitch, catalog.HeadRoll, catalog.Stillness, catalog.NodCount, catalog.ShakeCount} {
		out.Clear(id)
	}
	a.accel = appendReadings(a.accel[:0], accel, maxAccel)
	a.gyro = appendReadings(a.gyro[:0], gyro, maxGyro)

	var unrest float64
	if up := mean(a.accel); r3.Norm(up) > minGravity && r3.Norm(up) < maxGravity {
		out.Set(catalog.HeadPitch, degrees(math.Atan2(-up.X, math.Hypot(up.Y, up.Z))))
		out.Set(catalog.HeadRoll, degrees(math.Atan2(up.Y, up.Z)))
		unrest += meanSquareAbout(up, a.accel) / (restlessAccel * restlessAccel)
		out.Set(catalog.Stillness, 1/(1+unrest))
	}
	if varies(a.gyro) {
		a.removeBias()
		unrest += meanSquareAbout(r3.Vec{}, a.gyro) / (restlessTurn * restlessTurn)
		out.Set(catalog.Stillness, 1/(1+unrest))
		out.Set(catalog.NodCount, float64(countGestures(a.gyro, a.gyroRate, pitchAxis)))
		out.Set(catalog.ShakeCount, float64(countGestures(a.gyro, a.gyroRate, yawAxis)))
	}
}

// appendReadings adds the believable samples to an empty slice, or none if they are under half of the window.
func appendReadings(readings []sample, channels [][]float32, limit float64) []sample {
	if len(channels) < 3 {
		return readings
	}
	x, y, z := channels[0], channels[1], channels[2]
	for i := range min(len(x), len(y), len(z)) {
		reading := r3.Vec{X: float64(x[i]), Y: float64(y[i]), Z: float64(z[i])}
		if r3.Norm2(reading) <= limit*limit { // false for a lost sample
			readings = append(readings, sample{reading, i})
		}
	}
	if 2*len(readings) < len(x) {
		return readings[:0]
	}
	return readings
}

// varies tells a live gyroscope, which is never free of noise, from a dead one.
func varies(readings []sample) bool {
	return slices.ContainsFunc(readings, func(s sample) bool { return s.Vec != readings[0].Vec })
}

// removeBias takes each axis's median for its reading at rest, up to maxBias:
// more than that is a steady turn.
func (a *Analyzer) removeBias() {
	var bias r3.Vec
	for _, axis := range [...]r3.Vec{rollAxis, pitchAxis, yawAxis} {
		a.sorted = a.sorted[:0]
		for _, s := range a.gyro {
			a.sorted = append(a.sorted, r3.Dot(s.Vec, axis))
		}
		slices.Sort(a.sorted)
		bias = r3.Add(bias, r3.Scale(min(max(a.sorted[len(a.sorted)/2], -maxBias), maxBias), axis))
	}
	for i, s := range a.gyro {
		a.gyro[i].Vec = r3.Sub(s.Vec, bias)
	}
}

// mean is NaN without readings.
func mean(readings []sample) r3.Vec {
	var sum r3.Vec
	for _, s := range readings {
		sum = r3.Add(sum, s.Vec)
	}
	return r3.Scale(1/float64(len(readings)), sum)
}

func meanSquareAbout(centre r3.Vec, readings []sample) float64 {
	var sum float64
	for _, s := range readings {
		sum += r3.Norm2(r3.Sub(s.Vec, centre))
	}
	return sum / float64(len(readings))
}

func degrees(radians float64) float64 { return radians * 180 / math.Pi }
