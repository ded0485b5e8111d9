// Package heart measures the pulse, its variability, breathing and blood
// oxygen from a photoplethysmogram (PPG).
package heart

import (
	"math"
	"slices"
	"strings"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

// WindowSeconds is the length of PPG that Measure wants.
const WindowSeconds = 60

const (
	minRate          = 25 // Hz
	minWindowSeconds = 4.5
	recentSeconds    = 10 // for the rate and the light's ratios
	// minRecentShare of the recent time must be sound beat intervals.
	minRecentShare = 0.75
	// unseenSeconds of it go to the parts of an interval at each end.
	unseenSeconds      = 2
	minRecentIntervals = 3
	// Sound beat intervals must add up to this long for each kind of measure.
	minVariabilitySeconds = 27
	minSpectrumSeconds    = 40
)

const noChannel = -1

// Analyzer measures windows of one recording. It keeps only scratch space
// between calls, and is not safe for concurrent use.
type Analyzer struct {
	pulseChannel, redChannel int
	wave                     wave
	finder                   beatFinder
	judge                    judge
	spectra                  spectra
	scratch                  []float64
}

// NewAnalyzer prepares for a recording's PPG. It takes the pulse from the
// infrared channel, or else from the first that is not ambient light. Without
// such a channel, or below 25 Hz, nothing is ever measured.
func NewAnalyzer(layout eeg.Layout) *Analyzer {
	a := &Analyzer{pulseChannel: noChannel, redChannel: noChannel}
	if !(layout.Rate >= minRate) {
		return a
	}
	if a.pulseChannel = slices.Index(layout.Channels, eeg.PPGInfrared); a.pulseChannel != noChannel {
		a.redChannel = slices.Index(layout.Channels, eeg.PPGRed)
	} else if slices.EqualFunc(layout.Channels, []string{"PPG1", "PPG2", "PPG3"}, strings.EqualFold) {
		a.pulseChannel = 1 // a Muse's first is ambient; the names do not prove which light is red
	} else {
		a.pulseChannel = slices.IndexFunc(layout.Channels, func(name string) bool { return name != eeg.PPGAmbient })
	}
	a.wave = newWave(layout.Rate)
	return a
}

// Measure sets or clears every metric of catalog.Heart. ppg has a slice for
// each channel, with the last WindowSeconds or, early in a recording, at least
// 5 s. Unless the last 10 s are mostly a clean pulse, every metric is absent.
func (a *Analyzer) Measure(ppg [][]float32, out *catalog.Values) {
	for id := range catalog.Count {
		if id.Metric().Group == catalog.Heart {
			out.Clear(id)
		}
	}
	if a.pulseChannel == noChannel || a.pulseChannel >= len(ppg) || !a.wave.load(ppg[a.pulseChannel]) {
		return
	}
	beats := a.finder.find(&a.wave)

	// The recent beats are judged among themselves, so that a bad minute does not hide a good pulse.
	end := a.wave.seconds()
	first, _ := slices.BinarySearchFunc(beats, end-recentSeconds, compareTime)
	recent := a.judge.soundIntervals(&a.wave, beats[first:], likenessForRate)
	seconds := totalSeconds(recent)
	if len(recent) < minRecentIntervals || seconds < minRecentShare*(min(end, recentSeconds)-unseenSeconds) {
		return
	}
	out.Set(catalog.HR, 60*float64(len(recent))/seconds)
	a.measureLight(ppg, recent, out)

	intervals := a.judge.soundIntervals(&a.wave, beats, likenessForVariability)
	seconds = totalSeconds(intervals)
	if seconds >= minVariabilitySeconds {
		measureVariability(intervals, out)
	}
	if seconds >= minSpectrumSeconds {
		a.spectra.measure(&a.wave, intervals, out)
	}
}

// median reorders its argument, and is NaN for none.
func median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

func resize[T any](buffer []T, n int) []T { return slices.Grow(buffer[:0], n)[:n] }
