package eeg

// The shape of every analysis window, whatever the device's rate.
const (
	EpochSeconds  = 5
	WindowRate    = 256
	WindowSamples = EpochSeconds * WindowRate
)

// Window is five seconds of EEG, cleaned and at WindowRate.
type Window struct {
	Channels []WindowChannel // in the montage's order
	// MainsHz is the hum that was removed: 50, 60, or 0 for none.
	MainsHz int
	// Interpolated is the share of samples, 0-1, that were lost and filled in.
	Interpolated float64
	// Blank is the share of the good channels' samples, 0-1, that a recorder had filled with zeros.
	Blank float64
	// Bandwidth is the frequency in Hz up to which each channel's Wide is true to the source.
	Bandwidth float64
}

// WindowChannel is one electrode of a Window.
type WindowChannel struct {
	// Quality is 0-1: 0.9 is good contact, 0.7 acceptable.
	Quality float64
	// Good says that the channel is fit to be measured.
	Good bool
	// Samples holds WindowSamples band-passed values in µV, if Good.
	Samples []float32
	// Wide holds the same stretch before the band-pass, without offset, drift and hum, if Good.
	Wide []float32
	// MainsPower is the hum that was taken out of Wide, in µV².
	MainsPower float64
}
