package pipeline

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"skill/internal/acquire/sim"
	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/sleep"
	"skill/internal/testkit"
	"skill/internal/testkit/simkit"
	"skill/internal/zuna"
)

var start = time.Unix(1772409600, 0)

type results struct {
	*Pipeline
	epochs, live []eeg.Epoch
	gaps         []eeg.Gap
	forSleep     []sleep.Epoch
}

func newResults(t testing.TB, recording eeg.Recording, watchLive bool) *results {
	t.Helper()
	encoder, err := zuna.Default()
	testkit.Check(t, err)
	r := &results{}
	handlers := Handlers{
		Epoch: func(epoch eeg.Epoch) { r.epochs = append(r.epochs, epoch) },
		Sleep: func(epoch sleep.Epoch) { r.forSleep = append(r.forSleep, epoch) },
		Gap:   func(gap eeg.Gap) { r.gaps = append(r.gaps, gap) },
	}
	if watchLive {
		handlers.Live = func(reading eeg.Epoch) { r.live = append(r.live, reading) }
	}
	r.Pipeline = New(recording, Config{Encoder: encoder}, handlers)
	return r
}

func eegOnly(rate float64, channels ...string) eeg.Recording {
	return eeg.Recording{Start: start, Streams: [eeg.StreamCount]eeg.Layout{eeg.EEG: {Channels: channels, Rate: rate}}}
}

var muse = eegOnly(256, eeg.MuseChannels[:]...)

func cut(stream eeg.Stream, samples [][]float32, from, to int64) eeg.Block {
	block := eeg.Block{Stream: stream, First: from}
	for _, channel := range samples {
		block.Samples = append(block.Samples, channel[from:to])
	}
	return block
}

// play pushes blocks of the given lengths, always from the stream that is furthest behind.
func (r *results) play(t *testing.T, signal simkit.Signal, blockSeconds func() float64) {
	t.Helper()
	var next [eeg.StreamCount]int64
	for {
		behind, behindAt := eeg.StreamCount, math.Inf(1)
		for stream, layout := range r.recording.Streams {
			if at := float64(next[stream]) / layout.Rate; layout.Present() && int(next[stream]) < len(signal[stream][0]) && at < behindAt {
				behind, behindAt = eeg.Stream(stream), at
			}
		}
		if behind == eeg.StreamCount {
			r.Finish()
			return
		}
		from := next[behind]
		next[behind] = min(from+max(1, r.recording.Streams[behind].SampleAt(blockSeconds())), int64(len(signal[behind][0])))
		testkit.Check(t, r.Push(cut(behind, signal[behind], from, next[behind])))
	}
}

func whole(t *testing.T, recording eeg.Recording, samples [][]float32) []eeg.Epoch {
	t.Helper()
	r := newResults(t, recording, false)
	testkit.Check(t, r.Push(eeg.Block{Samples: samples}))
	r.Finish()
	return r.epochs
}

// sameEpochs compares by text, in which NaN equals NaN.
func sameEpochs(a, b []eeg.Epoch) bool {
	text := func(e eeg.Epoch) string { return fmt.Sprint(e.Time, e.Sample, e.Metrics, e.Channels, *e.Embedding) }
	return slices.EqualFunc(a, b, func(x, y eeg.Epoch) bool { return text(x) == text(y) })
}

func offsets(epochs []eeg.Epoch) []time.Duration {
	var since []time.Duration
	for _, epoch := range epochs {
		since = append(since, epoch.Time.Sub(start))
	}
	return since
}

func TestEpochsDoNotDependOnChunkingOrWatching(t *testing.T) {
	recording, signal := simkit.Generate(sim.Options{Seed: 1}, start, 62)
	reference := newResults(t, recording, false)
	reference.play(t, signal, func() float64 { return 1 })
	if len(reference.epochs) != 12 || len(reference.forSleep) != 2 {
		t.Fatalf("%d epochs", len(reference.epochs))
	}
	for seed, longest := range []float64{0.01, 0.3, 1.9} {
		random := rand.New(rand.NewPCG(uint64(seed), 0))
		other := newResults(t, recording, longest > 1)
		other.play(t, signal, func() float64 { return longest * random.Float64() })
		if !sameEpochs(other.epochs, reference.epochs) || !reflect.DeepEqual(other.forSleep, reference.forSleep) {
			t.Errorf("blocks of up to %g s gave other epochs", longest)
		}
	}
}

func TestEveryMetricIsComputedWithinItsRange(t *testing.T) {
	recording, signal := simkit.Generate(sim.Options{Seed: 2}, start, 240)
	r := newResults(t, recording, false)
	r.play(t, signal, func() float64 { return 1 })
	distinct := map[catalog.ID]map[float64]bool{}
	for _, epoch := range r.epochs {
		for id, value := range epoch.Metrics.All() {
			if metric := id.Metric(); value < metric.Min || value > metric.Max {
				t.Errorf("%s is %v", id, value)
			}
			if distinct[id] == nil {
				distinct[id] = map[float64]bool{}
			}
			distinct[id][value] = true
		}
	}
	for id, metric := range catalog.All() {
		want := 5
		if metric.Unit == "count" || slices.Contains([]catalog.Group{catalog.Patterns, catalog.Artifacts, catalog.Signal}, metric.Group) {
			want = 1
		}
		if len(distinct[id]) < want {
			t.Errorf("%s took %d values", id, len(distinct[id]))
		}
	}
}

func TestShortLossesAreFilledAndLongOnesStayGaps(t *testing.T) {
	samples := simkit.EEG(sim.Options{Seed: 3}, 22)
	r := newResults(t, muse, false)
	// The first epoch loses 38 samples of 1280, under 3%; the second 39; the third its last 12.
	for _, kept := range [][2]int64{{0, 100}, {138, 1400}, {1439, 3828}, {3840, 5632}} {
		testkit.Check(t, r.Push(cut(eeg.EEG, samples, kept[0], kept[1])))
	}
	r.Finish()
	if got := offsets(r.epochs); !slices.Equal(got, []time.Duration{0, 10 * time.Second, 15 * time.Second}) {
		t.Fatalf("epochs at %v", got)
	}
	for i, lost := range []float64{38, 12, 0} {
		if got := r.epochs[i].Metrics.OrNaN(catalog.InterpolatedPercent); !(math.Abs(got-100*lost/1280) < 1e-9) {
			t.Errorf("epoch %d: %v%% interpolated", i, got)
		}
	}
	if want := []eeg.Gap{{First: 100, Count: 38}, {First: 1400, Count: 39}, {First: 3828, Count: 12}}; !slices.Equal(r.gaps, want) {
		t.Errorf("gaps %v", r.gaps)
	}
}

func TestEpochsKeepTheirGridAcrossAGapOfYears(t *testing.T) {
	const gap = 5 * 365 * 24 * time.Hour
	samples := simkit.EEG(sim.Options{Seed: 4}, 13)
	r := newResults(t, muse, true)
	testkit.Check(t, r.Push(cut(eeg.EEG, samples, 0, 1275)))
	testkit.Check(t, r.Push(eeg.Block{First: muse.Streams[eeg.EEG].SampleAt(gap.Seconds() + 3), Samples: samples}))
	r.Finish()
	if got := offsets(r.epochs); !slices.Equal(got, []time.Duration{0, gap + 5*time.Second, gap + 10*time.Second}) {
		t.Errorf("epochs at %v", got)
	}
}

func TestEpochsTakeTheSkewOfTheirFirstSample(t *testing.T) {
	samples := simkit.EEG(sim.Options{Seed: 5}, 15)
	r := newResults(t, muse, false)
	for second := range int64(15) {
		block := cut(eeg.EEG, samples, second*256, (second+1)*256)
		block.Skew = -time.Duration(second) * time.Millisecond
		testkit.Check(t, r.Push(block))
	}
	if got := offsets(r.epochs); !slices.Equal(got, []time.Duration{0, 4995 * time.Millisecond, 9990 * time.Millisecond}) {
		t.Errorf("epochs at %v", got)
	}
}

func TestAnyRateFindsTheSameAlpha(t *testing.T) {
	for _, rate := range []float64{100, 125, 199.9, 220, 257, 500, 2048} {
		recording := eegOnly(rate, "Cz")
		random := rand.New(rand.NewPCG(6, 0))
		samples := make([]float32, recording.Streams[eeg.EEG].SampleAt(20.5))
		for i := range samples {
			samples[i] = float32(20*math.Sin(2*math.Pi*10*float64(i)/rate) + random.NormFloat64())
		}
		epochs := whole(t, recording, [][]float32{samples})
		if len(epochs) != 4 {
			t.Fatalf("%g Hz: %d epochs", rate, len(epochs))
		}
		last := epochs[3]
		power, peak := last.Metrics.OrNaN(catalog.AbsAlpha), last.Metrics.OrNaN(catalog.APF)
		if !(math.Abs(power-200) < 6 && math.Abs(peak-10) < 0.05) || (last.Time.Sub(start)-15*time.Second).Abs() > 5*time.Millisecond {
			t.Errorf("%g Hz: %v µV² at %v Hz, at %v", rate, power, peak, last.Time.Sub(start))
		}
	}
}

func TestLiveReadingsComeFourTimesASecond(t *testing.T) {
	r := newResults(t, muse, true)
	r.play(t, simkit.Signal{eeg.EEG: simkit.EEG(sim.Options{Seed: 7}, 10)}, func() float64 { return 12.0 / 256 })
	if len(r.live) != 21 {
		t.Fatalf("%d readings from 5 s to 10 s", len(r.live))
	}
	if last := r.live[20]; last.Metrics.OrNaN(catalog.Focus) != r.epochs[1].Metrics.OrNaN(catalog.Focus) {
		t.Error("the reading at 10 s differs from the epoch that ends there")
	}
}

func TestUnwatchedReadingsComeOnceASecond(t *testing.T) {
	r := newResults(t, muse, true)
	r.handlers.Watched = func() bool { return false }
	r.play(t, simkit.Signal{eeg.EEG: simkit.EEG(sim.Options{Seed: 7}, 10)}, func() float64 { return 12.0 / 256 })
	if len(r.live) != 6 {
		t.Errorf("%d readings from 5 s to 10 s", len(r.live))
	}
}

func TestWhatIsNotMeasuredIsAbsent(t *testing.T) {
	groups := func(epoch eeg.Epoch) []catalog.Group {
		var present []catalog.Group
		for id := range epoch.Metrics.All() {
			present = append(present, id.Metric().Group)
		}
		return slices.Compact(present)
	}
	for _, group := range groups(whole(t, muse, simkit.EEG(sim.Options{Seed: 8}, 5))[0]) {
		if group == catalog.Heart || group == catalog.Motion {
			t.Errorf("%s metrics without the sensor", group)
		}
	}
	flat := whole(t, muse, slices.Repeat([][]float32{make([]float32, 1280)}, 4))[0]
	if got := groups(flat); !slices.Equal(got, []catalog.Group{catalog.Signal}) || flat.Embedding != nil {
		t.Errorf("without contact: %v, embedding %v", got, flat.Embedding)
	}
}

func TestAStalledPulseSensorDelaysEpochsOnlyBriefly(t *testing.T) {
	recording, signal := simkit.Generate(sim.Options{Seed: 9}, start, 37)
	signal[eeg.PPG] = cut(eeg.PPG, signal[eeg.PPG], 0, 20*64).Samples
	r := newResults(t, recording, false)
	for _, stream := range []eeg.Stream{eeg.PPG, eeg.EEG} {
		testkit.Check(t, r.Push(eeg.Block{Stream: stream, Samples: signal[stream]}))
	}
	if len(r.epochs) != 7 {
		t.Fatalf("%d epochs", len(r.epochs))
	}
	_, before := r.epochs[3].Metrics.Get(catalog.HR)
	if _, after := r.epochs[6].Metrics.Get(catalog.HR); !before || after {
		t.Errorf("a heart rate before the stall: %v; 15 s into it: %v", before, after)
	}
}

func TestOneBadElectrodeDoesNotSpoilTheAverages(t *testing.T) {
	random := rand.New(rand.NewPCG(10, 0))
	samples := simkit.EEG(sim.Options{Seed: 10, State: sim.Relaxed}, 5)
	want := whole(t, eegOnly(256, eeg.MuseChannels[1:]...), samples[1:])[0]
	for name, fault := range map[string]func(int) float32{
		"flat":   func(int) float32 { return 3 },
		"noisy":  func(int) float32 { return float32(300 * random.NormFloat64()) },
		"railed": func(i int) float32 { return float32(1000 - 2000*(i/90%2)) },
		"NaN":    func(int) float32 { return eeg.Lost },
	} {
		for i := range samples[0] {
			samples[0][i] = fault(i)
		}
		got := whole(t, muse, samples)[0]
		for _, id := range []catalog.ID{catalog.AbsDelta, catalog.RelAlpha, catalog.Focus, catalog.SampleEntropy, catalog.GoodChannels} {
			if !(math.Abs(got.Metrics.OrNaN(id)/want.Metrics.OrNaN(id)-1) < 1e-3) {
				t.Errorf("%s: %s is %v, and %v without the electrode", name, id, got.Metrics.OrNaN(id), want.Metrics.OrNaN(id))
			}
		}
		if _, paired := got.Metrics.Get(catalog.Coherence); paired || got.Channels[0].Quality > 0.3 {
			t.Errorf("%s: quality %v, coherence measured: %v", name, got.Channels[0].Quality, paired)
		}
	}
}

func TestBlocksThatBreakTheContractAreRefused(t *testing.T) {
	four := func(length int) [][]float32 { return slices.Repeat([][]float32{make([]float32, length)}, 4) }
	r := newResults(t, muse, false)
	testkit.Check(t, r.Push(eeg.Block{Samples: four(10)}))
	for want, block := range map[string]eeg.Block{
		"came after":       {First: 9, Samples: four(1)},
		"3 eeg channels":   {First: 10, Samples: four(1)[:3]},
		"differ in length": {First: 10, Samples: append(four(1)[:3], nil)},
		"lacks":            {Stream: eeg.PPG, Samples: four(1)},
		"days after":       {First: math.MaxInt64 - 1, Samples: four(5)},
	} {
		testkit.WantError(t, r.Push(block), want)
	}
	if testkit.Check(t, r.Push(eeg.Block{First: 10, Samples: four(1)})); len(r.gaps) != 0 {
		t.Errorf("gaps %v", r.gaps)
	}
}

func TestWhiteNoiseTopsTheLempelZivIndex(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 0))
	noise := make([]float32, 40*eeg.WindowSamples)
	for i := range noise {
		noise[i] = float32(10 * random.NormFloat64())
	}
	var mean catalog.Mean
	for _, epoch := range whole(t, eegOnly(256, "Cz"), [][]float32{noise}) {
		mean.Add(&epoch.Metrics)
	}
	means := mean.Values()
	if index := means.OrNaN(catalog.ConsciousnessLZC); !(index > 97 && index < 99.9) {
		t.Errorf("the index is %v, at a complexity of %v", index, means.OrNaN(catalog.LempelZiv))
	}
}

func TestPacketsThatARecorderZeroedAreCounted(t *testing.T) {
	samples := simkit.EEG(sim.Options{Seed: 12}, 5)
	clear(samples[2][400:432])
	metrics := whole(t, muse, samples)[0].Metrics
	if blank := metrics.OrNaN(catalog.BlankPercent); blank != 100*32.0/(4*1280) || metrics.OrNaN(catalog.InterpolatedPercent) != 0 {
		t.Errorf("%v%% blank, %v%% interpolated", blank, metrics.OrNaN(catalog.InterpolatedPercent))
	}
}
