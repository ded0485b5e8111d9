package daemon

import (
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"skill/internal/acquire/timing"
	"skill/internal/api"
	"skill/internal/eeg"
	"skill/internal/testkit/archivekit"
)

func TestScoresOfAStalledDeviceAreNotShownAsLive(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDevice(api.NewHub(slog.New(slog.DiscardHandler)))
		d.connect(&link{recording: archivekit.Recording(0)})
		d.onPacket(eeg.Block{Samples: [][]float32{{1}, {2}}})
		d.onReading(eeg.Epoch{Channels: []eeg.ChannelReading{{Quality: 0.9}, {Quality: 0.5}}})
		if live, _ := d.snapshot(); live.Scores == nil || !live.Device.Streaming || live.SignalQuality["af8"] != 0.5 {
			t.Errorf("just after a reading: %+v", live)
		}
		time.Sleep(freshFor)
		if live, _ := d.snapshot(); live.Scores != nil || live.Device.Streaming || len(live.SignalQuality) > 0 || !live.Device.Connected {
			t.Errorf("after a stall: %+v", live)
		}
	})
}

func TestTheFittedRateIsAbsentUntilItIsMeasured(t *testing.T) {
	const nominal, truth = 256, 256.02
	l := timedLink(nominal)
	for second := range int64(120) {
		first := second * nominal
		skew := time.Duration((float64(first)/truth - float64(second)) * float64(time.Second))
		if second < 10 {
			skew += 30 * time.Millisecond // the fit has yet to settle
		}
		l.arrive(first, skew, float64(first)/truth)
		if got := l.fittedRate(); (got != nil) != (second >= 60) || got != nil && *got != truth {
			t.Fatalf("after %d s: %v", second, got)
		}
	}
}

func TestARateThatIsNotTheDeclaredOneIsWarnedOf(t *testing.T) {
	for sent, want := range map[int64]string{200: "about 200", 250: "", 262: "", 512: "about 512"} {
		l := timedLink(256)
		for second := range int64(120) {
			if l.arrive(second*sent, 0, float64(second)); want == "" && l.wrongRate() != nil {
				t.Fatalf("%d Hz, after %d s: %q", sent, second, l.wrongRate())
			}
		}
		if got := strings.Join(l.wrongRate(), ""); !strings.Contains(got, want) || (l.fittedRate() == nil) != (want != "") {
			t.Errorf("%d Hz gives %q, and a fitted rate of %v", sent, got, l.fittedRate())
		}
	}
}

func timedLink(rate float64) *link {
	l := &link{timed: timing.NewSource(nil), recording: eeg.Recording{Start: time.Now()}}
	l.recording.Streams[eeg.EEG] = eeg.Layout{Channels: []string{"Cz"}, Rate: rate}
	return l
}

func (l *link) arrive(sample int64, skew time.Duration, seconds float64) {
	l.addBlock(eeg.Block{First: sample, Skew: skew, Samples: [][]float32{{0}}})
	l.arrived[eeg.EEG] = l.recording.Start.Add(time.Duration(seconds * float64(time.Second)))
}
