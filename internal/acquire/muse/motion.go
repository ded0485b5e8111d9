package muse

// Units of the motion sensor, which is the same in every model.
const (
	gPerCount       = 1.0 / 16384
	degreesPerCount = 0.0074768
)

// What turns each axis's counts into the units and directions of eeg.Accel and eeg.Gyro.
var (
	accelScale = [3]float32{-gPerCount, -gPerCount, gPerCount}
	gyroScale  = [3]float32{-degreesPerCount, -degreesPerCount, degreesPerCount}
)
