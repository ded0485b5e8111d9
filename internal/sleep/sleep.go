// Package sleep is the vocabulary of sleep analysis. Its sub-packages measure
// each 30 s while recording (derive, features, events), and judge a whole night
// from those measurements afterwards (stager, events, stats).
package sleep

import "time"

// The shape of the signal that sleep is scored on, whatever the device.
const (
	EpochSeconds  = 30
	EpochDuration = EpochSeconds * time.Second
	Rate          = 100 // Hz
	EpochSamples  = EpochSeconds * Rate
	// LeadSamples of the epoch before are given to the event detectors, so that no event is cut in two.
	LeadSamples = 5 * Rate
)

// Stage is a stage of sleep, numbered as in the API.
type Stage int8

// The stages.
const (
	Unscored Stage = iota - 1
	Wake
	N1
	N2
	N3
	REM
	StageCount
)

var stageNames = [StageCount]string{"wake", "n1", "n2", "n3", "rem"}

// String gives the stage's name in the API.
func (s Stage) String() string {
	if s == Unscored {
		return "unscored"
	}
	return stageNames[s]
}

// Asleep reports whether the stage is scored, and not wake.
func (s Stage) Asleep() bool { return s > Wake }

// FeatureCount is the number of features of an epoch.
const FeatureCount = 34

// Features is what the stager knows of an epoch; package features defines them.
type Features [FeatureCount]float32

// Level gives two features of a wavelet level: 0 is A5, and 1 to 5 are D5 to D1.
func (f *Features) Level(level int) (entropy, variance float64) {
	const perLevel = 4
	return float64(f[level*perLevel+2]), float64(f[level*perLevel+3])
}

// The bins of a Spectrum: 0.5, 1, ... 30 Hz.
const (
	SpectrumBins  = 60
	SpectrumBinHz = 0.5
)

// Spectrum is an epoch's power density in µV²/Hz.
type Spectrum [SpectrumBins]float32

// MeasuresID is stored with every Epoch. It changes whenever the derivation, a feature or a detector does.
const MeasuresID = "sleep-1"

// Epoch is what is measured, and stored, of 30 s that have a usable signal.
type Epoch struct {
	Time   time.Time // of the first sample
	Sample int64     // index of the first EEG sample in the recording
	// Derivation names the kind of signal that was measured. Two kinds differ in gain and shape.
	Derivation string
	// Quality is the mean, 0-1, of the electrodes that were used.
	Quality float64
	// Noisy says that no electrode was fit for metrics, as in a tense waking moment or with failing contact.
	Noisy    bool
	Features Features
	Spectrum Spectrum
	Findings Findings
}
