package metrics_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"skill/internal/dsp"
	"skill/internal/dsp/dsptest"
	"skill/internal/eeg"
	"skill/internal/metrics"
	"skill/internal/metrics/catalog"
)

// The reference values of SciPy and AntroPy are checked together with the cleaning, in package clean.

const muse = "TP9 AF7 AF8 TP10"

var sine = dsptest.Sine

func good(waves ...dsptest.Wave) eeg.WindowChannel {
	x := dsptest.Sample(eeg.WindowSamples, eeg.WindowRate, waves...)
	return eeg.WindowChannel{Quality: 1, Good: true, Samples: x, Wide: x}
}

func measure(names string, channels ...eeg.WindowChannel) *catalog.Values {
	var values catalog.Values
	analyzer := metrics.NewAnalyzer(eeg.NewMontage(strings.Fields(names)))
	analyzer.Measure(&eeg.Window{Channels: channels, Bandwidth: 80}, &values, make([]eeg.ChannelReading, len(channels)))
	return &values
}

func expect(t *testing.T, values *catalog.Values, id catalog.ID, want, tolerance float64) {
	t.Helper()
	dsptest.Near(t, id.String(), values.OrNaN(id), want, tolerance)
}

func expectAbsent(t *testing.T, values *catalog.Values, ids ...catalog.ID) {
	t.Helper()
	for _, id := range ids {
		if value, ok := values.Get(id); ok {
			t.Errorf("%s is %g, want it absent", id, value)
		}
	}
}

func ExampleAnalyzer_Measure() {
	// Alpha of 10 µV on the left and 20 µV on the right: 50 and 200 µV².
	values := measure("AF7 AF8", good(sine(10, 10.2, 0)), good(sine(20, 10.2, 1)))
	for _, id := range []catalog.ID{catalog.AbsAlpha, catalog.APF, catalog.FAA, catalog.Laterality, catalog.Coherence} {
		fmt.Printf("%s %.1f\n", id, values.OrNaN(id))
	}
	// Output:
	// abs_alpha 100.0
	// apf 10.2
	// faa 1.4
	// laterality_index 0.6
	// coherence 1.0
}

func TestBandsOfKnownSines(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		values := measure("Cz", good(sine(10, 2.5, 0), sine(8, 6, 0), sine(6, 10, 0), sine(4, 20, 0), sine(2, 40, 0), sine(1, 70, 0), sine(3, 60, 0)))
		for id, want := range map[catalog.ID]float64{
			catalog.AbsDelta: 50, catalog.AbsTheta: 32, catalog.AbsAlpha: 18, catalog.AbsBeta: 8, catalog.AbsGamma: 2,
			catalog.AbsHighGamma: 0.5, catalog.RelDelta: 50.0 / 110, catalog.RelGamma: 2.0 / 110, catalog.RelHighGamma: 0.5 / 110.5,
			catalog.TAR: 32.0 / 18, catalog.BAR: 8.0 / 18, catalog.DTR: 50.0 / 32, catalog.TBR: 4,
			catalog.SpectralCentroid: (50*2.5 + 32*6 + 18*10 + 8*20 + 2*40) / 110.0, catalog.SNR: 10 * math.Log10(110/5.0),
		} {
			expect(t, values, id, want, 1e-4*want)
		}
		expect(t, values, catalog.SEF95, 20, 0.25)

		// Hann spreads a sine over three bins, as 1:4:1, and the edge belongs to the upper band.
		values = measure("Cz", good(sine(10, 8, 0)))
		expect(t, values, catalog.RelTheta, 1.0/6, 1e-5)
		expect(t, values, catalog.RelAlpha, 5.0/6, 1e-5)
		expectAbsent(t, measure("Cz", good(sine(10, 20, 0))), catalog.APF)
	})
}

func TestNoiseHasItsKnownShape(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		var white, pink catalog.Mean
		for seed := range uint64(10) {
			white.Add(measure("C3 C4", good(dsptest.White(10, seed)), good(dsptest.White(10, seed+100))))
			pink.Add(measure("Cz", good(dsptest.Pink(10, seed))))
		}
		values := white.Values()
		expect(t, &values, catalog.BPS, 0, 0.05)
		expect(t, &values, catalog.PSE, 0.985, 0.01)
		expect(t, &values, catalog.SEF95, 42.55, 0.5)
		expect(t, &values, catalog.Coherence, 0.26, 0.06)
		values = pink.Values()
		expect(t, &values, catalog.BPS, -1, 0.07)
	})
}

func TestCouplingOfAModulatedSine(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		theta, gamma := sine(1, 5.1, 0), sine(3, 37.3, 0)
		coupled := measure("Cz", good(sine(20, 5.1, 0), func(t float64) float64 { return (1 + theta(t)) * gamma(t) }))
		// The distance of 1 + depth·sin from uniform, at the depth that the filter leaves of the side bands.
		filter := dsp.ButterworthBandPass(4, 30, 45, eeg.WindowRate)
		depth := (math.Pow(filter.Gain(37.3-5.1, eeg.WindowRate), 2) + math.Pow(filter.Gain(37.3+5.1, eeg.WindowRate), 2)) / 2
		root := math.Sqrt(1 - depth*depth)
		expect(t, coupled, catalog.PAC, (1-root+math.Log((1+root)/2))/math.Log(18), 0.004)
		expect(t, measure("Cz", good(sine(20, 5.1, 0), gamma)), catalog.PAC, 0, 1e-4)
	})
}

func TestAStrongChannelHasOnlyItsShare(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		quiet := good(sine(10, 10, 0))
		values := measure(muse, quiet, quiet, quiet, good(sine(1000, 2.5, 0), sine(40, 10, 0)))
		expect(t, values, catalog.RelAlpha, 0.75, 0.001)
		expect(t, values, catalog.AbsAlpha, 100, 0.01)
		expect(t, values, catalog.SpectralCentroid, 0.75*10+0.25*2.5, 0.01)
	})
}

func TestPairsNeedBothSides(t *testing.T) {
	ch, bad := good(dsptest.White(10, 1)), eeg.WindowChannel{Quality: 0.2}
	values := measure(muse, ch, bad, ch, ch)
	expectAbsent(t, values, catalog.FAA)
	expect(t, values, catalog.Coherence, 1, 1e-9)
	expect(t, values, catalog.ContactQuality, 0.8, 1e-9)
	expectAbsent(t, measure(muse, ch, bad, ch, bad), catalog.FAA, catalog.Coherence, catalog.Laterality)
	expectAbsent(t, measure("Fz Cz", ch, ch), catalog.FAA, catalog.Coherence, catalog.Laterality)
}

func TestNothingStaleIsLeft(t *testing.T) {
	var values, want catalog.Values
	values.Set(catalog.MuSuppression, 0.5)
	analyzer, readings := metrics.NewAnalyzer(eeg.NewMontage([]string{"AF7", "AF8"})), make([]eeg.ChannelReading, 2)
	ch := good(dsptest.White(10, 1))
	analyzer.Measure(&eeg.Window{Channels: []eeg.WindowChannel{ch, ch}, Bandwidth: 80}, &values, readings)

	analyzer.Measure(&eeg.Window{Channels: []eeg.WindowChannel{ch, ch}, Bandwidth: 45}, &values, readings)
	expectAbsent(t, &values, catalog.SNR, catalog.AbsHighGamma, catalog.RelHighGamma)

	analyzer.Measure(&eeg.Window{Channels: []eeg.WindowChannel{{Quality: 0.25}, {Quality: 0.25}}}, &values, readings)
	want.Set(catalog.MuSuppression, 0.5)
	want.Set(catalog.ContactQuality, 0.25)
	want.Set(catalog.GoodChannels, 0)
	want.Set(catalog.InterpolatedPercent, 0)
	want.Set(catalog.BlankPercent, 0)
	if values != want || readings[0].Quality != 0.25 || !math.IsNaN(readings[0].Power[eeg.Alpha]) {
		t.Errorf("without a good channel: %v, %v", values, readings)
	}
}

func TestMuscleAndEyeChannelsHaveNoSayInTheHeadsMetrics(t *testing.T) {
	alpha, muscle := good(sine(10, 10, 0)), good(sine(30, 40, 0))
	values := measure("EMG1 C3 EOG1 C4 AUX1 EMG10", muscle, alpha, muscle, alpha, muscle, eeg.WindowChannel{})
	expect(t, values, catalog.RelAlpha, 1, 0.01)
	expect(t, values, catalog.GoodChannels, 2, 0)
	expect(t, values, catalog.ContactQuality, 1, 0)
}
