package storage

import (
	"testing"
	"time"

	"skill/internal/eeg"
)

func TestAGapIsTimedByItsOwnStreamsClock(t *testing.T) {
	recording := eeg.Recording{Start: time.Unix(1772409600, 0)}
	recording.Streams[eeg.EEG] = eeg.Layout{Channels: []string{"Fp1"}, Rate: 256}
	recording.Streams[eeg.PPG] = eeg.Layout{Channels: []string{eeg.PPGRed}, Rate: 64}
	buffer := newBuffer(recording, false)
	buffer.AddBlock(eeg.Block{Stream: eeg.PPG, First: 6399, Skew: -3 * time.Second, Samples: [][]float32{{1}}})
	buffer.AddBlock(eeg.Block{Stream: eeg.EEG, First: 25599, Skew: -time.Second, Samples: [][]float32{{1}}})
	buffer.AddGap(eeg.Gap{Stream: eeg.PPG, First: 6400, Count: 6})
	if got := buffer.batchAt(recording.Start).gaps[0].time.Sub(recording.Start); got != 97*time.Second {
		t.Errorf("the gap is %v into the recording", got)
	}
}
