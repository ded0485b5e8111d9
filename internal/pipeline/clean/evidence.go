package clean

import (
	"math"
	"slices"

	"github.com/viterin/vek/vek32"

	"skill/internal/dsp"
)

const (
	// blocks is the number of parts of a window. A median over them ignores blinks and clenches.
	blocks = 20
	// maxMicrovolts is beyond the range of any amplifier, and keeps float32 powers finite.
	maxMicrovolts = 1e7
)

// evidence is what a channel's quality is judged on. Levels are in µV.
type evidence struct {
	pinned     float64 // share of the window that is stuck or at a rail
	blank      float64 // share of the window that was zeros in place of samples
	trend      float64 // RMS of the parabola that was removed
	wander     float64 // RMS before the band-pass, without trend and hum
	level      float64 // RMS of the median block, band-passed
	roughness  float64 // RMS step between samples in the median block, band-passed
	hiss       float64 // RMS of white noise as rough as the median block at the source's rate
	peak       float64 // band-passed
	mainsPower float64 // µV²
}

// inspectRaw reports false for samples that hold no signal: all alike, or absurd.
func (e *evidence) inspectRaw(x []float32) bool {
	low, high := vek32.Min(x), vek32.Max(x)
	if low == high || max(high, -low) > maxMicrovolts {
		return false
	}
	stuck := 0
	for i := range blocks {
		if part := block(x, i); slices.Equal(part[1:], part[:len(part)-1]) {
			stuck++
		}
	}
	railed := countRailed(x, low) + countRailed(x, high)
	e.pinned = max(float64(stuck)/blocks, float64(railed)/float64(len(x)))
	return true
}

// countRailed counts the samples that were clipped to x's lowest or highest
// value. A rail is known by being met far more often than the value next to
// it, which is not so for the crest of a periodic or coarsely quantised signal.
func countRailed(x []float32, extreme float32) int {
	first := vek32.Find(x, extreme)
	if rest := x[first+1:]; len(rest) == 0 || vek32.Find(rest, extreme) < 0 {
		return 0
	}
	atExtreme, atNext, nearest := 0, 0, math.Inf(1)
	for _, sample := range x {
		switch distance := math.Abs(float64(sample - extreme)); {
		case distance == 0:
			atExtreme++
		case distance == nearest:
			atNext++
		case distance < nearest:
			atNext, nearest = 1, distance
		}
	}
	if atExtreme <= 3*atNext {
		return 0
	}
	return atExtreme
}

func (e *evidence) inspectCleaned(source, bandPassed []float32) {
	e.wander = rms(source)
	e.hiss = medianBlock(source, rmsStep) / math.Sqrt2
	e.level = medianBlock(bandPassed, rms)
	e.roughness = medianBlock(bandPassed, rmsStep)
	e.peak = float64(max(vek32.Max(bandPassed), -vek32.Min(bandPassed)))
}

func block(x []float32, i int) []float32 { return x[i*len(x)/blocks : (i+1)*len(x)/blocks] }

func medianBlock(x []float32, measure func([]float32) float64) float64 {
	var values [blocks]float64
	for i := range values {
		values[i] = measure(block(x, i))
	}
	slices.Sort(values[:])
	return values[blocks/2]
}

func rms(x []float32) float64 { return math.Sqrt(dsp.MeanSquare(x)) }

func rmsStep(x []float32) float64 {
	steps := len(x) - 1
	return float64(vek32.Distance(x[1:], x[:steps])) / math.Sqrt(float64(steps))
}
