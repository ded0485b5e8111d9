package stats

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"skill/internal/sleep"
	"skill/internal/testkit"
)

// parse reads bouts such as "wake:5 n2:0.5", in minutes.
func parse(t *testing.T, bouts string) (hypnogram []sleep.Stage) {
	t.Helper()
	for bout := range strings.FieldsSeq(bouts) {
		name, number, _ := strings.Cut(bout, ":")
		length, err := strconv.ParseFloat(number, 64)
		testkit.Check(t, err)
		stage := sleep.Unscored
		for stage.String() != name {
			stage++
		}
		hypnogram = append(hypnogram, slices.Repeat([]sleep.Stage{stage}, int(length*epochsPerMinute))...)
	}
	return hypnogram
}

// numbers gives what is present in a night, but for its cycles, by paths such as "Stages.2.Minutes".
func numbers(night Night) map[string]float64 {
	found := map[string]float64{}
	var walk func(path string, value reflect.Value)
	walk = func(path string, value reflect.Value) {
		switch value = reflect.Indirect(value); value.Kind() {
		case reflect.Struct:
			for i := range value.NumField() {
				walk(path+"."+value.Type().Field(i).Name, value.Field(i))
			}
		case reflect.Array:
			for i := range value.Len() {
				walk(fmt.Sprint(path, ".", i), value.Index(i))
			}
		case reflect.Int, reflect.Float64:
			found[path[1:]] = math.Round(value.Convert(reflect.TypeFor[float64]()).Float()*1e4) / 1e4
		}
	}
	walk("", reflect.ValueOf(night))
	return found
}

func TestAgreesWithYASA(t *testing.T) {
	data, err := os.ReadFile(testkit.RepoPath("testdata", "reference", "sleep_stats.json"))
	testkit.Check(t, err)
	var cases []struct {
		Hypnogram []sleep.Stage
		YASA      map[string]float64
	}
	testkit.Check(t, json.Unmarshal(data, &cases))
	if len(cases) == 0 {
		t.Fatal("no reference values")
	}
	for i, c := range cases {
		got := numbers(Of(c.Hypnogram))
		for name, want := range c.YASA {
			if value, ok := got[name]; !ok || math.Abs(value-want) > 1e-3 {
				t.Errorf("night %d: %s is %v (present: %t), want %v", i, name, value, ok, want)
			}
		}
		if len(got) != len(c.YASA) {
			t.Errorf("night %d has values that YASA lacks: %v", i, got)
		}
	}
}

func TestUnscoredTimeIsNeitherSleepNorWake(t *testing.T) {
	got := numbers(Of(parse(t, "unscored:2 wake:3 n2:6 unscored:40 n2:6 unscored:1 wake:2 rem:10 wake:3")))
	for name, want := range map[string]float64{
		"UnscoredMinutes": 43, "TotalSleepMinutes": 22, "EfficiencyPercent": 73.3333, "WASOMinutes": 2,
		"OnsetLatencyMinutes": 5, "REMLatencyMinutes": 55, "PersistentSleepLatencyMinutes": 60, "SleepPeriodMinutes": 65,
		"Transitions": 3, "Awakenings": 1, "Stages.2.Bouts.Count": 2, "Stages.2.Bouts.LongestMinutes": 6,
	} {
		if got[name] != want {
			t.Errorf("%s is %v, want %v", name, got[name], want)
		}
	}
}

func TestNothingScoredHasNoStatistics(t *testing.T) {
	for bouts, want := range map[string]Night{"": {}, "unscored:20": {UnscoredMinutes: 20}} {
		if got := Of(parse(t, bouts)); !reflect.DeepEqual(got, want) {
			t.Errorf("%q: %+v", bouts, got)
		}
	}
}

func TestCycles(t *testing.T) {
	for name, c := range map[string]struct {
		bouts string
		want  []Cycle
	}{
		"too short a nap":             {"wake:5 n2:14.5 rem:10", nil},
		"a nap":                       {"wake:5 n1:5 n2:10 wake:5", []Cycle{{10, 40, 15, 0, false}}},
		"a brief first REM period":    {"n2:60 rem:1 wake:2 n3:20", []Cycle{{0, 122, 60, 1, true}, {126, 166, 20, 0, false}}},
		"brief later REM":             {"n2:20 rem:5 n2:20 rem:4.5 n2:20 rem:5", []Cycle{{0, 50, 20, 5, true}, {50, 149, 40, 9.5, true}}},
		"an interrupted REM period":   {"n2:20 rem:3 n2:14.5 wake:5 rem:3 n1:5", []Cycle{{0, 91, 34.5, 6, true}}},
		"REM at sleep onset":          {"n1:2 rem:8 n2:30 rem:10", []Cycle{{0, 100, 32, 18, true}}},
		"a short dropout":             {"n2:10 unscored:29.5 n2:10 rem:5", []Cycle{{0, 109, 20, 5, true}}},
		"a dropout that may hide REM": {"n2:20 unscored:30 n2:20 rem:1", []Cycle{{0, 40, 20, 0, false}, {100, 142, 20, 1, true}}},
	} {
		if got := Of(parse(t, c.bouts)).Cycles; !slices.Equal(got, c.want) {
			t.Errorf("%s: %+v, want %+v", name, got, c.want)
		}
	}
}

func randomNight(rng *rand.Rand, epochs int) (hypnogram []sleep.Stage) {
	for len(hypnogram) < epochs {
		stage := sleep.Stage(rng.IntN(int(sleep.StageCount)+1) - 1)
		hypnogram = append(hypnogram, slices.Repeat([]sleep.Stage{stage}, 1+int(15*rng.ExpFloat64()))...)
	}
	return hypnogram
}

func TestTimeAddsUpAndCyclesDoNotOverlap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		hypnogram := randomNight(rng, rng.IntN(1000))
		night := Of(hypnogram)
		if night.TotalSleepMinutes+night.Stages[sleep.Wake].Minutes+night.UnscoredMinutes != minutes(len(hypnogram)) {
			t.Fatalf("%v gives %+v", hypnogram, night)
		}
		end := 0
		for _, c := range night.Cycles {
			last := hypnogram[c.EndEpoch-1]
			if c.StartEpoch < end || !hypnogram[c.StartEpoch].Asleep() || !last.Asleep() || c.Complete && last != sleep.REM {
				t.Fatalf("%v gives %+v", hypnogram, night.Cycles)
			}
			end = c.EndEpoch
		}
	}
}

func BenchmarkNight(b *testing.B) {
	hypnogram := randomNight(rand.New(rand.NewPCG(1, 2)), 960)
	for b.Loop() {
		Of(hypnogram)
	}
}
