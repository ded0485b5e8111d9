package timing

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg"
)

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("plays minutes of signal")
	}
}

// overRadio delays each packet to a connection event, and some by retries, without changing their order.
func overRadio(events []event, seed uint64) []event {
	random, last := rand.New(rand.NewPCG(seed, 1)), 0.0
	for i, e := range events {
		last = max(last, e.arrives+0.015*random.ExpFloat64())
		if random.Float64() < 0.005 {
			last += 0.3 * random.Float64()
		}
		events[i].arrives = last
	}
	return inBursts(events, 0.015)
}

func TestAMusesClockIsFollowedThroughJitter(t *testing.T) {
	skipIfShort(t)
	var early, settled float64
	for seed := range uint64(10) {
		events := overRadio(blocksOf(eeg.EEG, 256.02, 12, 300), seed)
		o := newScript(256, events).play(t)
		o.wantEEG(t, 12*len(events))
		early, settled = max(early, o.worstError(eeg.EEG, 256.02, 0)), max(settled, o.worstError(eeg.EEG, 256.02, 30))
	}
	wantAtMost(t, "error from the start", early, 0.02)
	wantAtMost(t, "error after 30 s", settled, 0.005)
}

func TestACytonsClockIsFollowedThroughBursts(t *testing.T) {
	skipIfShort(t)
	for _, rate := range []float64{243.75, 249, 250.3, 256.25} {
		for _, length := range []int{1, 120} {
			events := blocksOf(eeg.EEG, rate, length, 120)
			if length == 1 {
				inBursts(events, 0.5)
			}
			s := newScript(250, events)
			s.description.BlindSpan = 256
			o := s.play(t)
			o.wantEEG(t, length*len(events))
			wantAtMost(t, "error from the start", o.worstError(eeg.EEG, rate, 0), 0.08)
			wantAtMost(t, "error after 30 s", o.worstError(eeg.EEG, rate, 30), 0.01)
		}
	}
}

func TestAClockThatWarmsUpIsFollowed(t *testing.T) {
	skipIfShort(t)
	events := blocksOf(eeg.EEG, 250, 10, 1800)
	truth := func(nominal float64) float64 { return nominal + 0.005*nominal*nominal/2/1800 } // 0.5% in half an hour
	for i, e := range events {
		events[i].arrives = truth(e.taken)
	}
	worst := 0.0
	for _, s := range newScript(250, overRadio(events, 1)).play(t).samples[eeg.EEG] {
		worst = max(worst, math.Abs(s.time-truth(float64(s.value)/250)))
	}
	wantAtMost(t, "error", worst, 0.02)
}

func TestEachStreamHasItsOwnClockAndOrigin(t *testing.T) {
	skipIfShort(t)
	const late = 100 // blocks of PPG that are never sent
	events := slices.Concat(blocksOf(eeg.EEG, 256.3, 4, 600)[32:], blocksOf(eeg.PPG, 64.2, 3, 600)[late:], blocksOf(eeg.Accel, 51.97, 3, 600))
	s := newScript(256, events)
	s.description.Streams[eeg.PPG] = eeg.Layout{Channels: []string{"red"}, Rate: 64}
	s.description.Streams[eeg.Accel] = eeg.Layout{Channels: []string{"x"}, Rate: 52}
	o := s.play(t)
	for stream, rate := range map[eeg.Stream]float64{eeg.EEG: 256.3, eeg.PPG: 64.2, eeg.Accel: 51.97} {
		wantAtMost(t, stream.String(), o.worstError(stream, rate, 0), 0.02)
		if o.counts[stream].Lost != 0 {
			t.Errorf("%s: %+v", stream, o.counts[stream])
		}
	}
	if first := o.samples[eeg.PPG][0].index; first != 3*late-33 {
		t.Errorf("PPG that began 4.2 s after the EEG begins at sample %d", first)
	}
	if first := o.samples[eeg.Accel][0]; first.index != 0 || first.value != 0 {
		t.Errorf("motion that began before the EEG begins with %+v", first)
	}
}

func stamped(events []event) *script {
	s := newScript(256, events)
	s.description.Stamped = true
	return s
}

func TestStampsCountHoweverLateTheyArrive(t *testing.T) {
	events := slices.Delete(inBursts(blocksOf(eeg.EEG, 256.5, 12, 40), 2), 300, 301)
	recount(events[300:], -12) // such a stream has no counter
	events[500].taken += 3600
	events[600].taken -= 3600
	o := stamped(events).play(t)
	o.wantEEG(t, 12*len(events))
	wantAtMost(t, "error", o.worstError(eeg.EEG, 256.5, 10), 0.001)
}

func TestStampsThatJitterOpenNoGap(t *testing.T) {
	skipIfShort(t)
	for seed := range uint64(5) {
		events := overRadio(museBlocks(120), seed)
		for i, e := range events {
			events[i].taken = e.arrives
		}
		stamped(events).play(t).wantEEG(t, 12*len(events))
	}
}

func TestStampsThatMoveToAnotherClockEndTheRecording(t *testing.T) {
	for _, step := range []float64{3600, -3600} {
		events := museBlocks(20)
		for i := 100; i < len(events); i++ {
			events[i].taken += step
		}
		o := stamped(events).play(t)
		if wantAtMost(t, "error", o.worstError(eeg.EEG, 256, 0), 0.001); !errors.Is(o.err, ErrClockStepped) {
			t.Errorf("a step of %g s gave %v", step, o.err)
		}
	}
}

func TestAWallClockThatSlewsIsFollowed(t *testing.T) {
	for _, slew := range []float64{0.01, -0.01} {
		s := newScript(256, museBlocks(200))
		s.wall = func(seconds float64) time.Duration { return duration(slew * seconds) }
		o := s.play(t)
		if wantAtMost(t, "error", o.worstError(eeg.EEG, 256/(1+slew), 0), 0.005); !errors.Is(o.err, errScriptEnded) {
			t.Error(o.err)
		}
	}
}

func TestAWallClockThatStepsEndsTheRecording(t *testing.T) {
	for _, step := range []time.Duration{8 * time.Hour, time.Second, -time.Second, -time.Hour} {
		events := slices.Delete(museBlocks(20), 211, 212) // so that blocks are held at the step
		s := newScript(256, events)
		s.wall = func(seconds float64) time.Duration {
			if seconds > 10 {
				return step
			}
			return 0
		}
		o := s.play(t)
		o.wantEEG(t, 12*s.played)
		if wantAtMost(t, "error", o.worstError(eeg.EEG, 256, 0), 0.001); !errors.Is(o.err, ErrClockStepped) || s.played != 213 {
			t.Errorf("a step of %v gave %v after %d blocks", step, o.err, s.played)
		}
	}
}

func TestTheRealWallClockKeepsStepWithTheMonotonicOne(t *testing.T) {
	wall := wallClock{read: wallLead, origin: steadyNow().Add(-time.Hour)}
	if err := wall.follow(); err != nil {
		t.Error(err)
	}
}

func TestMarkersLandOnTheirSample(t *testing.T) {
	const rate = 256.4
	events := slices.Delete(blocksOf(eeg.EEG, rate, 12, 60), 800, 840)
	recount(events[800:], -1<<20)
	var want []int64
	mark := func(sample, counted int64, delay float64) {
		taken := float64(sample) / rate
		events, want = append(events, event{eeg.Marker{Sample: counted}, taken + delay, taken}), append(want, sample)
	}
	mark(3, 5003, 0)
	mark(3000, acquire.ByTime, -2)
	mark(5001, acquire.ByTime, 0)
	mark(6002, acquire.ByTime, 3)
	mark(8003, 5000+8003, -1)
	mark(9500, 5000+9500, 0.2)
	mark(10090, 5000+10090-1<<20, 0.1) // while the restarted count is still in doubt
	mark(12000, acquire.ByTime, 0.5)
	mark(16000, acquire.ByTime, -5) // past the end
	var got []int64
	for _, marker := range stamped(events).play(t).markers {
		got = append(got, marker.Sample)
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
