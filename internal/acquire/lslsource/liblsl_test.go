package lslsource

import (
	"context"
	"fmt"
	"slices"
	"testing"
	"time"

	"skill/internal/acquire/acquiretest"
	"skill/internal/acquire/timing"
	"skill/internal/eeg"
	"skill/internal/lsl/lsltest"
	"skill/internal/testkit"
)

const loseEvery = 200

// recordFrom checks two seconds of a recording against what liblsl was given to send.
func recordFrom(t *testing.T, source *timing.Source, sender lsltest.Sender) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	recording, err := source.Open(ctx)
	for err != nil && ctx.Err() == nil {
		recording, err = source.Open(ctx)
	}
	testkit.Check(t, err)
	if got := recording.Streams; !slices.Equal(got[eeg.EEG].Channels, eeg.MuseChannels[:]) || got[eeg.PPG].Rate != 64 || got[eeg.Accel].Rate != 52 {
		t.Fatalf("%+v", got)
	}
	// The recording's start tells which of the sender's samples is its first, so a wrong time shows as wrong values.
	origin := recording.Streams[eeg.EEG].SampleAt(recording.Start.Sub(sender.Start).Seconds())
	t.Logf("the start is off by %v", recording.Start.Sub(sender.Start)-recording.Streams[eeg.EEG].Offset(origin))
	checker, markers := acquiretest.NewChecker(recording), 0
	for markers < 8 || checker.Delivered(eeg.PPG) == 0 || checker.Delivered(eeg.Accel) == 0 {
		packet, err := source.Read(ctx)
		testkit.Check(t, err)
		switch packet := packet.(type) {
		case eeg.Marker:
			if markers++; packet.Text != fmt.Sprint("<µ> ", origin+packet.Sample) {
				t.Errorf("%q lies at the sender's sample %d", packet.Text, origin+packet.Sample)
			}
		case eeg.Block:
			if packet.Stream == eeg.EEG {
				checkBlock(t, packet, origin, checker.End(eeg.EEG))
			}
		}
		testkit.Check(t, checker.Check(packet))
	}
	if checker.Delivered(eeg.EEG) == checker.End(eeg.EEG) {
		t.Error("no loss was seen")
	}
}

func checkBlock(t *testing.T, block eeg.Block, origin, next int64) {
	t.Helper()
	for missing := next; missing < block.First; missing++ {
		if (origin+missing)%loseEvery != 0 {
			t.Fatalf("sample %d is missing", origin+missing)
		}
	}
	for channel, samples := range block.Samples {
		for i, got := range samples {
			if sample := origin + block.First + int64(i); float64(got) != lsltest.Value(sample, channel) {
				t.Fatalf("sample %d of channel %d is %v", sample, channel, got)
			}
		}
	}
}

func TestAMuseThroughLiblsl(t *testing.T) {
	t.Parallel()
	for _, where := range []string{"here in Unix time", "on another host"} {
		t.Run(where, func(t *testing.T) {
			if testkit.PeerPython(t); testing.Short() {
				t.Skip("starts Python")
			}
			if !isolated(t) {
				return
			}
			host, remote := lsltest.Host{}, where == "on another host"
			if remote {
				host = lsltest.Remote(t)
			}
			signal, ppg, accel := muse("A")
			streams := []lsltest.Stream{{Info: signal, LoseEvery: loseEvery}, {Info: ppg, Chunked: true}, {Info: accel}, {Info: cues, Text: "<µ> "}}
			for i := range streams {
				streams[i].UnixStamps = !remote
			}
			source := timing.NewSource(New("", remote))
			for range 2 {
				sender := host.Send(t, streams...)
				recordFrom(t, source, sender)
				sender.Stop()
				var err error
				for err == nil {
					_, err = source.Read(t.Context())
				}
				testkit.WantError(t, err, "has ended")
				testkit.Check(t, source.Close())
			}
		})
	}
}
