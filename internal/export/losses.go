package export

import (
	"time"

	"skill/internal/recording/edfwrite"
	"skill/internal/recording/filled"
	"skill/internal/storage"
)

const (
	// coarseStep, in µV, is about the step of a Muse, and rounds by less than the noise of a Cyton.
	coarseStep = 0.5
	// largeDrift is worth knowing of when a file is laid beside another by the clock.
	largeDrift = 100 * time.Millisecond
)

// warnOfLosses says where the file is less than the archive.
func (f *signalFile) warnOfLosses(warn func(string, ...any)) {
	if step := f.coarsestStep(); step > coarseStep && f.Format == edfwrite.EDF {
		warn("the EEG spans so wide a range that 16 bits round it to steps of up to %.2g µV: the format bdf has steps 256 times finer", step)
	}
	if drift := f.drift(); drift >= largeDrift {
		warn("the device's clock drifted, so times in the file are up to %s off the wall clock; markers and labels are at the right samples",
			drift.Round(10*time.Millisecond))
	}
	if len(f.Runs) > 1 {
		warn("the gaps add up to over %g hours, so the file is discontinuous; MNE misplaces what follows a gap, so export one session at a time for it",
			maxFiller.Hours())
	} else if filler := f.filler(); filler > f.RecordDuration {
		warn("%s without EEG is filled with the last value, and annotated BAD_ACQ_SKIP", filler.Round(100*time.Millisecond))
	}
}

// coarsestStep gives the largest step of an EEG channel, in µV.
func (f *signalFile) coarsestStep() (step float64) {
	for _, s := range f.Signals[:len(f.tracks[0].layout.Channels)] {
		step = max(step, f.Format.Step(s))
	}
	return step
}

// drift gives the largest difference between an EEG sample's time in the file and its true time.
func (f *signalFile) drift() (largest time.Duration) {
	for _, p := range f.parts {
		for _, tick := range p.clock {
			largest = max(largest, f.errorAt(p, tick).Abs())
		}
	}
	return largest
}

func (f *signalFile) errorAt(p *part, tick storage.Tick) time.Duration {
	return f.Start.Add(f.onset(f.tracks[0], p.position+tick.Sample-p.samples.First)).Sub(p.timeOf(tick))
}

func (f *signalFile) filler() (total time.Duration) {
	for _, h := range f.surveys[0].holes {
		if h.channel == filled.EveryChannel {
			total += f.onset(f.tracks[0], h.end-h.first)
		}
	}
	return total
}
