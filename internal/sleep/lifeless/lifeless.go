// Package lifeless finds the stretches of a recording that no brain made. A band
// on the pillow can give a signal of the right size, which the quality checks
// pass and the stager would take for sleep. But EEG comes in bursts and keeps
// changing, while noise and machines do neither.
package lifeless

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"skill/internal/sleep"
)

// The limits are in multiples of what chance does to steady Gaussian noise. They
// were set on the Sleep-EDF nights, so that those lose next to nothing.
const (
	// spanEpochs are judged together. Over less, calm sleep can look like noise.
	spanEpochs = 20
	// calmSteps of a span decide its liveliness, since a band on the pillow is bumped now and then.
	calmSteps = 12
	// minLiveliness is above noise of any colour, even if its size wanders.
	minLiveliness = 0.97
	// maxNoiseBurstiness is passed by few single epochs of noise, and by most of EEG.
	maxNoiseBurstiness = 2
	// minChange is above what repeats itself, such as a tone or a heartbeat.
	minChange = 0.6

	// These caps keep one level from deciding.
	livelinessCap, changeCap = 4, 2
)

// coefficients counts those of the wavelet levels D5 to D2, which cover 1.6-25 Hz.
var coefficients = [...]float64{100, 194, 381, 755}

const (
	levels = len(coefficients)
	// changeLevels leaves out D2, where a tone has the amplifier's noise beside it.
	changeLevels = levels - 1
)

// profile is an epoch as this package sees it.
type profile struct {
	position     int
	logVariances [levels]float64
	// burstiness is how far the levels' entropies are from those of Gaussian noise.
	burstiness float64
}

// Find says of each epoch whether it lies in a lifeless stretch. Entries that
// are nil or flat are passed over. The gain has no effect.
func Find(night []*sleep.Features) []bool {
	var profiles []profile
	for position, features := range night {
		if p, ok := profileOf(position, features); ok {
			profiles = append(profiles, p)
		}
	}
	found := make([]bool, len(night))
	end := 0 // of the last stretch found
	for first := 0; first+spanEpochs <= len(profiles); first++ {
		from, to := lifelessPart(profiles[first : first+spanEpochs])
		if from == to {
			continue
		}
		if from, to = first+from, first+to; end > 0 && from-end < spanEpochs {
			from = end // too little lies between to be judged alive
		}
		for ; from < to; from++ {
			found[profiles[from].position] = true
		}
		end = max(end, to)
	}
	return found
}

func profileOf(position int, features *sleep.Features) (p profile, ok bool) {
	if features == nil {
		return p, false
	}
	// The entropy of n squared Gaussian values is ln n less noiseDeficit, with a variance of noiseVariance / n.
	const noiseDeficit, noiseVariance = 0.73, 0.9
	p.position = position
	for level, n := range coefficients {
		entropy, variance := features.Level(1 + level)
		if !(variance > 0) {
			return p, false
		}
		p.logVariances[level] = math.Log(variance)
		p.burstiness += min(overChance(entropy-math.Log(n)+noiseDeficit, noiseVariance/n), livelinessCap) / float64(levels)
	}
	return p, true
}

// lifelessPart gives the bounds, within a span, of what is lifeless. They are equal if nothing is.
func lifelessPart(span []profile) (from, to int) {
	var change float64
	var shapeChanges, burstiness [spanEpochs - 1]float64
	for i, p := range span[1:] {
		ofSize, ofShape := changes(span[i], p)
		change, shapeChanges[i], burstiness[i] = change+ofSize/(spanEpochs-1), ofShape, p.burstiness
	}
	if change < minChange {
		return 0, spanEpochs
	}
	if (calmMean(shapeChanges[:])+calmMean(burstiness[:]))/2 >= minLiveliness {
		return 0, 0
	}
	// What was taken for bumps may be the EEG before or after.
	for to = spanEpochs; to > 0 && span[to-1].burstiness > maxNoiseBurstiness; {
		to--
	}
	for from < to && span[from].burstiness > maxNoiseBurstiness {
		from++
	}
	return from, to
}

// calmMean sorts the values, and averages the lowest.
func calmMean(values []float64) float64 {
	slices.Sort(values)
	return floats.Sum(values[:calmSteps]) / calmSteps
}

// changes tells how far the levels moved between two epochs: as they are, and apart from what moved them all.
func changes(before, after profile) (ofSize, ofShape float64) {
	var steps [levels]float64
	var shared, total float64
	for level, n := range coefficients {
		steps[level] = after.logVariances[level] - before.logVariances[level]
		shared, total = shared+n*steps[level], total+n
	}
	for level, n := range coefficients {
		variance := 4 / n // of the difference of two logarithms, each of a variance of n values
		if level < changeLevels {
			ofSize += min(overChance(steps[level], variance), changeCap) / float64(changeLevels)
		}
		ofShape += min(overChance(steps[level]-shared/total, variance*(1-n/total)), livelinessCap) / float64(levels)
	}
	return ofSize, ofShape
}

// overChance gives a deviation's size, over the mean size of a Gaussian one with that variance.
func overChance(deviation, variance float64) float64 {
	return math.Abs(deviation) / math.Sqrt(2/math.Pi*variance)
}
