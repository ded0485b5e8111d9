package artifact

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"skill/internal/dsp"
	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

var muse = eeg.MuseChannels[:]

// Fields give an event's size in µV at TP9, AF7, AF8 and TP10.
var (
	museBlink  = []float64{-120, 35, 35, -120}
	museClench = []float64{40, 20, 20, 40}
	everywhere = []float64{100, 100, 100, 100}
)

// scene is ten seconds of quiet EEG, to which events are added.
type scene [][]float32

func newScene(channels int) scene {
	rng := rand.New(rand.NewPCG(1, 2))
	s := make(scene, channels)
	for channel := range s {
		var level float64
		for range 2 * eeg.WindowSamples {
			level = 0.9*level + 4*rng.NormFloat64()
			s[channel] = append(s[channel], float32(level))
		}
	}
	return s
}

// add puts in a shape, which is given its progress from 0 to 1.
func (s scene) add(start, seconds float64, field []float64, shape func(progress float64) float64) scene {
	first, count := int(start*eeg.WindowRate), int(seconds*eeg.WindowRate)
	for channel, size := range field {
		for i := range count {
			s[channel][first+i] += float32(size * shape(float64(i)/float64(count)))
		}
	}
	return s
}

func hump(progress float64) float64 { return math.Pow(math.Sin(math.Pi*progress), 2) }

func waves(cycles float64) func(float64) float64 {
	return func(progress float64) float64 { return math.Sin(2 * math.Pi * cycles * progress) }
}

func burst(cycles float64) func(float64) float64 {
	return func(progress float64) float64 { return hump(progress) * waves(cycles)(progress) }
}

func (s scene) blink(start float64, field ...float64) scene { return s.add(start, 0.35, field, hump) }

func (s scene) clench(start, seconds float64, field ...float64) scene {
	rng := rand.New(rand.NewPCG(3, 4))
	return s.add(start, seconds, field, func(float64) float64 { return rng.NormFloat64() })
}

// window band-passes one of the scene's two epochs on its own, as the pipeline does.
func (s scene) window(epoch int) *eeg.Window {
	filter := dsp.NewZeroPhase(dsp.ButterworthBandPass(4, 0.5, 50, eeg.WindowRate), eeg.WindowSamples)
	var w eeg.Window
	for _, channel := range s {
		samples := make([]float32, eeg.WindowSamples)
		filter.Apply(samples, channel[epoch*eeg.WindowSamples:][:eeg.WindowSamples])
		w.Channels = append(w.Channels, eeg.WindowChannel{Quality: 1, Good: true, Samples: samples})
	}
	return &w
}

// counts gives NaN for an absent count.
func counts(channels []string, w *eeg.Window) (blinks, clenches float64) {
	var values catalog.Values
	values.Set(catalog.BlinkCount, 99) // stale values must not survive
	values.Set(catalog.JawClenchCount, 99)
	NewDetector(eeg.NewMontage(channels)).Measure(w, &values)
	return values.OrNaN(catalog.BlinkCount), values.OrNaN(catalog.JawClenchCount)
}

func TestKnownEvents(t *testing.T) {
	quiet := func() scene { return newScene(len(muse)) }
	for name, c := range map[string]struct {
		scene            scene
		blinks, clenches float64
	}{
		"quiet":              {quiet(), 0, 0},
		"three blinks":       {quiet().blink(0.5, museBlink...).blink(2, museBlink...).blink(2.7, museBlink...), 3, 0},
		"frontal blink":      {quiet().blink(2, 0, 90, 90, 0), 1, 0},
		"inverted blinks":    {quiet().blink(2, 0, -90, -90, 0).blink(4, 0, -90, -90, 0), 2, 0},
		"huge blink":         {quiet().blink(2, -600, 600, 600, -600), 1, 0},
		"close then open":    {quiet().blink(2, museBlink...).blink(2.8, 120, -35, -35, 120), 1, 0},
		"glance aside":       {quiet().blink(2, 60, 120, -120, -60), 0, 0},
		"loose electrode":    {quiet().blink(2, 0, 400, 0, 0), 0, 0},
		"alpha burst":        {quiet().add(1, 1.5, everywhere, burst(15)), 0, 0},
		"spindle":            {quiet().add(1, 1, everywhere, burst(13)), 0, 0},
		"slow waves":         {quiet().add(0, 5, everywhere, waves(4)), 0, 0},
		"quick slow waves":   {quiet().add(0, 5, everywhere, waves(10)), 0, 0},
		"one slow wave":      {quiet().add(1.5, 1.6, everywhere, waves(1)), 0, 0},
		"two clenches":       {quiet().clench(0.5, 0.6, museClench...).clench(3, 1.2, museClench...), 0, 2},
		"long clench":        {quiet().clench(1, 3.2, museClench...), 0, 1},
		"faltering clench":   {quiet().clench(1, 0.5, museClench...).clench(1.62, 0.5, museClench...), 0, 1},
		"click":              {quiet().clench(2, 0.03, everywhere...), 0, 0},
		"crackle at one ear": {quiet().clench(2, 1, 80, 0, 0, 0), 0, 0},
		"constant tension":   {quiet().clench(0, 5, museClench...), 0, 0},
		"blink in a clench":  {quiet().clench(1, 1.5, museClench...).blink(1.6, museBlink...), 1, 1},
	} {
		if blinks, clenches := counts(muse, c.scene.window(0)); blinks != c.blinks || clenches != c.clenches {
			t.Errorf("%s: %g blinks and %g clenches, want %g and %g", name, blinks, clenches, c.blinks, c.clenches)
		}
	}
}

func TestAnEventAtAnEdgeIsCountedOnce(t *testing.T) {
	var trials, missedBlinks, missedClenches float64
	for start := 4.0; start < 5.5; start += 0.01 {
		s := newScene(len(muse)).blink(start, museBlink...).blink(start+0.7, 120, -35, -35, 120).clench(start, 0.7, museClench...)
		blinks, clenches := counts(muse, s.window(0))
		laterBlinks, laterClenches := counts(muse, s.window(1))
		if blinks+laterBlinks > 1 || clenches+laterClenches > 1 {
			t.Errorf("at %.2f s: %g+%g blinks, %g+%g clenches", start, blinks, laterBlinks, clenches, laterClenches)
		}
		trials++
		missedBlinks += 1 - blinks - laterBlinks
		missedClenches += 1 - clenches - laterClenches
	}
	t.Logf("of %g events 10 ms apart, neither epoch counted %g blinks and %g clenches", trials, missedBlinks, missedClenches)
	if !(missedBlinks <= 5 && missedClenches <= 16) {
		t.Error("the blind spot at the edge is wider than 50 ms for blinks, or 160 ms for clenches")
	}
}

func TestCountsNeedGoodElectrodes(t *testing.T) {
	absent := math.NaN()
	for name, c := range map[string]struct {
		channels []string
		bad      []int
		want     []float64
	}{
		"one good electrode": {muse, []int{0, 1, 3}, []float64{1, 1}},
		"no good frontal":    {muse, []int{1, 2}, []float64{absent, 1}},
		"none good":          {muse, []int{0, 1, 2, 3}, []float64{absent, absent}},
		"midline":            {[]string{"O1", "Fpz", "Cz", "O2"}, nil, []float64{1, 1}},
		"unplaced":           {[]string{"ch1", "ch2", "ch3", "ch4"}, nil, []float64{absent, 1}},
	} {
		w := newScene(4).blink(1, everywhere...).clench(3, 1, museClench...).window(0)
		for _, channel := range c.bad {
			w.Channels[channel] = eeg.WindowChannel{}
		}
		if blinks, clenches := counts(c.channels, w); slices.Compare([]float64{blinks, clenches}, c.want) != 0 {
			t.Errorf("%s: %g blinks and %g clenches, want %v", name, blinks, clenches, c.want)
		}
	}
}

func TestBrokenSamplesCountNothing(t *testing.T) {
	for _, value := range []float32{eeg.Lost, float32(math.Inf(1)), math.MaxFloat32} {
		w := newScene(len(muse)).window(0)
		for _, channel := range w.Channels {
			channel.Samples[600], channel.Samples[601] = value, value
		}
		if blinks, clenches := counts(muse, w); !math.IsNaN(blinks) || !math.IsNaN(clenches) {
			t.Errorf("with %g: %g blinks and %g clenches, want none", value, blinks, clenches)
		}
	}
}

func TestMeasureIsPureAndDoesNotAllocate(t *testing.T) {
	s := newScene(len(muse)).blink(1, museBlink...)
	detector, w := NewDetector(eeg.NewMontage(muse)), s.window(0)
	var values catalog.Values
	if allocations := testing.AllocsPerRun(5, func() { detector.Measure(w, &values) }); allocations > 0 {
		t.Errorf("%g allocations a call", allocations)
	}
	for i, channel := range s.window(0).Channels {
		if !slices.Equal(channel.Samples, w.Channels[i].Samples) {
			t.Errorf("channel %d was changed", i)
		}
	}
}

func BenchmarkMeasure(b *testing.B) {
	detector, w := NewDetector(eeg.NewMontage(muse)), newScene(len(muse)).blink(1, museBlink...).window(0)
	var values catalog.Values
	b.ReportAllocs()
	for b.Loop() {
		detector.Measure(w, &values)
	}
}
