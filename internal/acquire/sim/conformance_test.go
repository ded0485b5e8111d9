package sim

import (
	"testing"
	"testing/synctest"
	"time"

	"skill/internal/acquire/acquiretest"
	"skill/internal/eeg"
)

func TestConformance(t *testing.T) {
	var blocks []eeg.Block
	for twin := NewGenerator(Options{Seed: 1}); twin.Elapsed() < 2*time.Second; {
		if block, ok := twin.Next().(eeg.Block); ok {
			kept := eeg.Block{Stream: block.Stream, First: block.First}
			for _, samples := range block.Samples {
				kept.Samples = append(kept.Samples, append([]float32(nil), samples...))
			}
			blocks = append(blocks, kept)
		}
	}
	want := func(stream eeg.Stream, channel int, sample int64) (float32, bool) {
		for _, block := range blocks {
			if block.Stream == stream && sample < block.End() {
				return block.Samples[channel][sample-block.First], true
			}
		}
		return 0, false
	}
	synctest.Test(t, func(t *testing.T) {
		acquiretest.Run(t, acquiretest.Harness{Source: New(Options{Seed: 1}), Want: want})
	})
}
