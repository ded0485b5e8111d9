package timing

import (
	"math/rand/v2"
	"slices"
	"testing"

	"skill/internal/eeg"
)

func museBlocks(seconds float64) []event { return blocksOf(eeg.EEG, 256, 12, seconds) }

func TestBlocksInOrderAreNotDelayed(t *testing.T) {
	events := museBlocks(5)
	o := newScript(256, events).play(t)
	o.wantEEG(t, 12*len(events))
	for _, s := range o.samples[eeg.EEG][256:] {
		if delay := s.read - events[s.value/12].arrives; delay > 1e-6 {
			t.Fatalf("sample %d waited %g s", s.value, delay)
		}
	}
}

func TestLossesRepeatsAndReorderingAreMendedAndCounted(t *testing.T) {
	events := museBlocks(10)
	total := len(events)
	events[0].arrives += 0.06 // the very first
	events[40].arrives += 0.15
	events[60].arrives += 0.6 // too late
	events = append(events, events[80], event{events[90].packet, events[99].arrives, 0})
	events = slices.Delete(events, 120, 123)
	o := newScript(256, events).play(t)
	o.wantEEG(t, 12*(total-4))
	if want := (Counts{Samples: int64(12 * (total - 4)), Lost: 48, Reordered: 2, Repeated: 2, Discarded: 1}); o.counts[eeg.EEG] != want {
		t.Errorf("got %+v, want %+v", o.counts[eeg.EEG], want)
	}
}

func TestAnyMixOfSmallFaultsKeepsEverySampleInPlace(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		var events []event
		kept := 0
		for i, e := range museBlocks(30) {
			if i > 0 && random.Float64() < 0.1 {
				continue
			}
			kept++
			for copies := 1 + random.IntN(10)/9; copies > 0; copies-- {
				events = append(events, event{e.packet, e.arrives + 0.2*random.Float64(), 0})
			}
		}
		newScript(256, events).play(t).wantEEG(t, 12*kept)
	}
}

func TestOverlappingBlocksAreTrimmed(t *testing.T) {
	events := append(museBlocks(3), blocksOf(eeg.EEG, 256, 16, 3)...)
	newScript(256, events).play(t).wantEEG(t, 3*256)
}

func TestASenselessCounterCostsOnlyItsOwnBlock(t *testing.T) {
	for _, jump := range []int64{200, 30000, 1 << 40, 1 << 62, -3000, -1 << 40} {
		events := museBlocks(6)
		recount(events[50:51], jump)
		o := newScript(256, events).play(t)
		o.wantEEG(t, 12*(len(events)-1))
		if counts := o.counts[eeg.EEG]; counts.Discarded != 1 || counts.Lost != 12 {
			t.Errorf("a jump of %d: %+v", jump, counts)
		}
	}
}

func TestASenselessFirstBlockOpensNoGap(t *testing.T) {
	for _, jump := range []int64{1 << 30, -1 << 30} {
		events := museBlocks(6)
		recount(events[:1], jump)
		newScript(256, events).play(t).wantEEG(t, 12*len(events))
	}
}

func TestACounterThatRestartsIsPlacedByTime(t *testing.T) {
	for _, jump := range []int64{-5600, 1 << 20} {
		for _, missing := range []int{0, 40} {
			events := slices.Delete(museBlocks(10), 50, 50+missing)
			recount(events[50:], jump)
			newScript(256, events).play(t).wantEEG(t, 12*len(events))
		}
	}
}

func TestACounterThatGainsATurnKeepsItsCount(t *testing.T) {
	for _, senseless := range []int64{100, 220} {
		events := inBursts(blocksOf(eeg.EEG, 250, 1, 10), 0.016)
		recount(events[1000:1001], senseless)
		recount(events[1001:], 256)
		s := newScript(250, events)
		s.description.BlindSpan = 256
		s.play(t).wantEEG(t, len(events)-1)
	}
}

func TestALossThatTheCounterHidesIsFound(t *testing.T) {
	for _, test := range []struct {
		rate, burst float64
		lost        int
	}{{250, 0.016, 256}, {250, 0.5, 256}, {250, 0.5, 256 + 77}, {250, 0.5, 3*256 + 250}, {1000, 0.01, 256 + 5}, {1000, 0.01, 2048}} {
		events := slices.Delete(inBursts(blocksOf(eeg.EEG, test.rate*1.004, 1, 20), test.burst), 2100, 2100+test.lost)
		recount(events[2100:], -int64(test.lost/256*256))
		s := newScript(test.rate, events)
		s.description.BlindSpan = 256
		o := s.play(t)
		o.wantEEG(t, len(events))
		if lost := o.counts[eeg.EEG].Lost; lost != int64(test.lost) {
			t.Errorf("%+v: %d lost", test, lost)
		}
	}
}

func TestADeviceThatPausesItsCounterLeavesAGap(t *testing.T) {
	events := slices.Delete(museBlocks(15), 100, 150)
	recount(events[100:], -50*12)
	newScript(256, events).play(t).wantEEG(t, 12*len(events))
}

func holdUp(events []event, from, until float64) []event {
	for i, e := range events {
		if e.arrives > from {
			events[i].arrives = max(e.arrives, until+(e.arrives-from)/1000)
		}
	}
	return events
}

func TestABacklogIsNoLossAndKeepsTheStreamsInStep(t *testing.T) {
	for _, stall := range []float64{1.024, 5, 120} {
		signal := blocksOf(eeg.EEG, 250, 1, stall+20)
		s := newScript(250, holdUp(append(blocksOf(eeg.PPG, 64, 6, stall+20), signal...), 10, 10+stall))
		s.description.BlindSpan = 256
		s.description.Streams[eeg.PPG] = eeg.Layout{Channels: []string{"red"}, Rate: 64}
		o := s.play(t)
		o.wantEEG(t, len(signal))
		wantAtMost(t, "error", o.worstError(eeg.EEG, 250, 0), 0.001)
		wantAtMost(t, "lag", o.lag, eeg.MaxStreamLag.Seconds())
	}
}

func TestABacklogThatOverflowedHasItsGapAtItsEnd(t *testing.T) {
	events := slices.Delete(holdUp(blocksOf(eeg.EEG, 250, 1, 25), 10, 15), 3000, 3750)
	recount(events[3000:], -512)
	s := newScript(250, events)
	s.description.BlindSpan = 256
	s.play(t).wantEEG(t, len(events))
}

func TestALinkThatFallsBehindAndCatchesUpLosesNothing(t *testing.T) {
	events := museBlocks(60)
	for i, e := range events {
		events[i].arrives += max(0, min(e.taken-20, 40-e.taken)) / 4
	}
	newScript(256, events).play(t).wantEEG(t, 12*len(events))
}

func TestMalformedBlocksAreDiscarded(t *testing.T) {
	events := museBlocks(3)
	total := len(events)
	for _, block := range []eeg.Block{{}, {Samples: [][]float32{{}}}, {Samples: [][]float32{{1}, {2}}}, {Stream: eeg.PPG, Samples: [][]float32{{1}}}, {Stream: 200}} {
		events = append(events, event{block, 1, 1})
	}
	o := newScript(256, append(events, event{nil, 1, 1})).play(t)
	o.wantEEG(t, 12*total)
	if o.counts[eeg.EEG].Discarded != 3 || o.counts[eeg.PPG].Discarded != 1 {
		t.Errorf("%+v", o.counts)
	}
}
