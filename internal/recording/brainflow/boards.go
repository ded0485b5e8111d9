package brainflow

import "skill/internal/eeg"

// board is a layout of rows, which several devices may share. The timestamp and the marker are its last two columns.
type board struct {
	name  string
	width int
	rates []float64

	stream          eeg.Stream
	first, channels int
	// names is nil where the user decides where the electrodes go.
	names []string

	counter int
	// accel is the first of three columns, or 0.
	accel     int
	accelRate float64
	// markerFirst says that the marker comes before the timestamp.
	markerFirst bool
	// old says that it was there before BrainFlow had markers, in files one column narrower.
	old bool
}

func hz(rates ...float64) []float64 { return rates }

var (
	muse     = eeg.MuseChannels[:]
	antRates = hz(500, 512, 1000, 1024, 2000, 2048, 4000, 4096, 8000, 16000)
)

// boards follows the descriptions of BrainFlow 5.24.
var boards = []board{
	{name: "Cyton", width: 24, rates: hz(250, 500, 1000, 2000), first: 1, channels: 8, accel: 9, accelRate: 25, old: true},
	{name: "Cyton + Daisy", width: 32, rates: hz(125, 250, 500, 1000, 2000), first: 1, channels: 16, accel: 17, accelRate: 25, old: true},
	{name: "Ganglion", width: 15, rates: hz(200), first: 1, channels: 4, accel: 5, accelRate: 10, old: true},
	{name: "Ganglion over WiFi", width: 25, rates: hz(200, 400, 800, 1600), first: 1, channels: 4, accel: 5, accelRate: 10},
	{name: "Galea", width: 29, rates: hz(250, 500, 1000), first: 9, channels: 10, names: []string{"F1", "F2", "C3", "C4", "P3", "P4", "O1", "O2", "Cz", "Pz"}},

	{name: "Muse 2016", width: 7, rates: hz(256), first: 1, channels: 4, names: muse},
	{name: "Muse 2 or S", width: 8, rates: hz(256), first: 1, channels: 4, names: muse},
	{name: "Muse S Athena", width: 11, rates: hz(256), first: 1, channels: 4, names: muse},
	{name: "Muse motion", width: 9, rates: hz(52), stream: eeg.Accel, first: 1},
	{name: "Muse PPG", width: 6, rates: hz(64), stream: eeg.PPG, first: 1, channels: 3, names: []string{eeg.PPGAmbient, eeg.PPGInfrared, eeg.PPGRed}},

	{name: "Unicorn", width: 19, rates: hz(250), channels: 8, names: []string{"Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"}, counter: 15, accel: 8, accelRate: 50},
	{name: "Crown", width: 12, rates: hz(256), first: 1, channels: 8, names: []string{"CP3", "C3", "F5", "PO3", "PO4", "F6", "C4", "CP4"}},
	{name: "Notion or Explore", width: 12, rates: hz(250), first: 1, channels: 8},
	{name: "BrainBit", width: 12, rates: hz(250), first: 1, channels: 4, names: []string{"T3", "T4", "O1", "O2"}},
	{name: "BrainBit or Explore", width: 8, rates: hz(250), first: 1, channels: 4},
	{name: "Explore+", width: 36, rates: hz(250), first: 1, channels: 32},
	{name: "Enophone", width: 7, rates: hz(250), first: 1, channels: 4, names: []string{"A2", "A1", "C4", "C3"}},
	{name: "BrainAlive", width: 17, rates: hz(250), first: 1, channels: 8, names: []string{"F7", "FT7", "T7", "CP5", "Cz", "C6", "FC6", "F4"}, markerFirst: true},
	{name: "Callibri or Sync-Uno", width: 4, rates: hz(250), first: 1, channels: 1},
	{name: "Sync-Trio", width: 6, rates: hz(250), first: 1, channels: 2},
	{name: "PiEEG, OB5000 or Synchroni", width: 11, rates: hz(250), first: 1, channels: 8},
	{name: "OB3000", width: 27, rates: hz(500), first: 1, channels: 23},
	{name: "NTL", width: 25, rates: hz(250), first: 1, channels: 8, accel: 9, accelRate: 25},
	{name: "Knight or BioListener", width: 13, rates: hz(125, 500), first: 1, channels: 8},
	{name: "Knight with IMU", width: 22, rates: hz(125), first: 1, channels: 8},
	{name: "FreeEEG32 or IronBCI", width: 35, rates: hz(512), first: 1, channels: 32},
	{name: "FreeEEG128", width: 131, rates: hz(256), first: 1, channels: 128},
	{name: "ANT Neuro", width: 14, rates: antRates, first: 1, channels: 8},
	{name: "ANT Neuro", width: 22, rates: antRates, first: 1, channels: 16},
	{name: "ANT Neuro", width: 34, rates: antRates, first: 1, channels: 24},
	{name: "ANT Neuro", width: 38, rates: antRates, first: 1, channels: 32},
	{name: "ANT Neuro", width: 62, rates: antRates, first: 1, channels: 32},
	{name: "ANT Neuro", width: 70, rates: antRates, first: 1, channels: 64},
	{name: "ANT Neuro", width: 94, rates: antRates, first: 1, channels: 64},
}
