package clean_test

import (
	"bytes"
	"encoding/binary"
	"flag"
	"math"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/viterin/vek"

	"skill/internal/dsp"
	"skill/internal/dsp/dsptest"
	"skill/internal/eeg"
)

var epochsFile = flag.String("epochs", "", "the benchmark's input: epochs of 4 x 1280 little-endian float32")

// benchmarkEpochs gives many epochs, or the branch predictor would learn the input.
func benchmarkEpochs(b *testing.B) (epochs [][][]float32) {
	if *epochsFile == "" {
		for seed := range uint64(32) {
			epochs = append(epochs, head(eeg.WindowRate, seed, dsptest.Sine(100, 50.02, 0)))
		}
		return epochs
	}
	content, err := os.ReadFile(*epochsFile)
	if err != nil {
		b.Fatal(err)
	}
	for reader := bytes.NewReader(content); reader.Len() > 0; {
		var epoch [eeg.SlotCount][eeg.WindowSamples]float32
		if err := binary.Read(reader, binary.LittleEndian, &epoch); err != nil {
			b.Fatal(err)
		}
		epochs = append(epochs, [][]float32{epoch[0][:], epoch[1][:], epoch[2][:], epoch[3][:]})
	}
	return epochs
}

func BenchmarkCleanAndMeasure(b *testing.B) {
	epochs := benchmarkEpochs(b)
	defer dsp.SetAcceleration(true)
	for _, path := range []string{"vector", "plain"} {
		b.Run(path, func(b *testing.B) {
			if !dsp.SetAcceleration(path == "vector") {
				b.Skip("this processor has no vector path")
			}
			r := newRig(eeg.WindowRate, 0)
			for _, epoch := range epochs {
				if r.run(epoch); r.goodCount() != len(epoch) || r.window.MainsHz != 50 {
					b.Fatalf("%d good channels and %d Hz mains: part of the work would be skipped", r.goodCount(), r.window.MainsHz)
				}
			}
			b.ReportAllocs()
			// Each epoch's best time is what it costs when nothing else wants the core.
			best := slices.Repeat([]float64{math.Inf(1)}, len(epochs))
			for i := 0; b.Loop(); i++ {
				epoch, start := i%len(epochs), time.Now()
				r.run(epochs[epoch])
				best[epoch] = min(best[epoch], float64(time.Since(start)))
			}
			b.ReportMetric(vek.Mean(best[:min(b.N, len(best))]), "best-ns/op")
		})
	}
}

func TestNothingIsAllocated(t *testing.T) {
	dsptest.BothPaths(t, func(t *testing.T) {
		for _, rate := range []float64{256, 250} {
			r, raw := newRig(rate, 0), head(rate, 1, dsptest.Sine(100, 60, 0))
			lose(raw[1], 100, 12)
			clear(raw[2][500:512])
			if allocations := testing.AllocsPerRun(5, func() { r.run(raw) }); allocations != 0 || r.goodCount() != len(raw) {
				t.Errorf("%g Hz: %g allocations for %d good channels", rate, allocations, r.goodCount())
			}
		}
	})
}
