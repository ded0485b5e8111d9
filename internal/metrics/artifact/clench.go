package artifact

import (
	"cmp"
	"math"
	"slices"

	"skill/internal/dsp"
	"skill/internal/eeg"
)

// Muscle activity is measured in frames.
const (
	frameRate    = 16
	frameSamples = eeg.WindowRate / frameRate
	frameCount   = eeg.EpochSeconds * frameRate
	muscleHz     = 30
)

const (
	minClenchMicrovolts = 6 // RMS above muscleHz
	// A clench stands this many times above the electrode's quiet level, which a fifth of its frames lie under.
	minClenchContrast = 3.5
	// In frames: a click is shorter than a clench, and a clench may falter.
	minClenchFrames, maxLullFrames = 4, 3
	// clenchElectrodes is as many as it takes to tell the jaw from one bad contact.
	clenchElectrodes = 4
)

// clenchCounter finds bursts of muscle activity that several electrodes share.
type clenchCounter struct {
	channels []int // nearest to the jaw's muscles first
	highPass *dsp.ZeroPhase
	muscle   [eeg.WindowSamples]float32
}

func newClenchCounter(montage eeg.Montage) *clenchCounter {
	c := &clenchCounter{highPass: dsp.NewZeroPhase(dsp.ButterworthHighPass(4, muscleHz, eeg.WindowRate), 2*frameSamples)}
	for channel := range montage.Electrodes {
		c.channels = append(c.channels, channel)
	}
	slices.SortStableFunc(c.channels, func(a, b int) int {
		return cmp.Compare(math.Abs(montage.Electrodes[b].X), math.Abs(montage.Electrodes[a].X))
	})
	return c
}

func (c *clenchCounter) count(w *eeg.Window) (count int, ok bool) {
	var votes [frameCount]int
	electrodes := 0
	for _, channel := range c.channels {
		if samples := goodSamples(w, channel); samples != nil {
			c.vote(samples, &votes)
			electrodes++
		}
		if electrodes == clenchElectrodes {
			break
		}
	}
	if electrodes == 0 {
		return 0, false
	}
	return countBursts(&votes, min(electrodes, 2)), true
}

// vote adds one to each frame in which an electrode sees a tense muscle.
func (c *clenchCounter) vote(samples []float32, votes *[frameCount]int) {
	c.highPass.Apply(c.muscle[:], samples)
	var power [frameCount]float64
	for i, value := range c.muscle {
		power[i/frameSamples] += float64(value*value) / frameSamples
	}
	sorted := power
	slices.Sort(sorted[:])
	threshold := max(minClenchMicrovolts, minClenchContrast*math.Sqrt(sorted[frameCount/5]))
	for frame := range power {
		if power[frame] > threshold*threshold {
			votes[frame]++
		}
	}
}

// countBursts counts the runs of frames with enough votes that begin in this window.
func countBursts(votes *[frameCount]int, quorum int) (count int) {
	for start := 0; start < frameCount; start++ {
		if votes[start] < quorum {
			continue
		}
		last, tense := start, 0
		for frame := start; frame < frameCount && frame <= last+maxLullFrames+1; frame++ {
			if votes[frame] >= quorum {
				last = frame
				tense++
			}
		}
		cutShort := last == frameCount-1 && tense > 1
		underWay := votes[0] > 0 && start <= maxLullFrames
		if !underWay && (tense >= minClenchFrames || cutShort) {
			count++
		}
		start = last
	}
	return count
}
