// Package metrics measures a cleaned window: band powers, the spectrum's shape,
// connectivity and complexity. Its sub-packages hold the table of metrics and
// the measures that need other signals or more than one window.
package metrics

import (
	"math"

	"skill/internal/dsp"
	"skill/internal/dsp/complexity"
	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

// measured lists the metrics that an Analyzer answers for.
var measured = func() (ids []catalog.ID) {
	for id, metric := range catalog.All() {
		switch metric.Group {
		case catalog.Bands, catalog.Spectrum, catalog.Connectivity, catalog.Complexity, catalog.Signal:
			if id != catalog.MuSuppression {
				ids = append(ids, id)
			}
		default:
		}
	}
	return ids
}()

// dfaScales are the box lengths of the fluctuation analysis, half an octave apart.
var dfaScales = []int{16, 23, 32, 45, 64, 91, 128, 181, 256, 362, 512}

// Analyzer measures the windows of one montage. One goroutine uses it.
type Analyzer struct {
	montage  eeg.Montage
	welch    *dsp.Welch
	segments []dsp.Segments // for each channel
	wide     dsp.Segments
	coupling *coupling
	meter    *complexity.Meter
}

// NewAnalyzer makes an Analyzer for windows whose channels follow the montage.
func NewAnalyzer(montage eeg.Montage) *Analyzer {
	a := &Analyzer{
		montage:  montage,
		welch:    dsp.NewWelch(segmentSamples, eeg.WindowRate),
		coupling: newCoupling(),
		meter:    complexity.NewMeter(eeg.WindowSamples),
	}
	a.wide = a.welch.NewSegments(eeg.WindowSamples, wideBins)
	for range montage.Electrodes {
		a.segments = append(a.segments, a.welch.NewSegments(eeg.WindowSamples, eegBins))
	}
	return a
}

// Measure sets or clears the metrics of the groups Bands, Spectrum (but for
// mu_suppression), Connectivity, Complexity and Signal in out, and leaves the
// others alone. It fills channels, which has an entry for each electrode.
// The result depends on w alone, and nothing is allocated.
//
// Each Good channel of EEG has an equal say, however strong it is: powers are averaged
// geometrically, and all else after it has been normalised.
func (a *Analyzer) Measure(w *eeg.Window, out *catalog.Values, channels []eeg.ChannelReading) {
	var mean channelMean
	var shape spectrum
	good := 0
	for i := range w.Channels {
		ch := &w.Channels[i]
		channels[i] = eeg.ChannelReading{Quality: ch.Quality, Power: unmeasuredPowers}
		if a.montage.Electrodes[i].Peripheral {
			if ch.Good {
				channels[i].Power = a.measureBands(w, i, new(channelMean), new(spectrum))
			}
			continue
		}
		mean.add(catalog.ContactQuality, ch.Quality)
		if ch.Good {
			good++
			channels[i].Power = a.measureBands(w, i, &mean, &shape)
			mean.add(catalog.PAC, a.coupling.modulationIndex(ch.Samples))
			a.measureComplexity(ch.Samples, &mean)
		}
	}
	for _, id := range measured {
		out.Set(id, mean.value(id))
	}
	if good > 0 {
		setRatios(out)
		shape.describe(out)
		a.measurePairs(w, channels, out)
	}
	out.Set(catalog.GoodChannels, float64(good))
	out.Set(catalog.InterpolatedPercent, 100*w.Interpolated)
	out.Set(catalog.BlankPercent, 100*w.Blank)
	keepInRange(out)
}

func (a *Analyzer) measureComplexity(x []float32, mean *channelMean) {
	a.meter.Load(x)
	activity, mobility, hjorthComplexity := a.meter.Hjorth()
	mean.addPower(catalog.HjorthActivity, activity)
	mean.add(catalog.HjorthMobility, mobility)
	mean.add(catalog.HjorthComplexity, hjorthComplexity)
	mean.add(catalog.HiguchiFD, a.meter.Higuchi())
	mean.add(catalog.DFA, a.meter.DFA(dfaScales))
	mean.add(catalog.PermutationEntropy, a.meter.PermutationEntropy())
	mean.add(catalog.SampleEntropy, a.meter.SampleEntropy())
	mean.add(catalog.LempelZiv, a.meter.LempelZiv())
}

// keepInRange trims what rounding has carried past the table's bounds.
func keepInRange(out *catalog.Values) {
	for _, id := range measured {
		metric := id.Metric()
		out.Set(id, min(metric.Max, max(metric.Min, out.OrNaN(id))))
	}
}

// channelMean averages each metric over the channels that define it.
type channelMean struct {
	sum, count [catalog.Count]float64
	geometric  [catalog.Count]bool
}

func (m *channelMean) add(id catalog.ID, value float64) {
	if !math.IsNaN(value) && !math.IsInf(value, 0) {
		m.sum[id] += value
		m.count[id]++
	}
}

func (m *channelMean) addPower(id catalog.ID, power float64) {
	m.geometric[id] = true
	m.add(id, math.Log(power))
}

// value is NaN if no channel defined the metric.
func (m *channelMean) value(id catalog.ID) float64 {
	if m.geometric[id] {
		return math.Exp(m.sum[id] / m.count[id])
	}
	return m.sum[id] / m.count[id]
}
