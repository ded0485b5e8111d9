package muse

// Units of the motion sensor, which is the same in every model.
const (
	gPerCount       = 1.0 / 16384
	degreesPerCount = 0.0074768
)

// What turns each axis's counts into the units and directions of eeg.Accel and eeg.Gyro.
//
// The headset's x points forward, y right and z down, and its accelerometer gives
// gravity, the opposite of the force that it feels. Its gyroscope turns
// the other way about those axes than the right-hand rule says.
var (
	accelScale = [3]float32{-gPerCount, gPerCount, gPerCount}
	gyroScale  = [3]float32{-degreesPerCount, degreesPerCount, degreesPerCount}
)
