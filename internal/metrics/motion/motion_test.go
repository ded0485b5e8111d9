package motion

import (
	"bytes"
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/testkit"
)

const (
	rate          = 52
	windowSamples = rate * eeg.EpochSeconds
)

var layout = eeg.Layout{Channels: []string{"x", "y", "z"}, Rate: rate}

// steady gives a window of a sensor that reads x, y and z with a little noise.
func steady(x, y, z, noise float64) [][]float32 {
	rng := rand.New(rand.NewPCG(1, 2))
	var channels [][]float32
	for _, level := range []float64{x, y, z} {
		channel := make([]float32, windowSamples)
		for i := range channel {
			channel[i] = float32(level + noise*rng.NormFloat64())
		}
		channels = append(channels, channel)
	}
	return channels
}

func upright() [][]float32     { return steady(0, 0, 1, 0.002) }
func restingGyro() [][]float32 { return steady(-3, 4, 1, 0.5) }

// turning gives a gyroscope whose head starts, after half a second, to turn by an angle and back.
func turning(axis int, degrees, period, times float64) [][]float32 {
	gyro := restingGyro()
	for i := range int(times * period * rate) {
		gyro[axis][rate/2+i] += float32(degrees * math.Pi / period * math.Sin(2*math.Pi*float64(i)/rate/period))
	}
	return gyro
}

func overwrite(channels [][]float32, first, end int, value float32) [][]float32 {
	for _, channel := range channels {
		copy(channel[first:end], slices.Repeat([]float32{value}, end-first))
	}
	return channels
}

func measure(accel, gyro [][]float32) *catalog.Values {
	var values catalog.Values
	NewAnalyzer(layout, layout).Measure(accel, gyro, &values)
	return &values
}

func TestPosture(t *testing.T) {
	const sin30, cos30 = 0.5, 0.866
	for _, c := range []struct{ x, y, z, pitch, roll float64 }{
		{0, 0, 1, 0, 0}, {-sin30, 0, cos30, 30, 0}, {sin30, 0, cos30, -30, 0}, {0, 1, 0, 0, 90}, {0, -sin30, -cos30, 0, -150},
	} {
		values := measure(overwrite(steady(c.x, c.y, c.z, 0.002), 7, 9, 1e30), nil)
		pitch, roll := values.OrNaN(catalog.HeadPitch), values.OrNaN(catalog.HeadRoll)
		if !(math.Hypot(pitch-c.pitch, roll-c.roll) < 0.1) {
			t.Errorf("%+v: pitch %.1f, roll %.1f", c, pitch, roll)
		}
	}
}

func TestStillness(t *testing.T) {
	for name, c := range map[string]struct {
		accel, gyro [][]float32
		low, high   float64
	}{
		"rest with bias":  {upright(), restingGyro(), 0.98, 1},
		"slow look":       {upright(), turning(2, 10, 4, 1), 0.6, 0.85},
		"shaking":         {upright(), turning(2, 20, 0.5, 8), 0, 0.05},
		"steady spin":     {upright(), steady(0, 0, 60, 0.5), 0, 0.05},
		"rest, no gyro":   {upright(), nil, 0.98, 1},
		"jolted, no gyro": {steady(0, 0, 1, 0.2), nil, 0, 0.1},
	} {
		if got := measure(c.accel, c.gyro).OrNaN(catalog.Stillness); !(got >= c.low && got <= c.high) {
			t.Errorf("%s: stillness %.3f, want %g to %g", name, got, c.low, c.high)
		}
	}
}

func TestGestures(t *testing.T) {
	diagonal := turning(1, 12, 0.6, 2)
	diagonal[0], diagonal[2] = diagonal[1], diagonal[1]
	for name, c := range map[string]struct {
		gyro         [][]float32
		nods, shakes float64
	}{
		"rest":           {restingGyro(), 0, 0},
		"one nod":        {turning(1, 12, 0.6, 1), 1, 0},
		"three nods":     {turning(1, -10, 0.5, 3), 3, 0},
		"two shakes":     {turning(2, 25, 0.7, 2), 0, 2},
		"lost packet":    {overwrite(turning(1, 12, 0.6, 1), 32, 35, eeg.Lost), 1, 0},
		"tilts":          {turning(0, 15, 0.6, 2), 0, 0},
		"diagonal":       {diagonal, 0, 0},
		"tremor":         {turning(1, 2, 0.2, 10), 0, 0},
		"look and stay":  {turning(2, 40, 1, 0.5), 0, 0},
		"slow look":      {turning(2, 60, 4, 1), 0, 0},
		"absurd samples": {overwrite(overwrite(restingGyro(), 50, 60, 1e9), 60, 70, -1e9), 0, 0},
	} {
		values := measure(nil, c.gyro)
		if nods, shakes := values.OrNaN(catalog.NodCount), values.OrNaN(catalog.ShakeCount); nods != c.nods || shakes != c.shakes {
			t.Errorf("%s: %g nods and %g shakes, want %g and %g", name, nods, shakes, c.nods, c.shakes)
		}
	}
}

func TestUnusableSensorsClearEveryValue(t *testing.T) {
	for name, channels := range map[string][][]float32{
		"nil":         nil,
		"empty":       {{}, {}, {}},
		"two axes":    upright()[:2],
		"dead":        steady(0, 0, 0, 0),
		"lost":        overwrite(upright(), 0, windowSamples, eeg.Lost),
		"mostly lost": overwrite(upright(), 0, 200, eeg.Lost),
	} {
		values := measure(upright(), restingGyro())
		NewAnalyzer(eeg.Layout{}, layout).Measure(channels, channels, values)
		for id, value := range values.All() {
			t.Errorf("%s: %s is %g", name, id, value)
		}
	}
}

func TestMeasureIsPureAndDoesNotAllocate(t *testing.T) {
	analyzer, accel, gyro := NewAnalyzer(layout, layout), upright(), turning(1, 12, 0.6, 2)
	var values catalog.Values
	if allocations := testing.AllocsPerRun(5, func() { analyzer.Measure(accel, gyro, &values) }); allocations > 0 {
		t.Errorf("%g allocations a call", allocations)
	}
	if values != *measure(upright(), turning(1, 12, 0.6, 2)) {
		t.Error("repeated calls changed the result")
	}
}

// measureFile gives the values of each epoch of a Muse recording.
func measureFile(t *testing.T, name string) (epochs []*catalog.Values) {
	text, err := os.ReadFile(testkit.DataPath(t, "ppg", "muse", name))
	testkit.Check(t, err)
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	testkit.Check(t, err)
	for rows = rows[1:]; len(rows) >= windowSamples; rows = rows[windowSamples:] {
		channels := make([][]float32, 6)
		for _, row := range rows[:windowSamples] {
			for i := range channels {
				value, err := strconv.ParseFloat(row[1+i], 32)
				testkit.Check(t, err)
				channels[i] = append(channels[i], float32(value))
			}
		}
		epochs = append(epochs, measure(channels[:3], channels[3:]))
	}
	return epochs
}

func TestRealMuseAtRestAndOnTheMove(t *testing.T) {
	for name, want := range map[string]struct{ low, high float64 }{"rest_imu.csv": {0.95, 1}, "vr_task_imu.csv": {0, 0.6}} {
		var stillness []float64
		var nods, shakes float64
		for _, values := range measureFile(t, name) {
			stillness = append(stillness, values.OrNaN(catalog.Stillness))
			nods, shakes = nods+values.OrNaN(catalog.NodCount), shakes+values.OrNaN(catalog.ShakeCount)
		}
		slices.Sort(stillness)
		median := stillness[len(stillness)/2]
		t.Logf("%s: median stillness %.2f, %g nods and %g shakes in %d epochs", name, median, nods, shakes, len(stillness))
		if !(median >= want.low && median <= want.high) {
			t.Errorf("%s: want stillness of %g to %g", name, want.low, want.high)
		}
	}
}

func BenchmarkMeasure(b *testing.B) {
	analyzer, accel, gyro := NewAnalyzer(layout, layout), upright(), turning(1, 12, 0.6, 2)
	var values catalog.Values
	b.ReportAllocs()
	for b.Loop() {
		analyzer.Measure(accel, gyro, &values)
	}
}
