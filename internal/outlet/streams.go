package outlet

import (
	"crypto/sha256"
	"fmt"
	"os"
	"strings"

	"skill/internal/eeg"
	"skill/internal/lsl"
	"skill/internal/metrics/catalog"
)

// identity tells this daemon's streams from another's, without giving away the folder's name.
// Its prefix is how lslsource knows not to record them unasked.
func identity(home string) string {
	hostname, _ := os.Hostname() // the folder alone will do
	digest := sha256.Sum256([]byte(hostname + "\x00" + home))
	return fmt.Sprintf("skilld-%x", digest[:4])
}

func newInfo(identity, kind string, format lsl.Format, rate float64, channels []lsl.Channel) lsl.Info {
	return lsl.Info{
		Name: "skilld-" + kind, Type: kind, SourceID: identity + "-" + strings.ToLower(kind),
		Format: format, Rate: rate, ChannelCount: len(channels), Channels: channels,
	}
}

// rawKinds has the types and units that muselsl and BlueMuse have made usual.
var rawKinds = [eeg.StreamCount]struct{ kind, unit string }{
	eeg.EEG: {"EEG", "microvolts"}, eeg.PPG: {"PPG", "counts"},
	eeg.Accel: {"Accelerometer", "g"}, eeg.Gyro: {"Gyroscope", "dps"},
}

func rawInfo(identity string, stream eeg.Stream, layout eeg.Layout) lsl.Info {
	raw := rawKinds[stream]
	var channels []lsl.Channel
	for _, name := range layout.Channels {
		channels = append(channels, lsl.Channel{Label: name, Unit: raw.unit, Type: raw.kind})
	}
	return newInfo(identity, raw.kind, lsl.Float32, layout.Rate, channels)
}

func metricsInfo(identity string) lsl.Info {
	var channels []lsl.Channel
	for _, metric := range catalog.All() {
		channels = append(channels, lsl.Channel{Label: metric.Name, Unit: metric.Unit, Type: string(metric.Group)})
	}
	return newInfo(identity, "Metrics", lsl.Float64, 1.0/eeg.EpochSeconds, channels)
}

func markersInfo(identity string) lsl.Info {
	return newInfo(identity, "Markers", lsl.String, 0, []lsl.Channel{{Label: "text"}})
}
