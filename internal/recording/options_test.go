package recording_test

import (
	"bytes"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"skill/internal/eeg"
	"skill/internal/recording"
	"skill/internal/recording/reading"
	"skill/internal/testkit"
)

// beginning gives a file's EEG layout, and the sum of each channel's first hundred samples.
func beginning(file []byte, options reading.Options) (layout eeg.Layout, sums []float64, err error) {
	r, err := recording.Open(bytes.NewReader(file), options)
	if err != nil {
		return layout, nil, err
	}
	defer r.Close()
	layout = r.Recording().Streams[eeg.EEG]
	sums = make([]float64, len(layout.Channels))
	for left := 100; left > 0 && err == nil; {
		var packet eeg.Packet
		if packet, err = r.Next(); err != nil {
			break
		}
		if block, ok := packet.(eeg.Block); ok && block.Stream == eeg.EEG {
			for channel, samples := range block.Samples {
				for _, sample := range samples[:min(left, len(samples))] {
					sums[channel] += float64(sample)
				}
			}
			left -= block.Len()
		}
	}
	return layout, sums, err
}

func TestEveryFormatFollowsAnOptionOrRefusesItByName(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testkit.DataPath(t, "formats"), "*", "*"))
	tried := map[string]bool{}
	for _, path := range paths {
		kind := filepath.Dir(path) + filepath.Ext(path)
		if tried[kind] {
			continue
		}
		file := load(t, path)
		plain, sums, err := beginning(file, reading.Options{})
		if err != nil || plain.Rate < eeg.MinRate {
			continue
		}
		tried[kind] = true
		last := len(sums) - 1
		var names []string
		for i := range sums {
			names = append(names, fmt.Sprint("new", i))
		}
		for _, test := range []struct {
			flag     string
			options  reading.Options
			followed func(eeg.Layout, []float64) bool
		}{
			{"--rate", reading.Options{Rate: plain.Rate + 1}, func(l eeg.Layout, _ []float64) bool { return l.Rate == plain.Rate+1 }},
			{"--unit", reading.Options{Unit: "mV"}, func(_ eeg.Layout, got []float64) bool { return math.Abs(got[last]/sums[last]-1000) < 1 }},
			{"--channels", reading.Options{Channels: names}, func(l eeg.Layout, got []float64) bool {
				return slices.Equal(l.Channels, names) && slices.Equal(got, sums)
			}},
			{"--channels", reading.Options{Channels: plain.Channels[last:]}, func(l eeg.Layout, got []float64) bool {
				return slices.Equal(l.Channels, plain.Channels[last:]) && slices.Equal(got, sums[last:])
			}},
		} {
			if layout, got, err := beginning(file, test.options); err != nil {
				testkit.WantError(t, err, test.flag)
			} else if !test.followed(layout, got) {
				t.Errorf("%s ignores %+v: %v, %v, once %v", filepath.Base(path), test.options, layout, got, sums)
			}
		}
	}
	if len(tried) < 10 {
		t.Errorf("only %d kinds of file were tried", len(tried))
	}
}
