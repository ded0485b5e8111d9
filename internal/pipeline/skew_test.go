package pipeline

import (
	"testing"
	"time"

	"skill/internal/acquire/sim"
	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/testkit"
	"skill/internal/testkit/simkit"
)

// Hours into a night, samples taken together have nominal times that are minutes apart.
func TestStreamsWhoseClocksHavePartedGiveTheSameEpochs(t *testing.T) {
	const seconds, elapsed = 50, 600
	recording, signal := simkit.Generate(sim.Options{Seed: 1}, start, seconds)
	lastEpoch := func(ahead [eeg.StreamCount]int) []eeg.Epoch {
		r := newResults(t, recording, false)
		for second := range seconds {
			for stream := range eeg.StreamCount {
				layout := recording.Streams[stream]
				block := cut(stream, signal[stream], layout.SampleAt(float64(second)), layout.SampleAt(float64(second+1)))
				block.First += layout.SampleAt(float64(elapsed + ahead[stream]))
				block.Skew = -time.Duration(ahead[stream]) * time.Second
				testkit.Check(t, r.Push(block))
			}
		}
		if len(r.epochs) != seconds/eeg.EpochSeconds {
			t.Fatalf("%d epochs closed", len(r.epochs))
		}
		r.epochs[len(r.epochs)-1].Sample = 0
		return r.epochs[len(r.epochs)-1:]
	}
	together := lastEpoch([eeg.StreamCount]int{})
	if _, measured := together[0].Metrics.Get(catalog.HR); !measured {
		t.Fatal("there is no heart rate to compare")
	}
	if parted := lastEpoch([eeg.StreamCount]int{eeg.EEG: 30, eeg.PPG: 90, eeg.Accel: -17, eeg.Gyro: -17}); !sameEpochs(together, parted) {
		t.Errorf("got %v,\nwant %v", parted[0].Metrics, together[0].Metrics)
	}
}
