package clean_test

import (
	"os"
	"path/filepath"
	"testing"

	"skill/internal/eeg"
	"skill/internal/pipeline/clean"
	"skill/internal/recording"
	"skill/internal/recording/reading"
	"skill/internal/testkit"
)

// firstWindow reads the first five seconds of a file without gaps.
func firstWindow(t *testing.T, path string) (eeg.Layout, [][]float32) {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	reader, err := recording.Open(file, reading.Options{})
	if err != nil {
		t.Fatal(err)
	}
	layout := reader.Recording().Streams[eeg.EEG]
	raw, n := make([][]float32, len(layout.Channels)), int(layout.SampleAt(eeg.EpochSeconds))
	for len(raw[0]) < n {
		packet, err := reader.Next()
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		if block, ok := packet.(eeg.Block); ok && block.Stream == eeg.EEG {
			for i, samples := range block.Samples {
				raw[i] = append(raw[i], samples[:min(len(samples), n-len(raw[i]))]...)
			}
		}
	}
	return layout, raw
}

func TestRealRecordingsAreMostlyGood(t *testing.T) {
	for set, mainsHz := range map[string]int{"eegmat": 0, "openbci-eyes": 50, "muse-states": 50} {
		paths, _ := filepath.Glob(filepath.Join(testkit.DataPath(t, "states", set), "*.edf"))
		var channels, good, rightMains float64
		for _, path := range paths {
			layout, raw := firstWindow(t, path)
			w, ok := clean.New(layout, 0).Clean(raw)
			if !ok {
				t.Fatalf("%s begins with a gap", path)
			}
			for _, ch := range w.Channels {
				channels++
				if ch.Good {
					good++
				}
				if w.MainsHz == mainsHz {
					rightMains++
				}
			}
		}
		if !(good/channels > 0.8 && rightMains/channels > 0.8) {
			t.Errorf("%s: of %g channels, %g are good and %g have mains at %d Hz", set, channels, good, rightMains, mainsHz)
		}
	}
}
