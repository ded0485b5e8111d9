package motion

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

var (
	rollAxis  = r3.Vec{X: 1}
	pitchAxis = r3.Vec{Y: 1}
	yawAxis   = r3.Vec{Z: 1}
)

const (
	movingSpeed      = 8 // degrees a second; a swing lasts while the head turns faster
	minSwingSpeed    = 20
	minSwingDegrees  = 5
	minSwingSeconds  = 0.09
	maxSwingSeconds  = 0.8
	minAxisShare     = 0.75 // cosine between a swing's axis and the gesture's
	maxPauseSeconds  = 0.3  // between the way there and the way back
	maxBridgeSeconds = 0.2  // of lost samples within a swing
)

// swing is an unbroken turn in one direction. Times are in seconds.
type swing struct {
	start, end float64
	turned     r3.Vec // degrees
}

// countGestures counts quick turns there and back about an axis. Each swing
// belongs to one gesture at most, so two adjacent windows never share one.
func countGestures(gyro []sample, rate float64, axis r3.Vec) (count int) {
	var there swing
	for len(gyro) > 0 {
		var s swing
		s, gyro = nextSwing(gyro, rate, axis)
		switch {
		case !s.deliberate(axis):
		case r3.Dot(there.turned, axis)*r3.Dot(s.turned, axis) < 0 && s.start-there.end <= maxPauseSeconds:
			count++
			there = swing{}
		default:
			there = s
		}
	}
	return count
}

// nextSwing takes at least one sample, and all after it that go on turning the same way.
func nextSwing(gyro []sample, rate float64, axis r3.Vec) (s swing, rest []sample) {
	direction := math.Copysign(1, r3.Dot(gyro[0].Vec, axis))
	s.start = float64(gyro[0].index) / rate
	s.end = s.start
	for i, reading := range gyro {
		end := float64(reading.index+1) / rate
		if direction*r3.Dot(reading.Vec, axis) < movingSpeed || end-s.end > maxBridgeSeconds {
			return s, gyro[max(i, 1):]
		}
		s.turned = r3.Add(s.turned, r3.Scale(end-s.end, reading.Vec))
		s.end = end
	}
	return s, nil
}

// deliberate tells half a gesture from a tremor, a slow look around, or a turn about another axis.
func (s swing) deliberate(axis r3.Vec) bool {
	angle, seconds := math.Abs(r3.Dot(s.turned, axis)), s.end-s.start
	return seconds >= minSwingSeconds && seconds <= maxSwingSeconds &&
		angle >= max(minSwingDegrees, minSwingSpeed*seconds, minAxisShare*r3.Norm(s.turned))
}
