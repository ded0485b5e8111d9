package openbci

import (
	"slices"
	"strings"

	"skill/internal/acquire"
	"skill/internal/eeg"
)

// Board is how one kind of board fills its packets on one kind of transport.
type Board struct {
	Name string
	// Rate is in steps of the counter a second.
	Rate int64

	channels   []string
	halves     halves
	modulus    int64
	microvolts float64 // per count
	accel      accelerometer
	// reportsText says that footerText marks a packet without samples.
	reportsText bool
}

// halves is how sixteen channels are spread over packets of eight.
type halves int

const (
	whole halves = iota
	// alternating has channels 9-16 at even counters and 1-8 at odd ones.
	alternating
	// paired has two packets at each counter, channels 1-8 first.
	paired
)

// accelerometer says how three aux words become x, y and z.
type accelerometer struct {
	rate  int64
	words [3]int
	g     [3]float64 // per count
}

// capPositions are where OpenBCI's headsets put channels 1-16.
var capPositions = []string{"Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2", "F7", "F8", "F3", "F4", "T7", "T8", "P3", "P4"}

// The boards, at the settings that the drivers give them.
var (
	Cyton           = cyton("Cyton", 8, whole)
	DaisyOverRadio  = cyton("Cyton + Daisy", 16, alternating)
	DaisyOverShield = cyton("Cyton + Daisy", 16, paired)

	GanglionOverShield = Board{
		Name: "Ganglion", Rate: 200, channels: []string{"Ch1", "Ch2", "Ch3", "Ch4"}, modulus: 201,
		microvolts:  1.2e6 / (FullScale * 1.5 * 51),
		accel:       accelerometer{rate: 10, words: [3]int{1, 0, 2}, g: [3]float64{0.001, 0.001, -0.001}},
		reportsText: true,
	}
)

func cyton(name string, channels int, halves halves) Board {
	const g = 0.000125
	return Board{
		Name: name, Rate: 250, channels: capPositions[:channels], halves: halves, modulus: 256,
		microvolts: MicrovoltsPerCount(CytonGain),
		accel:      accelerometer{rate: 25, words: [3]int{0, 1, 2}, g: [3]float64{g, g, g}},
	}
}

// stepsPerSample is how far the counter moves in one sample of every channel.
func (b Board) stepsPerSample() int64 {
	if b.halves == alternating {
		return 2
	}
	return 1
}

func (b Board) packetsPerStep() int {
	if b.halves == paired {
		return 2
	}
	return 1
}

// EEG gives the board's channels and their rate.
func (b Board) EEG() eeg.Layout {
	return eeg.Layout{Channels: slices.Clone(b.channels), Rate: float64(b.Rate / b.stepsPerSample())}
}

// Describe gives the streams that the board has in a mode.
func (b Board) Describe(device eeg.Device, mode Mode) acquire.Description {
	description := acquire.Description{Device: device, BlindSpan: b.modulus / b.stepsPerSample()}
	description.Streams[eeg.EEG] = b.EEG()
	if mode == ModeAccel {
		description.Streams[eeg.Accel] = eeg.Layout{Channels: []string{"x", "y", "z"}, Rate: float64(b.accel.rate)}
	}
	return description
}

// Mode is what a Cyton puts in its aux bytes. It survives a soft reset, and packets do not tell the last three apart.
type Mode int

// The modes.
const (
	ModeAccel Mode = iota
	ModeAnalog
	ModeDigital
	ModeMarker
)

// AskMode is the command, from firmware 3 on, whose reply ParseMode reads.
const AskMode = "//"

// ParseMode reads the reply to AskMode.
func ParseMode(reply string) Mode {
	switch {
	case strings.Contains(reply, "analog"):
		return ModeAnalog
	case strings.Contains(reply, "digital"):
		return ModeDigital
	case strings.Contains(reply, "marker"):
		return ModeMarker
	}
	return ModeAccel
}
