package sleep

// EventKind is a kind of brief wave form.
type EventKind uint8

// The kinds. Their numbers are stored.
const (
	Spindle EventKind = iota
	SlowWave
	KComplex
	EventKindCount
)

// Findings is what the event detectors keep of an epoch. Which candidates are
// events depends on the stages and on the rest of the night.
type Findings struct {
	// Background describes the epoch as a whole, for thresholds that are relative to the night.
	Background [4]float32
	Candidates []Candidate
}

// Candidate is a wave form that may be an event.
type Candidate struct {
	Kind EventKind
	// Offset is in seconds from the epoch's start, and negative in its lead.
	Offset    float32
	Duration  float32 // s
	Amplitude float32 // µV, peak to peak
	Frequency float32 // Hz
	// Strength is what the kind's final threshold is applied to.
	Strength float32
}
