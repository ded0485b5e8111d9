package heart

import (
	"math"
	"math/rand/v2"
	"testing"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

const museRate = 64

var museLayout = eeg.Layout{Channels: []string{eeg.PPGAmbient, eeg.PPGInfrared, eeg.PPGRed}, Rate: museRate}

func plethLayout(rate float64) eeg.Layout { return eeg.Layout{Channels: []string{"pleth"}, Rate: rate} }

// subject is a heart whose beats are known.
type subject struct {
	perMinute   float64
	breathHz    float64
	breathSwing float64 // of the intervals and of the pulse's height
	slowSwing   float64 // of the intervals, at 0.1 Hz
}

var resting = subject{perMinute: 66, breathHz: 0.25, breathSwing: 0.05}

func (s subject) beats() []float64 {
	times := []float64{-2.3}
	for t := times[0]; t < WindowSeconds+1; times = append(times, t) {
		t += 60 / s.perMinute * (1 + s.breathSwing*math.Sin(2*math.Pi*s.breathHz*t) + s.slowSwing*math.Sin(0.2*math.Pi*t))
	}
	return times
}

// render gives a minute of level + depth * pulse, with a dicrotic wave and a little noise.
func (s subject) render(beats []float64, rate, level, depth float64) []float32 {
	volume := make([]float64, int(WindowSeconds*rate))
	stretch := min(1, math.Sqrt(70/s.perMinute))
	for _, onset := range beats {
		height := 1 + s.breathSwing*math.Sin(2*math.Pi*s.breathHz*onset)
		for i := max(0, int(onset*rate)+1); i < min(len(volume), int((onset+2)*rate)); i++ {
			age := (float64(i)/rate - onset) / stretch
			systolic, diastolic := math.Log(age/0.16)/0.5, (age-0.45)/0.08
			volume[i] += height * (math.Exp(-systolic*systolic/2) + 0.35*math.Exp(-diastolic*diastolic/2))
		}
	}
	rng := rand.New(rand.NewPCG(1, 2))
	samples := make([]float32, len(volume))
	for i := range samples {
		samples[i] = float32(level + depth*(volume[i]+0.003*rng.NormFloat64()))
	}
	return samples
}

// muse gives ambient, infrared at 1% perfusion, and red at a ratio of ratios of 0.6.
func (s subject) muse() [][]float32 {
	beats := s.beats()
	return [][]float32{s.render(nil, museRate, 500, 100), s.render(beats, museRate, 1e5, -1000), s.render(beats, museRate, 5e4, -300)}
}

func measure(layout eeg.Layout, ppg ...[]float32) *catalog.Values {
	var values catalog.Values
	NewAnalyzer(layout).Measure(ppg, &values)
	return &values
}

func wantNear(t *testing.T, values *catalog.Values, id catalog.ID, want, tolerance float64) {
	t.Helper()
	if got := values.OrNaN(id); !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.4g, want %.4g ± %.2g", id, got, want, tolerance)
	}
}

func wantAbsent(t *testing.T, values *catalog.Values, ids ...catalog.ID) {
	t.Helper()
	for _, id := range ids {
		if got, ok := values.Get(id); ok {
			t.Errorf("%s is %.4g, want none", id, got)
		}
	}
}
