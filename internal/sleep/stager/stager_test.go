package stager

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"skill/internal/dsp/dsptest"
	"skill/internal/sleep"
	"skill/internal/testkit"
)

// reference is what training/stager_reference.py wrote.
type reference struct {
	ModelID     string `json:"model_id"`
	Stages      []sleep.Stage
	Confidences []float64
	Features    []*sleep.Features
}

func shipped(tb testing.TB) (model *Model, want reference) {
	model, err := Default()
	testkit.Check(tb, err)
	text, err := os.ReadFile(testkit.RepoPath("testdata", "reference", "stager.json"))
	testkit.Check(tb, err)
	testkit.Check(tb, json.Unmarshal(text, &want))
	if want.ModelID != model.ID() {
		tb.Fatalf("the reference is of model %s, not %s: run training/stager_reference.py", want.ModelID, model.ID())
	}
	return model, want
}

func (r reference) check(t *testing.T, scores []Score) {
	t.Helper()
	for i, score := range scores {
		if score.Stage != r.Stages[i] || !(math.Abs(score.Confidence-r.Confidences[i]) < 1e-4) {
			t.Fatalf("epoch %d is %+v, want %v at %v", i, score, r.Stages[i], r.Confidences[i])
		}
	}
}

func TestStagesAgreeWithTheTrainingCode(t *testing.T) {
	model, want := shipped(t)
	if len(slices.Compact(slices.Sorted(slices.Values(want.Stages)))) < 3 || slices.IndexFunc(want.Stages, sleep.Stage.Asleep) <= referenceMargin {
		t.Fatalf("the reference must have several stages, after enough waking for a second pass: %v", want.Stages)
	}
	dsptest.BothPaths(t, func(t *testing.T) { want.check(t, model.Stage(want.Features)) })
}

func TestGainChangesNothing(t *testing.T) {
	for _, power := range []float32{1e-6, 0.25, 4, 1e6} {
		model, want := shipped(t)
		for _, features := range want.Features {
			for level := range levelCount {
				features[4*level+3] *= power
			}
		}
		want.check(t, model.Stage(want.Features))
	}
}

func TestOnlyUnusableEpochsAreUnscored(t *testing.T) {
	model, want := shipped(t)
	notFinite := *want.Features[0]
	notFinite[29] = float32(math.NaN())
	random := rand.New(rand.NewPCG(1, 1))
	for _, length := range []int{0, 1, 2, 3, 20, 200} {
		for _, lostShare := range []float64{0, 0.2, 0.9, 1} {
			night, lost := slices.Clone(want.Features[:length]), make([]bool, length)
			for i := range night {
				if lost[i] = random.Float64() < lostShare; lost[i] {
					night[i] = []*sleep.Features{nil, {}, &notFinite}[random.IntN(3)]
				}
			}
			for i, score := range model.Stage(night) {
				if lost[i] != (score == Score{Stage: sleep.Unscored}) || !lost[i] && !(score.Confidence >= 0.2 && score.Confidence <= 1.0001) {
					t.Fatalf("epoch %d of %d, lost: %v, is %+v", i, length, lost[i], score)
				}
			}
		}
	}
}

func TestContextCrossesOnlyShortGaps(t *testing.T) {
	var lengths []int
	for _, run := range splitAtGaps([]measured{{position: 0}, {position: 5}, {position: 6}, {position: 12}}) {
		lengths = append(lengths, len(run))
	}
	if !slices.Equal(lengths, []int{3, 1}) {
		t.Errorf("runs of %v epochs", lengths)
	}
}

func withValue(at int, value float32) []byte {
	file := slices.Clone(shippedFile)
	binary.LittleEndian.PutUint32(file[len(magic)+4*at:], math.Float32bits(value))
	return file
}

func TestADamagedModelIsRefused(t *testing.T) {
	for phrase, file := range map[string][]byte{
		"does not begin":         []byte("PK"),
		"whole number":           shippedFile[:len(shippedFile)-4],
		"weight is damaged":      withValue(1000, float32(math.NaN())),
		"spread is not positive": withValue(2*measureCount, 0),
	} {
		_, err := Load(file)
		testkit.WantError(t, err, phrase)
	}
}

func FuzzLoad(f *testing.F) {
	_, want := shipped(f)
	f.Add(uint32(100), []byte{0, 0, 0x80, 0x42}, uint32(0))
	f.Fuzz(func(t *testing.T, at uint32, patch []byte, cut uint32) {
		file := slices.Clone(shippedFile)
		copy(file[int(at)%len(file):], patch)
		if model, err := Load(file[:len(file)-int(cut)%len(file)]); err == nil && model.Stage(want.Features[:3])[0].Stage == sleep.Unscored {
			t.Error("a model that was accepted scores nothing")
		}
	})
}
