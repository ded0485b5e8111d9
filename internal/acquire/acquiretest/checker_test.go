package acquiretest

import (
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/testkit"
)

func TestTheCheckerFindsEachBreachOfTheContract(t *testing.T) {
	pair := [][]float32{{1, 2}, {3, 4}}
	for phrase, packet := range map[string]eeg.Packet{
		"which the recording lacks": eeg.Block{Stream: eeg.PPG, Samples: pair},
		"1 eeg channels, want 2":    eeg.Block{First: 2, Samples: pair[:1]},
		"ragged":                    eeg.Block{First: 2, Samples: [][]float32{{1}, {2, 3}}},
		"came after sample 1":       eeg.Block{First: 1, Samples: pair},
		"time runs back":            eeg.Block{First: 2, Skew: -11 * time.Millisecond, Samples: pair},
		"battery":                   eeg.Telemetry{BatteryPercent: 101},
		"is a <nil>":                nil,
	} {
		checker := NewChecker(eeg.Recording{Streams: [eeg.StreamCount]eeg.Layout{{Channels: []string{"C3", "C4"}, Rate: 100}}})
		testkit.Check(t, checker.Check(eeg.Block{Samples: pair}))
		testkit.WantError(t, checker.Check(packet), phrase)
	}
}
