package stager

import (
	"math"
	"slices"

	"skill/internal/sleep"
)

// The measures of an epoch, in order; training/stager/measures.py is their twin.
const (
	levelCount   = 6                            // logarithms of the wavelet levels' variances
	bandCount    = 5                            // logarithms of the bands' shares
	measureCount = 2*levelCount + bandCount + 2 // then the levels' entropies, the spectrum's, and the logarithm of its edge
)

const (
	// inputCount is three views of each measure, and the length of the recording.
	inputCount = 3*measureCount + 1
	inputLimit = 5
	// minHalfRange, in usual spreads, keeps a recording of one state from being stretched until it seems to have several.
	minHalfRange = 0.3
	// ampleEpochs is the length beyond which more of a recording says no more about what is typical of it.
	ampleEpochs = 240
)

type measures [measureCount]float64

// measured is a usable epoch.
type measured struct {
	position int
	measures measures
}

// measure leaves out the features whose guard against zero makes them depend on the gain.
func measure(features *sleep.Features) (m measures, ok bool) {
	if features == nil {
		return m, false
	}
	const shares, spectralEntropy, edge = 24, 29, 30
	for level := range levelCount {
		entropy, variance := features.Level(level)
		m[level], m[levelCount+bandCount+level] = math.Log(variance), entropy
	}
	for band := range bandCount {
		m[levelCount+band] = math.Log(float64(features[shares+band]))
	}
	m[measureCount-2] = float64(features[spectralEntropy])
	m[measureCount-1] = math.Log(float64(features[edge]) + sleep.SpectrumBinHz)
	return m, !slices.ContainsFunc(m[:], func(value float64) bool { return math.IsNaN(value) || math.IsInf(value, 0) })
}

// shape takes the gain out of the levels.
func (m measures) shape() measures {
	gain := 0.0
	for _, level := range m[:levelCount] {
		gain += level / levelCount
	}
	for i := range levelCount {
		m[i] -= gain
	}
	return m
}

// norms describe the training data.
type norms struct {
	// ShapeCentre and ShapeSpread are over all epochs; Spread is the usual one within a night.
	ShapeCentre, ShapeSpread, Spread [measureCount]float32
}

// baseline is what is typical of one recording.
type baseline struct {
	low, median, high measures
	epochs            int
}

func newBaseline(epochs []measured) *baseline {
	b := &baseline{epochs: len(epochs)}
	column := make([]float64, len(epochs))
	for i := range measureCount {
		for row := range epochs {
			column[row] = epochs[row].measures[i]
		}
		slices.Sort(column)
		b.low[i], b.median[i], b.high[i] = quantile(column, 0.1), quantile(column, 0.5), quantile(column, 0.9)
	}
	return b
}

// quantile interpolates as NumPy does, which Gonum's does not.
func quantile(sorted []float64, share float64) float64 {
	whole, part := math.Modf(share * float64(len(sorted)-1))
	below := int(whole)
	return sorted[below] + part*(sorted[min(below+1, len(sorted)-1)]-sorted[below])
}

// inputs gives a row for each epoch: its shape beside everyone's, then its place in this recording, twice.
// The first view is what tells a waking recording from a night, which the others would make alike.
func (b *baseline) inputs(n *norms, epochs []measured) []float32 {
	rows := make([]float32, 0, len(epochs)*inputCount)
	add := func(value float64) { rows = append(rows, float32(min(max(value, -inputLimit), inputLimit))) }
	for _, epoch := range epochs {
		for i, value := range epoch.measures.shape() {
			add((value - float64(n.ShapeCentre[i])) / float64(n.ShapeSpread[i]))
		}
		for i, value := range epoch.measures {
			add((value - b.median[i]) / float64(n.Spread[i]))
		}
		for i, value := range epoch.measures {
			add((value - (b.low[i]+b.high[i])/2) / ((b.high[i]-b.low[i])/2 + minHalfRange*float64(n.Spread[i])))
		}
		add(2*float64(min(b.epochs, ampleEpochs))/ampleEpochs - 1)
	}
	return rows
}
