package artifact

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/pipeline/clean"
	"skill/internal/recording"
	"skill/internal/recording/reading"
	"skill/internal/testkit"
)

// measureFile gives the values of each epoch of a recording.
func measureFile(t *testing.T, path string) (epochs []catalog.Values) {
	file, err := os.Open(path)
	testkit.Check(t, err)
	defer file.Close()
	reader, err := recording.Open(file, reading.Options{})
	testkit.Check(t, err)
	layout := reader.Recording().Streams[eeg.EEG]
	cleaner, detector := clean.New(layout, 0), NewDetector(eeg.NewMontage(layout.Channels))
	pending, window := make([][]float32, len(layout.Channels)), make([][]float32, len(layout.Channels))
	length := int(layout.SampleAt(eeg.EpochSeconds))
	for packet, err := reader.Next(); !errors.Is(err, io.EOF); packet, err = reader.Next() {
		testkit.Check(t, err)
		if block, ok := packet.(eeg.Block); ok && block.Stream == eeg.EEG {
			for channel, samples := range block.Samples {
				pending[channel] = append(pending[channel], samples...)
			}
		}
		if len(pending[0]) < length {
			continue
		}
		for channel, samples := range pending {
			window[channel], pending[channel] = samples[:length], samples[length:]
		}
		var values catalog.Values
		if cleaned, ok := cleaner.Clean(window); ok {
			detector.Measure(cleaned, &values)
		}
		epochs = append(epochs, values)
	}
	return epochs
}

// ratesBySubject gives, in rising order, each subject's events a minute over the epochs that have a count.
func ratesBySubject(t *testing.T, set, condition string) (blinks, clenches []float64) {
	paths, _ := filepath.Glob(filepath.Join(testkit.DataPath(t, "states", set), "*-"+condition+"-*.edf"))
	means := map[string]catalog.Mean{}
	for _, path := range paths {
		subject, _, _ := strings.Cut(filepath.Base(path), "-")
		mean := means[subject]
		for _, values := range measureFile(t, path) {
			mean.Add(&values)
		}
		means[subject] = mean
	}
	for _, mean := range means {
		if values := mean.Values(); mean.Count(catalog.BlinkCount) > 0 {
			blinks = append(blinks, values.OrNaN(catalog.BlinkCount)*60/eeg.EpochSeconds)
			clenches = append(clenches, values.OrNaN(catalog.JawClenchCount)*60/eeg.EpochSeconds)
		}
	}
	if len(blinks) == 0 {
		t.Fatal("no subject has a count")
	}
	slices.Sort(blinks)
	slices.Sort(clenches)
	return blinks, clenches
}

func TestRatesInRealRecordings(t *testing.T) {
	for _, c := range []struct {
		set, condition string
		fewest, most   float64 // blinks a minute, for the median subject
	}{
		{"muse-blinks", "blink", 24, 33},   // cued 30 times a minute
		{"muse-eyes", "eyes_closed", 0, 6}, // loose electrodes throughout
		{"muse-eyes", "eyes_open", 8, 30},
		{"openbci-eyes", "eyes_closed", 0, 3},
	} {
		t.Run(c.set+" "+c.condition, func(t *testing.T) {
			blinks, clenches := ratesBySubject(t, c.set, c.condition)
			middle, last := len(blinks)/2, len(blinks)-1
			t.Logf("%d subjects: median %.1f blinks a minute (%.1f to %.1f), %.1f clenches (to %.1f)",
				len(blinks), blinks[middle], blinks[0], blinks[last], clenches[middle], clenches[last])
			if blinks[middle] < c.fewest || blinks[middle] > c.most {
				t.Errorf("want %g to %g blinks a minute", c.fewest, c.most)
			}
			if clenches[middle] > 2 {
				t.Error("want at most 2 clenches a minute where none was asked for")
			}
		})
	}
}
