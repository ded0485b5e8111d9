package sim

import (
	"math"
	"math/rand/v2"
)

// The axes of eeg.Accel and eeg.Gyro, named for the turn about each.
const (
	roll = iota
	pitch
	yaw
	axisCount
)

const (
	turnSeconds     = 0.55 // there and back, in a nod or a shake
	swayDegreesPerS = 0.7
	settleSeconds   = 15 // time constant of the return to the resting posture
	gyroNoise       = 0.25
	accelNoise      = 0.002
)

// head makes the accelerometer's and the gyroscope's samples from one movement.
type head struct {
	rng         *rand.Rand
	rest, angle [axisCount]float64 // degrees
	gyroBias    [axisCount]float64
	sway        [axisCount]drift
	gesture     event
	gestureAxis int
}

func newHead(rng *rand.Rand) *head {
	h := &head{rng: rng, rest: [axisCount]float64{roll: between(rng, -4, 4), pitch: between(rng, -5, 12)}}
	h.angle = h.rest
	for axis := range axisCount {
		h.gyroBias[axis] = between(rng, -3.5, 3.5)
		h.sway[axis].memorySeconds = 0.4
	}
	return h
}

// fill writes the next samples of both sensors.
func (h *head) fill(accel, gyro [][]float32, now *profile) {
	for i := range accel[0] {
		speed := h.turn(now)
		sinPitch, cosPitch := math.Sincos(h.angle[pitch] * math.Pi / 180)
		sinRoll, cosRoll := math.Sincos(h.angle[roll] * math.Pi / 180)
		for axis, up := range [axisCount]float64{-sinPitch, cosPitch * sinRoll, cosPitch * cosRoll} {
			accel[axis][i] = float32(up + accelNoise*h.rng.NormFloat64())
			gyro[axis][i] = float32(speed[axis] + h.gyroBias[axis] + gyroNoise*h.rng.NormFloat64())
		}
	}
}

// turn moves the head by one sample, and gives its speed in degrees a second.
func (h *head) turn(now *profile) (speed [axisCount]float64) {
	const step = 1.0 / imuRate
	if h.gesture.over() && happens(h.rng, now[gesturesPerMinute], step) {
		h.gestureAxis = pitch + h.rng.IntN(2)
		h.gesture = event{size: between(h.rng, 55, 95), seconds: turnSeconds * float64(1+h.rng.IntN(3))}
	}
	if !h.gesture.over() {
		speed[h.gestureAxis] = h.gesture.size * math.Sin(2*math.Pi*h.gesture.age/turnSeconds)
		h.gesture.age += step
	}
	for axis := range axisCount {
		speed[axis] += (1-now[stillness])*swayDegreesPerS*h.sway[axis].advance(h.rng, step) + (h.rest[axis]-h.angle[axis])/settleSeconds
		h.angle[axis] += speed[axis] * step
	}
	return speed
}
