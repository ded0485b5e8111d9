package export_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/protocol"
)

type peerReading struct {
	Start       string
	Labels      []string
	Rate        float64
	EEG         [][]float64
	Annotations []struct {
		Onset, Duration float64
		Text            string
	}
}

func TestMNEAndEdfioReadTheSignal(t *testing.T) {
	if testing.Short() {
		t.Skip("starts Python")
	}
	t.Parallel()
	body := []string{"PPG ambient", "PPG infrared", "Accel x", "Accel y", "Accel z", "Gyro x", "Gyro y", "Gyro z"}
	annotations := []string{
		"0 0 first", "300 12 BAD_ACQ_SKIP@@AF8", "308 4 NO_PPG 1", "736 512 =tea", "1001 384 Augen zu, 目を閉じる", "2176 960 BAD_ACQ_SKIP",
		"2176 960 NO_PPG", "2176 960 NO_ACCEL", "2176 960 NO_GYRO", "5120 1280 NO_GYRO", "6399 0 last",
	}
	busy, markers := crowded()
	var busyAnnotations []string
	for _, marker := range markers {
		busyAnnotations = append(busyAnnotations, fmt.Sprint(marker.Sample, " 0 ", marker.Text))
	}
	cases := []struct {
		take
		format, start string
		others        []string
		annotations   []string // sample, length in samples, text
	}{
		{troubled(), "edf", "2026-03-02T16:04:05.123456", body, annotations},
		{troubled(), "bdf", "2026-03-02T16:04:05.123456", body, annotations},
		{busy, "edf", "2026-03-02T16:04:05", nil, busyAnnotations},
		{newTake(time.Date(2090, 1, 2, 22, 0, 1, 0, time.UTC), 250.5, 3), "edf", "2090-01-02T23:00:01", nil, []string{"752 250 BAD_ACQ_SKIP"}},
		{newTake(time.Date(1971, 1, 2, 12, 0, 0, 0, time.UTC), 100, 1), "edf", "1971-01-02T13:00:00", nil, nil},
	}
	var paths []string
	for i, c := range cases {
		f := newFixture(t)
		if f.record(c.take); i < 2 {
			f.label("=tea", afternoon+3, afternoon+5)
		}
		paths = append(paths, f.save(protocol.ExportParams{Format: c.format, Zone: "Europe/Paris"}))
	}
	readings := askPeer[[]map[string]peerReading](t, "edf_read.py", paths...)
	for i, c := range cases {
		for _, peer := range []string{"mne", "edfio"} {
			t.Run(fmt.Sprint(peer, i), func(t *testing.T) {
				got, layout := readings[i][peer], c.Streams[eeg.EEG]
				wantStart := c.start
				if peer == "mne" { // it keeps only the second
					wantStart, _, _ = strings.Cut(wantStart, ".")
				}
				wantEqual(t, "the start", got.Start, wantStart)
				wantEqual(t, "the labels", got.Labels, slices.Concat(layout.Channels, c.others))
				wantEqual(t, "the rate", got.Rate, layout.Rate)
				var found []string
				for _, a := range got.Annotations {
					found = append(found, fmt.Sprint(layout.SampleAt(a.Onset), layout.SampleAt(a.Duration), " ", a.Text))
				}
				wantEqual(t, "the annotations", slices.Sorted(slices.Values(found)), slices.Sorted(slices.Values(c.annotations)))
				wantFilledEEG(t, got.EEG, c.take)
			})
		}
	}
}

func wantFilledEEG(t *testing.T, got [][]float64, stored take) {
	for channel := range stored.Streams[eeg.EEG].Channels {
		var want float32
		for sample := range max(int64(len(got[channel])), stored.length(eeg.EEG)) {
			if value := stored.value(eeg.EEG, channel, sample); !eeg.IsLost(value) {
				want = value
			}
			if math.Abs(got[channel][sample]-float64(want)) > halfStep {
				t.Fatalf("channel %d has %v at %d, want %v", channel, got[channel][sample], sample, want)
			}
		}
	}
}
