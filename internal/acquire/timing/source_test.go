package timing

import (
	"context"
	"errors"
	"fmt"
	"io"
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

func TestConformance(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newScript(256, museBlocks(10))
		acquiretest.Run(t, acquiretest.Harness{
			Source:  s.source(),
			Want:    func(_ eeg.Stream, _ int, sample int64) (float32, bool) { return float32(sample), true },
			Garbage: func() { recount(s.events[s.played:s.played+1], 1<<30) },
			Stall:   func() { s.played, s.ending = len(s.events), nil },
			Drop:    func() { s.played, s.ending = len(s.events), fmt.Errorf("reading: %w", io.EOF) },
		})
	})
}

func TestOpenFailsAndLetsGoOfADeviceThatCannotBeRecorded(t *testing.T) {
	silent := newScript(256, []event{{eeg.Telemetry{}, 1, 1}})
	silent.ending = nil
	for phrase, s := range map[string]*script{"sent no EEG": silent, "script has ended": newScript(256, nil), "at least 100 Hz": newScript(50, nil)} {
		synctest.Test(t, func(t *testing.T) {
			_, err := s.source().Open(t.Context())
			if testkit.WantError(t, err, phrase); !s.closed {
				t.Errorf("%s: the link is still open", phrase)
			}
		})
	}
}

func TestHeldBlocksComeOutOfASilenceOrADrain(t *testing.T) {
	for _, patience := range []time.Duration{2 * time.Second, 3 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			s := newScript(256, slices.Delete(museBlocks(2), 39, 40))
			s.ending = nil
			source := s.source()
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			defer cancel()
			_, err := source.Open(ctx)
			for err == nil {
				_, err = source.Read(ctx)
			}
			drained := len(source.Drain())
			if source.Counts()[eeg.EEG].Samples != 41*12 || (drained == 2) != (patience == 2*time.Second) || !errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("after %v: %v, %d drained, %+v", patience, err, drained, source.Counts()[eeg.EEG])
			}
		})
	}
}

func TestSamplesThatLackAChannelAreCounted(t *testing.T) {
	s := newScript(256, []event{{packet: eeg.Block{Samples: [][]float32{{1, eeg.Lost, eeg.Lost}, {1, 2, eeg.Lost}}}}})
	s.description.Streams[eeg.EEG].Channels = []string{"C3", "C4"}
	if got := s.play(t).counts[eeg.EEG]; got != (Counts{Samples: 3, Incomplete: 2}) {
		t.Errorf("%+v", got)
	}
}

func TestAFloodOfMarkersIsPassedOnAndNotHoarded(t *testing.T) {
	events := museBlocks(3)
	for range 10 * maxMarkers {
		events = append(events, event{eeg.Marker{Sample: math.MaxInt32}, 1, 1})
	}
	if got := len(newScript(256, events).play(t).markers); got != 10*maxMarkers {
		t.Errorf("%d markers", got)
	}
}

// FuzzDeliveries takes four bytes as a delivery. Whatever they are, the
// recording keeps its contract, and is not much longer than it took.
func FuzzDeliveries(f *testing.F) {
	f.Add([]byte("\x00\x00\x03\x0c\x00\x01\x03\x0c\x01\x00\xff\x06\x02\x07\x00\x00\x10\x80\x30\x0c\x00\x00\x30\x0c\x00\x00\x30\x0c"), false)
	f.Add(slices.Repeat([]byte{0x00, 0x00, 0x40, 0x0c, 0x20, 0x90, 0x01, 0x0c}, 20), true)
	f.Fuzz(func(t *testing.T, data []byte, isStamped bool) {
		events, now, counts, sent := museBlocks(0.5), 0.5, [2]int64{5120}, 0.0
		for ; len(data) >= 4; data = data[4:] {
			kind, jump := data[0]%4, int64(int8(data[1]))<<(data[0]/4)
			now += float64(data[2]) / 100
			if kind >= 2 {
				events = append(events, event{eeg.Marker{Sample: []int64{jump, acquire.ByTime}[kind-2]}, now, now})
				continue
			}
			counts[kind] += jump
			events = append(events, event{eeg.Block{Stream: eeg.Stream(kind), First: counts[kind], Samples: [][]float32{make([]float32, data[3])}}, now, now})
			counts[kind] += int64(data[3])
			sent += float64(data[3])/256 + trustedJump
		}
		s := newScript(256, events)
		s.description.Stamped, s.description.BlindSpan = isStamped, 256
		s.description.Streams[eeg.PPG] = eeg.Layout{Channels: []string{"red"}, Rate: 64}
		signal := s.play(t).samples[eeg.EEG]
		if length := float64(signal[len(signal)-1].index) / 256; length > 1.1*now+sent {
			t.Errorf("%g s of deliveries made %g s of recording", now, length)
		}
	})
}
