package sim

import (
	"slices"
	"testing"
	"time"

	"skill/internal/dsp"
	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/sleep"
	"skill/internal/sleep/derive"
	"skill/internal/sleep/features"
	"skill/internal/sleep/lifeless"
	"skill/internal/sleep/stats"
)

const epochLen = sleep.EpochSeconds * eegRate

func TestEveryNightIsBelievable(t *testing.T) {
	for seed := range uint64(100) {
		hypnogram := NightHypnogram(seed)
		half := len(hypnogram) / 2
		night, early, late := stats.Of(hypnogram), stats.Of(hypnogram[:half]), stats.Of(hypnogram[half:])
		for what, ok := range map[string]bool{
			"about 8 hours":       night.ScoredMinutes > 430 && night.ScoredMinutes < 530,
			"15 minutes to sleep": *night.OnsetLatencyMinutes >= 12 && *night.OnsetLatencyMinutes <= 18,
			"five cycles":         len(night.Cycles) == 5 && night.Cycles[4].Complete,
			"N3 mostly early":     early.Stages[sleep.N3].Minutes > 2*late.Stages[sleep.N3].Minutes,
			"REM mostly late":     late.Stages[sleep.REM].Minutes > early.Stages[sleep.REM].Minutes,
			"a waking end":        hypnogram[len(hypnogram)-1] == sleep.Wake && night.Awakenings == 5,
		} {
			if !ok {
				t.Errorf("seed %d lacks %s", seed, what)
			}
		}
	}
	if slices.Equal(NightHypnogram(1), NightHypnogram(2)) {
		t.Error("two seeds gave one night")
	}
}

func TestNightMarksEachChangeOfStage(t *testing.T) {
	hypnogram := NightHypnogram(7)[:60]
	var want []eeg.Marker
	for i, stage := range hypnogram {
		if i == 0 || stage != hypnogram[i-1] {
			want = append(want, eeg.Marker{Sample: int64(i * epochLen), Text: stage.String()})
		}
	}
	got := record(t, Options{Seed: 7, Night: true}, 60*sleep.EpochDuration).markers
	if len(want) < 3 || !slices.Equal(got, want) {
		t.Errorf("markers %v, want %v", got, want)
	}
}

func TestNightEndsAwakeForGood(t *testing.T) {
	m := newNightMind(1)
	for range 10 * time.Hour / tick {
		m.advance()
	}
	if name, _ := m.now(); name != "wake" {
		t.Errorf("%s after 10 hours", name)
	}
}

func recordStage(t *testing.T, stage sleep.Stage, seconds int) capture {
	t.Helper()
	g := NewGenerator(Options{Seed: 8, Night: true})
	g.mind = &nightMind{hypnogram: []sleep.Stage{stage}, stage: stage, profile: stageProfiles[stage]}
	return recordFrom(t, g, time.Duration(seconds+1)*time.Second)
}

// frontalPower is that of the forehead against the ears, in a band.
func frontalPower(c capture, low, high float64) float64 {
	channels := c.streams[eeg.EEG]
	derived := make([]float32, len(channels[0]))
	for i := range derived {
		derived[i] = (channels[1][i] + channels[2][i] - channels[0][i] - channels[3][i]) / 2
	}
	return dsp.MeanSquare(bandPass(derived, low, high))
}

func TestEachStageHasItsSigns(t *testing.T) {
	const seconds = 240
	var slow, sigma, muscle []float64
	for stage := range sleep.StageCount {
		c := recordStage(t, stage, seconds)
		slow, sigma = append(slow, frontalPower(c, 0.5, 2)), append(sigma, frontalPower(c, 12, 14))
		muscle = append(muscle, frontalPower(c, 30, 45))
		values, truth := measureEpochs(c, seconds).Values(), stageProfiles[stage]
		if pulse := values.OrNaN(catalog.HR); !(pulse > truth[beatsPerMinute]-2 && pulse < truth[beatsPerMinute]+2) {
			t.Errorf("%v: a pulse of %.1f", stage, pulse)
		}
		if still := values.OrNaN(catalog.Stillness); stage.Asleep() && !(still > 0.97) {
			t.Errorf("%v: a stillness of %.3f", stage, still)
		}
	}
	if slow[sleep.N3] < 3*slow[sleep.N2] || sigma[sleep.N2] != slices.Max(sigma) || muscle[sleep.Wake] < 5*muscle[sleep.REM] {
		t.Errorf("µV² by stage: slow %.1f, sigma %.1f, muscle %.1f", slow, sigma, muscle)
	}
}

func TestNoStageIsTakenForNoise(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates an hour")
	}
	const epochs = 30
	deriver, extractor := derive.New(eeg.Layout{Channels: eeg.MuseChannels[:], Rate: eeg.WindowRate}, eeg.NewMontage(eeg.MuseChannels[:])), features.NewExtractor()
	_, length := deriver.Shape()
	for stage := range sleep.StageCount {
		channels := recordStage(t, stage, (epochs+1)*sleep.EpochSeconds).streams[eeg.EEG]
		night := make([]*sleep.Features, epochs)
		for i := range night {
			var raw [][]float32
			for _, channel := range deriver.Channels() {
				raw = append(raw, channels[channel][i*sleep.EpochSeconds*eeg.WindowRate:][:length])
			}
			signal, _ := deriver.Derive(raw, slices.Repeat([]derive.Contact{{Good: 6, Quality: 6}}, len(raw)))
			measured, _ := extractor.Extract(signal.Samples[len(signal.Samples)-sleep.EpochSamples:])
			night[i] = &measured
		}
		if slices.Contains(lifeless.Find(night), true) {
			t.Errorf("%v is as steady as noise", stage)
		}
	}
}

func BenchmarkNight(b *testing.B) {
	for b.Loop() {
		for g := NewGenerator(Options{Night: true}); g.Elapsed() < 8*time.Hour; {
			g.Next()
		}
	}
}
