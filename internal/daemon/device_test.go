package daemon

import (
	"log/slog"
	"testing"
	"testing/synctest"
	"time"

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
