package timing

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/acquiretest"
	"skill/internal/eeg"
	"skill/internal/testkit"
)

var errScriptEnded = errors.New("the script has ended")

// event is a packet, when it arrives, and when it was taken, in seconds since the link was made.
type event struct {
	packet         eeg.Packet
	arrives, taken float64
}

func (e event) block() eeg.Block { return e.packet.(eeg.Block) }

// script is a driver that delivers a list of events in fake time.
type script struct {
	description acquire.Description
	events      []event
	wall        func(seconds float64) time.Duration
	ending      error // nil leaves the link open and silent

	began  time.Time
	played int
	closed bool
}

func newScript(rate float64, events []event) *script {
	s := &script{events: events, ending: errScriptEnded}
	s.description.Device = eeg.Device{Kind: "script", Name: "script"}
	s.description.Streams[eeg.EEG] = eeg.Layout{Channels: []string{"Cz"}, Rate: rate}
	return s
}

func (s *script) Connect(context.Context) (acquire.Link, error) {
	slices.SortStableFunc(s.events, func(a, b event) int { return cmp.Compare(a.arrives, b.arrives) })
	s.began, s.played, s.closed = time.Now(), 0, false
	return s, nil
}

func (s *script) Describe() acquire.Description { return s.description }
func (s *script) Close() error                  { s.closed = true; return nil }

func (s *script) Receive(ctx context.Context) (acquire.Delivery, error) {
	if s.played == len(s.events) {
		if s.ending == nil {
			<-ctx.Done()
		}
		return acquire.Delivery{}, cmp.Or(s.ending, ctx.Err())
	}
	e := s.events[s.played]
	at := s.began.Add(duration(e.arrives))
	if err := acquire.SleepUntil(ctx, at); err != nil {
		return acquire.Delivery{}, err
	}
	if s.played++; s.description.Stamped {
		at = s.began.Add(duration(e.taken))
	}
	return acquire.Delivery{Packet: e.packet, At: at}, nil
}

func (s *script) source() *Source {
	source := NewSource(s)
	if s.wall != nil {
		source.readWall = func(time.Time) time.Duration { return s.wall(time.Since(s.began).Seconds()) }
	}
	return source
}

// blocksOf makes a stream that arrives at once. A sample's value is its true index; the device counts from 5000.
func blocksOf(stream eeg.Stream, trueRate float64, length int, seconds float64) []event {
	var events []event
	for first := 0; float64(first+length) <= seconds*trueRate; first += length {
		samples := make([]float32, length)
		for i := range samples {
			samples[i] = float32(first + i)
		}
		taken := float64(first+length-1) / trueRate
		events = append(events, event{eeg.Block{Stream: stream, First: int64(5000 + first), Samples: [][]float32{samples}}, taken, taken})
	}
	return events
}

// recount moves the device's count of the events.
func recount(events []event, by int64) {
	for i := range events {
		block := events[i].block()
		block.First += by
		events[i].packet = block
	}
}

func inBursts(events []event, seconds float64) []event {
	for i := range events {
		events[i].arrives = math.Ceil(events[i].arrives/seconds) * seconds
	}
	return events
}

// outcome is a recording that met the contract. Times are seconds since the link was made.
type outcome struct {
	samples [eeg.StreamCount][]sample
	markers []eeg.Marker
	counts  [eeg.StreamCount]Counts
	lag     float64 // the most that the EEG was given out ahead of another stream
	err     error
}

type sample struct {
	index, value int64
	time, read   float64
}

func (s *script) play(t *testing.T) (o outcome) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		source := s.source()
		recording, err := source.Open(t.Context())
		testkit.Check(t, err)
		checker := acquiretest.NewChecker(recording)
		for {
			var packet eeg.Packet
			if packet, o.err = source.Read(t.Context()); o.err != nil {
				break
			}
			testkit.Check(t, checker.Check(packet))
			o.add(packet, recording, s.began)
		}
		o.counts = source.Counts()
		testkit.Check(t, source.Close())
	})
	return o
}

func (o *outcome) add(packet eeg.Packet, recording eeg.Recording, began time.Time) {
	switch packet := packet.(type) {
	case eeg.Marker:
		o.markers = append(o.markers, packet)
	case eeg.Block:
		for i, value := range packet.Samples[0] {
			index := packet.First + int64(i)
			at := recording.SampleTime(packet.Stream, index).Add(packet.Skew)
			o.samples[packet.Stream] = append(o.samples[packet.Stream], sample{index, int64(value), at.Sub(began).Seconds(), time.Since(began).Seconds()})
		}
		for _, other := range o.samples[eeg.PPG:] {
			if signal := o.samples[eeg.EEG]; len(other) > 0 && len(signal) > 0 {
				o.lag = max(o.lag, math.Abs(signal[len(signal)-1].time-other[len(other)-1].time))
			}
		}
	}
}

// worstError compares the times of a stream's samples, after some seconds, with the truth.
func (o outcome) worstError(stream eeg.Stream, trueRate, after float64) (worst float64) {
	for _, s := range o.samples[stream] {
		if truth := float64(s.value) / trueRate; truth >= after {
			worst = max(worst, math.Abs(s.time-truth))
		}
	}
	return worst
}

// wantEEG checks that there are that many samples, each at its true index.
func (o outcome) wantEEG(t *testing.T, count int) {
	t.Helper()
	if got := len(o.samples[eeg.EEG]); got != count {
		t.Errorf("%d samples, want %d; %+v", got, count, o.counts[eeg.EEG])
	}
	for _, s := range o.samples[eeg.EEG] {
		if s.index != s.value {
			t.Fatalf("sample %d is at %d", s.value, s.index)
		}
	}
}

func wantAtMost(t *testing.T, what string, seconds, limit float64) {
	t.Helper()
	if t.Logf("%s: %.1f ms", what, 1000*seconds); !(seconds <= limit) {
		t.Errorf("%s is over %.1f ms", what, 1000*limit)
	}
}
