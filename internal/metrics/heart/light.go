package heart

import (
	"math"

	"skill/internal/metrics/catalog"
)

const (
	// maxPerfusion is deeper than any pulse of light. A monitor that removes or rescales the level exceeds it.
	maxPerfusion = 0.2
	// Ratios of ratios outside this range, 102% to 70%, come from a faulty light.
	minRatio, maxRatio = 0.3, 1.6
	// maxRatioScatter is the median deviation of the beats' ratios.
	maxRatioScatter = 0.15
)

// measureLight sets the measures that compare the pulse with the steady light.
func (a *Analyzer) measureLight(ppg [][]float32, intervals []interval, out *catalog.Values) {
	a.scratch = a.scratch[:0]
	for _, i := range intervals {
		depth := i.height / a.wave.meanLevel(i.span)
		if depth <= 0 || depth > maxPerfusion {
			return
		}
		a.scratch = append(a.scratch, depth)
	}
	out.Set(catalog.PerfusionIndex, 100*median(a.scratch))
	if a.redChannel != noChannel && a.redChannel < len(ppg) && len(ppg[a.redChannel]) == len(ppg[a.pulseChannel]) {
		out.Set(catalog.SpO2, a.saturation(ppg[a.redChannel], intervals))
	}
}

// saturation is NaN unless the beats agree on a believable ratio.
func (a *Analyzer) saturation(red []float32, intervals []interval) float64 {
	ratios := a.scratch[:0]
	for _, i := range intervals {
		if ratio := a.wave.ratioOfRatios(red, i.span); !math.IsNaN(ratio) {
			ratios = append(ratios, ratio)
		}
	}
	usual := median(ratios)
	for i, ratio := range ratios {
		ratios[i] = math.Abs(ratio - usual)
	}
	if len(ratios) < minRecentIntervals || usual < minRatio || usual > maxRatio || median(ratios) > maxRatioScatter {
		return math.NaN()
	}
	return min(100, 110-25*usual)
}

// ratioOfRatios gives AC/DC of red over AC/DC of the wave's own light in one
// beat, or NaN if red was lost. Each AC is a projection on the filtered pulse
// less its trend, so that neither drift nor the noise of the weaker light biases it.
func (w *wave) ratioOfRatios(red []float32, beat span) float64 {
	first, end := w.samples(beat)
	pulse := w.pulse[first:end]
	middle := float64(len(pulse)-1) / 2
	var sum, moment, spread float64
	for i := range pulse {
		x, value := float64(i)-middle, float64(pulse[i])
		sum, moment, spread = sum+value, moment+x*value, spread+x*x
	}
	var redAC, redDC, ownAC, ownDC float64
	for i, value := range pulse {
		probe := float64(value) - sum/float64(len(pulse)) - moment/spread*(float64(i)-middle)
		redLevel, ownLevel := w.average(red, first+i), float64(w.level[first+i])
		redAC, redDC = redAC+probe*redLevel, redDC+redLevel
		ownAC, ownDC = ownAC+probe*ownLevel, ownDC+ownLevel
	}
	return (redAC / redDC) / (ownAC / ownDC)
}
