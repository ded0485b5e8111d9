package events

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"skill/internal/dsp"
	"skill/internal/sleep"
)

// The criteria of Lacourse et al. (2019), with the thresholds that YASA gives them.
const (
	leastSigmaShare  = 0.2  // of the power at 1-30 Hz, over 2 s
	leastCorrelation = 0.65 // of the sigma band with the broad band, over 0.3 s
	leastSpreads     = 1.5  // by which the sigma band's RMS over 0.3 s tops its mean
)

// Spindles are followed in steps of 50 ms.
const (
	stepSamples    = 5
	stepsPerSecond = sleep.Rate / stepSamples
	shortWindow    = 6
	longWindow     = 2 * stepsPerSecond

	shortestSpindle = stepsPerSecond / 2
	longestSpindle  = 2 * stepsPerSecond
	longestPause    = stepsPerSecond / 2 // within one spindle
	// spindleMargin is added at each end, where a spindle is still under the thresholds.
	spindleMargin = 1
)

func spindleThreshold(level, spread float64) float64 { return level + leastSpreads*spread }

// band is a signal in one band of frequencies.
type band struct {
	filter  *dsp.ZeroPhase
	samples []float32
}

func newBand(cascade dsp.Cascade, pad int) band {
	return band{dsp.NewZeroPhase(cascade, pad), make([]float32, longestSignal)}
}

func (b *band) take(signal []float32) {
	b.samples = b.samples[:len(signal)]
	b.filter.Apply(b.samples, signal)
}

// sums are taken over a step or several.
type sums struct {
	broad, broadSquared, sigmaSquared, product, coreSquared float64
}

type spindleFinder struct {
	broad, sigma band
	core         band // 12-15 Hz, without the skirts that let sigma follow a spindle's rise
	taper        [longWindow]float64
	steps        []sums
	// rms is the sigma band's around the start of each step, or 0 where the wave lacks a spindle's shape.
	rms       []float64
	sorted    []float64
	crossings []int
}

func newSpindleFinder() *spindleFinder {
	broad := append(dsp.ButterworthHighPass(2, 0.6, sleep.Rate), dsp.ButterworthLowPass(2, 33, sleep.Rate)...)
	f := &spindleFinder{
		broad: newBand(broad, sleep.Rate),
		sigma: newBand(dsp.ButterworthBandPass(4, 11.25, 15.75, sleep.Rate), sleep.Rate),
		core:  newBand(dsp.ButterworthBandPass(4, 11.6, 15.4, sleep.Rate), sleep.Rate),
	}
	for i := range f.taper {
		f.taper[i] = math.Pow(math.Sin(math.Pi*(float64(i)+0.5)/longWindow), 4) // a Hann window, on power
	}
	return f
}

// measure follows the criteria through a signal, and gives its sigmaLevel and sigmaSpread.
func (f *spindleFinder) measure(signal []float32) (level, spread float64) {
	f.broad.take(signal)
	f.sigma.take(signal)
	f.core.take(signal)
	f.sumSteps()
	f.rms = append(f.rms[:0], make([]float64, len(f.steps))...)
	f.sorted = f.sorted[:0]
	for step := shortWindow / 2; step <= len(f.steps)-shortWindow/2; step++ {
		rms, correlation := f.shortMeasures(step)
		f.sorted = append(f.sorted, rms)
		if correlation >= leastCorrelation && f.sigmaShare(step) >= leastSigmaShare {
			f.rms[step] = rms
		}
	}
	slices.Sort(f.sorted)
	tenth := len(f.sorted) / 10
	return stat.Mean(f.sorted, nil), stat.StdDev(f.sorted[tenth:len(f.sorted)-tenth], nil)
}

func (f *spindleFinder) sumSteps() {
	f.steps = f.steps[:0]
	for end := stepSamples; end <= len(f.broad.samples); end += stepSamples {
		var s sums
		for i := end - stepSamples; i < end; i++ {
			broad, sigma, core := float64(f.broad.samples[i]), float64(f.sigma.samples[i]), float64(f.core.samples[i])
			s.broad += broad
			s.broadSquared += broad * broad
			s.sigmaSquared += sigma * sigma
			s.product += broad * sigma
			s.coreSquared += core * core
		}
		f.steps = append(f.steps, s)
	}
}

// shortMeasures takes the sigma band's mean to be 0. A flat signal's correlation is NaN.
func (f *spindleFinder) shortMeasures(step int) (rms, correlation float64) {
	const samples = shortWindow * stepSamples
	var total sums
	for _, s := range f.steps[step-shortWindow/2 : step+shortWindow/2] {
		total.broad += s.broad
		total.broadSquared += s.broadSquared
		total.sigmaSquared += s.sigmaSquared
		total.product += s.product
	}
	broadVariation := total.broadSquared - total.broad*total.broad/samples
	return math.Sqrt(total.sigmaSquared / samples), total.product / math.Sqrt(broadVariation*total.sigmaSquared)
}

func (f *spindleFinder) sigmaShare(step int) float64 {
	var core, broad float64
	first := step - longWindow/2
	for i := max(first, 0); i < min(first+longWindow, len(f.steps)); i++ {
		core += f.taper[i-first] * f.steps[i].coreSquared
		broad += f.taper[i-first] * f.steps[i].broadSquared
	}
	return core / broad
}

// appendCandidates appends the stretches of the last signal that have a
// spindle's shape. The night's threshold is not known yet, so the epoch's own
// says where a spindle starts and ends.
func (f *spindleFinder) appendCandidates(candidates []sleep.Candidate, threshold float64) []sleep.Candidate {
	for first, end := f.nextStretch(0); first < end; first, end = f.nextStretch(end) {
		strength := sustainedLevel(f.rms[first:end])
		if strength == 0 {
			continue
		}
		from, to := first, end-1
		for f.rms[from] < min(strength, threshold) {
			from++
		}
		for f.rms[to] < min(strength, threshold) {
			to--
		}
		if from, to = from-spindleMargin, to+spindleMargin; to-from <= longestSpindle {
			candidates = f.appendSpindle(candidates, from*stepSamples, to*stepSamples, strength)
		}
	}
	return candidates
}

// nextStretch finds the steps, from one on, that have a spindle's shape but for short pauses.
func (f *spindleFinder) nextStretch(from int) (first, end int) {
	for first = from; first < len(f.rms) && f.rms[first] == 0; {
		first++
	}
	end = first
	for step := first; step < len(f.rms) && step-end <= longestPause; step++ {
		if f.rms[step] > 0 {
			end = step + 1
		}
	}
	return first, end
}

// sustainedLevel gives the highest threshold over which a stretch still spans the shortest spindle.
func sustainedLevel(rms []float64) float64 {
	const span = shortestSpindle - 2*spindleMargin
	var level, earlier float64
	for step := span; step < len(rms); step++ {
		earlier = max(earlier, rms[step-span])
		level = max(level, min(earlier, rms[step]))
	}
	return level
}

func (f *spindleFinder) appendSpindle(candidates []sleep.Candidate, first, end int, strength float64) []sleep.Candidate {
	wave := f.sigma.samples[first:end]
	f.crossings = appendCrossings(f.crossings[:0], wave)
	halves := len(f.crossings) - 1
	if halves < 1 {
		return candidates
	}
	return append(candidates, sleep.Candidate{
		Kind:      sleep.Spindle,
		Offset:    float32(first) / sleep.Rate,
		Duration:  float32(len(wave)) / sleep.Rate,
		Amplitude: slices.Max(wave) - slices.Min(wave),
		Frequency: float32(halves) / 2 / (crossingSeconds(wave, f.crossings[halves]) - crossingSeconds(wave, f.crossings[0])),
		Strength:  float32(strength),
	})
}
