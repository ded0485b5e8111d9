package outlet_test

import (
	"math"
	"slices"
	"testing"
	"time"

	"go.uber.org/goleak"

	"skill/internal/eeg"
	"skill/internal/lsl"
	"skill/internal/lsl/lsltest"
	"skill/internal/metrics/catalog"
	"skill/internal/outlet"
	"skill/internal/testkit"
	"skill/internal/testkit/netns"
)

func headset(rate float64) eeg.Recording {
	return eeg.Recording{Start: time.Now().Add(-time.Minute), Streams: [eeg.StreamCount]eeg.Layout{
		eeg.EEG: {Channels: []string{"C3", "<C4>"}, Rate: rate}, eeg.PPG: {Channels: []string{eeg.PPGInfrared}, Rate: 64},
	}}
}

func open(t *testing.T, home string, recording eeg.Recording) *outlet.Outlet {
	t.Helper()
	o, err := outlet.Open(outlet.Options{Home: home})
	testkit.Check(t, err)
	t.Cleanup(o.Close)
	testkit.Check(t, o.Begin(recording))
	return o
}

func TestLiblslReadsSignalMetricsAndMarkers(t *testing.T) {
	if testkit.PeerPython(t); testing.Short() {
		t.Skip("starts Python")
	}
	if !netns.Enter(t) {
		return
	}
	recording := headset(250)
	o := open(t, "home", recording)
	here := lsltest.Host{}
	raw, metrics, markers := here.Read(t, "type='EEG'"), here.Read(t, "name='skilld-Metrics'"), here.Read(t, "type='Markers'")
	if info, _ := raw.Subscribed(); info.Rate != 250 || !slices.Equal(info.Channels, lsltest.Channels("microvolts", "EEG", "C3", "<C4>")) {
		t.Errorf("%+v", info)
	}
	markers.Subscribed()
	described, _ := metrics.Subscribed()
	want := func(reader lsltest.Reader, seconds float64, wantValues ...any) {
		t.Helper()
		stamp, values := reader.Next()
		if stamp -= lsl.Seconds(recording.Start); math.Abs(stamp-seconds) > 1e-6 || !slices.Equal(values, wantValues) {
			t.Errorf("read %v at %v s, want %v at %v s", values, stamp, wantValues, seconds)
		}
	}

	o.Packet(eeg.Block{First: 500, Skew: 30 * time.Millisecond, Samples: [][]float32{{1.5, 2}, {-3, eeg.Lost}}})
	want(raw, 2.03, 1.5, -3.0)
	want(raw, 2.034, 2.0, nil)
	o.Packet(eeg.Marker{Sample: 501, Text: "cue"})
	want(markers, 2.034, "cue")
	o.Marker("a <label>", recording.Start.Add(9*time.Second))
	want(markers, 9, "a <label>")

	epoch := eeg.Epoch{Time: recording.Start.Add(5 * time.Second)}
	epoch.Metrics.Set(catalog.Focus, 0.7)
	o.Epoch(epoch)
	values := make([]any, catalog.Count)
	values[slices.IndexFunc(described.Channels, func(c lsl.Channel) bool { return c.Label == "focus" })] = 0.7
	want(metrics, 5, values...)

	recording = headset(250) // the device is back, and the reader has stayed
	testkit.Check(t, o.Begin(recording))
	o.Packet(eeg.Block{Samples: [][]float32{{7}, {8}}})
	want(raw, 0, 7.0, 8.0)
}

func TestStreamsFollowTheDeviceAndKeepTheirSourceIDs(t *testing.T) {
	if !netns.Enter(t) {
		return
	}
	published := func(count int) (eegStream lsl.Info) {
		t.Helper()
		for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); {
			if found, _ := lsl.Resolve(t.Context(), false, 100*time.Millisecond); len(found) == count {
				return found[0]
			}
		}
		t.Fatalf("there never were %d streams", count)
		return eegStream
	}
	o := open(t, "home", headset(250))
	first := published(4)
	faster := headset(500)
	faster.Streams[eeg.PPG] = eeg.Layout{}
	testkit.Check(t, o.Begin(faster))
	if second := published(3); second.Rate != 500 {
		t.Errorf("%+v", second)
	}
	o.Close()
	o.Packet(eeg.Block{Samples: [][]float32{{7}, {8}}})
	testkit.Check(t, o.Begin(headset(250)))
	goleak.VerifyNone(t)

	for home, same := range map[string]bool{"home": true, "another": false} {
		o = open(t, home, headset(250))
		if again := published(4); (again.SourceID == first.SourceID) != same {
			t.Errorf("in %s, %s became %s", home, first.SourceID, again.SourceID)
		}
		o.Close()
	}
}
