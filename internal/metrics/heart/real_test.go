package heart

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/recording"
	"skill/internal/recording/reading"
	"skill/internal/testkit"
)

func readCSV(t *testing.T, path string) [][]string {
	t.Helper()
	text, err := os.ReadFile(path)
	testkit.Check(t, err)
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	testkit.Check(t, err)
	return rows[1:]
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	value, err := strconv.ParseFloat(text, 64)
	testkit.Check(t, err)
	return value
}

// readPleth gives an EDF's first signal at a Muse's rate.
func readPleth(t *testing.T, path string) []float32 {
	t.Helper()
	file, err := os.ReadFile(path)
	testkit.Check(t, err)
	// The reader takes only files with EEG, so the signal's label and unit are rewritten.
	signals := int(number(t, strings.TrimSpace(string(file[252:256]))))
	copy(file[256:], "EEG Cz          ")
	copy(file[256+96*signals:], "uV      ")
	reader, err := recording.Open(bytes.NewReader(file), reading.Options{})
	testkit.Check(t, err)
	var samples []float32
	for packet, err := reader.Next(); !errors.Is(err, io.EOF); packet, err = reader.Next() {
		testkit.Check(t, err)
		if block, ok := packet.(eeg.Block); ok && block.Stream == eeg.EEG {
			samples = append(samples, block.Samples[0]...)
		}
	}
	source := wave{rate: reader.Recording().Streams[eeg.EEG].Rate, level: samples, pulse: samples}
	resampled := make([]float32, int(source.seconds()*museRate))
	for i := range resampled {
		resampled[i] = source.pulseAt(float64(i) / museRate)
	}
	return resampled
}

// labels holds the times of each kind of event in a recording.
type labels map[string][]float64

func (l labels) within(kind string, from, to float64) []float64 {
	first, _ := slices.BinarySearch(l[kind], from)
	end, _ := slices.BinarySearch(l[kind], to)
	return l[kind][first:end]
}

func perMinute(times []float64) float64 {
	if len(times) < 2 {
		return math.NaN()
	}
	return 60 * float64(len(times)-1) / (times[len(times)-1] - times[0])
}

func rmssd(times []float64) float64 {
	var sum float64
	for i := 2; i < len(times); i++ {
		step := times[i] - 2*times[i-1] + times[i-2]
		sum += step * step
	}
	return 1000 * math.Sqrt(sum/float64(len(times)-2))
}

// agreement gathers, over windows, how far each metric lies from the labels.
type agreement struct {
	windows                  int
	errors                   map[catalog.ID][]float64
	matched, found, labelled int // beats
}

func (g *agreement) addRecording(t *testing.T, path string) {
	pleth, events := readPleth(t, path), labels{}
	for _, row := range readCSV(t, strings.TrimSuffix(path, ".edf")+"_events.csv") {
		events[row[1]] = append(events[row[1]], number(t, row[0]))
	}
	analyzer := NewAnalyzer(plethLayout(museRate))
	for end := WindowSeconds; end*museRate <= len(pleth); end += eeg.EpochSeconds {
		var values catalog.Values
		analyzer.Measure([][]float32{pleth[(end-WindowSeconds)*museRate : end*museRate]}, &values)
		from, to := float64(end-WindowSeconds), float64(end)
		g.windows++
		for id, want := range map[catalog.ID]float64{
			catalog.HR:              perMinute(events.within("r_peak", to-recentSeconds, to)),
			catalog.RMSSD:           rmssd(events.within("r_peak", from, to)),
			catalog.RespiratoryRate: perMinute(events.within("breath", from, to)),
		} {
			if miss := math.Abs(values.OrNaN(id) - want); !math.IsNaN(miss) {
				g.errors[id] = append(g.errors[id], miss)
			}
		}
		g.addBeats(analyzer.finder.beats, from, events)
	}
}

// addBeats scores the middle 5 s of a window. A labelled peak follows the rise that we time.
func (g *agreement) addBeats(beats []beat, windowStart float64, events labels) {
	const from, to, lead, tolerance = 25, 30, 0.1, 0.15
	for _, b := range beats {
		if peak := windowStart + b.time + lead; b.time >= from && b.time < to {
			g.found++
			g.matched += min(1, len(events.within("ppg_peak", peak-tolerance, peak+tolerance)))
		}
	}
	g.labelled += len(events.within("ppg_peak", windowStart+from+lead, windowStart+to+lead))
}

func TestAgreesWithLabelledRecordings(t *testing.T) {
	for _, set := range []string{"capnobase", "bidmc"} {
		t.Run(set, func(t *testing.T) {
			paths, _ := filepath.Glob(filepath.Join(testkit.DataPath(t, "ppg", set), "*.edf"))
			g := agreement{errors: map[catalog.ID][]float64{}}
			for _, path := range paths {
				g.addRecording(t, path)
			}
			if g.labelled > 0 {
				f1 := 2 * float64(g.matched) / float64(g.found+g.labelled)
				t.Logf("beat F1 %.4f over %d labelled beats", f1, g.labelled)
				if f1 < 0.98 {
					t.Error("beat F1 is under 0.98")
				}
			}
			for id, limit := range map[catalog.ID]float64{catalog.HR: 1, catalog.RMSSD: 10, catalog.RespiratoryRate: 2} {
				misses := g.errors[id]
				if 3*len(misses) <= g.windows {
					t.Fatalf("%s in only %d of %d windows", id, len(misses), g.windows)
				}
				slices.Sort(misses)
				t.Logf("%s in %.0f%% of %d windows: median error %.2f, 90th percentile %.2f",
					id, 100*float64(len(misses))/float64(g.windows), g.windows, median(misses), misses[len(misses)*9/10])
				if median(misses) > limit {
					t.Errorf("%s: median error over %g", id, limit)
				}
			}
		})
	}
}

// The Muse files have no reference but the peak of their spectrum, which a changing rate blurs.
func TestMuseRecordingsGivePlausibleValues(t *testing.T) {
	athena := eeg.Layout{Channels: []string{"optics5", "optics6", "optics7"}, Rate: museRate}
	for _, c := range []struct {
		file         string
		layout       eeg.Layout
		spectralPeak float64
	}{{"rest_ppg.csv", museLayout, 72}, {"vr_task_ppg.csv", museLayout, 96}, {"athena_optics.csv", athena, 56}} {
		t.Run(c.file, func(t *testing.T) {
			var ppg [3][]float32
			for _, row := range readCSV(t, testkit.DataPath(t, "ppg", "muse", c.file)) {
				for channel := range ppg {
					ppg[channel] = append(ppg[channel], float32(number(t, row[1+channel])))
				}
			}
			var mean catalog.Mean
			const step = eeg.EpochSeconds * museRate
			for end := step; end <= len(ppg[0]); end += step {
				start := max(0, end-WindowSeconds*museRate)
				mean.Add(measure(c.layout, ppg[0][start:end], ppg[1][start:end], ppg[2][start:end]))
			}
			values := mean.Values()
			for id, value := range values.All() {
				t.Logf("%s: mean %.3g in %d of %d epochs", id, value, mean.Count(id), len(ppg[0])/step)
			}
			wantNear(t, &values, catalog.HR, c.spectralPeak, 0.1*c.spectralPeak)
			wantNear(t, &values, catalog.PerfusionIndex, 1, 0.9)
		})
	}
}
