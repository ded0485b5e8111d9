package e2e

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"skill/internal/acquire/sim"
	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/testkit"
	"skill/internal/testkit/daemonkit"
	"skill/internal/testkit/simkit"
)

// stagesOf imports a file at a time, and gives a character for each 30 s: one of ?W123R.
func (u user) stagesOf(path string, start int64) string {
	u.t.Helper()
	var marks []byte
	for _, epoch := range ask[protocol.SleepReply](u, 0, "sleep", path, "--start", start).Hypnogram {
		marks = append(marks, "?W123R"[epoch.Stage+1])
	}
	return string(marks)
}

func differing(a, b string) (share float64) {
	for i := range max(len(a), len(b)) {
		if i >= min(len(a), len(b)) || a[i] != b[i] {
			share += 1 / float64(max(len(a), len(b)))
		}
	}
	return share
}

func TestPublicWakingMuseRecordingsAreWake(t *testing.T) {
	if testing.Short() {
		t.Skip("imports hours of EEG")
	}
	t.Parallel()
	list, err := os.ReadFile(testkit.DataPath(t, "states", "recordings.csv"))
	testkit.Check(t, err)
	rows, err := csv.NewReader(bytes.NewReader(list)).ReadAll()
	testkit.Check(t, err)
	u, _ := newUser(t)
	bySet, all, files := map[string]string{}, "", 0
	for i, row := range rows[1:] {
		if seconds, _ := strconv.ParseFloat(row[3], 64); seconds >= 60 && strings.HasPrefix(row[0], "muse-") {
			marks := u.stagesOf(testkit.DataPath(t, "states", row[0]), midnight+int64(i)*3600)
			bySet[filepath.Dir(row[0])] += marks
			all, files = all+marks, files+1
		}
	}
	shares := func(marks string) (wake, unscored float64) {
		missing := strings.Count(marks, "?")
		return float64(strings.Count(marks, "W")) / float64(len(marks)-missing), float64(missing) / float64(len(marks))
	}
	for set, marks := range bySet {
		wake, unscored := shares(marks)
		t.Logf("%s: %d epochs, %.1f%% unscored, %.1f%% of the rest wake", set, len(marks), 100*unscored, 100*wake)
	}
	wake, unscored := shares(all)
	t.Logf("%d files, %d epochs, %.1f%% unscored, %.1f%% of the rest wake", files, len(all), 100*unscored, 100*wake)
	if !(wake >= 0.9 && unscored <= 0.25) {
		t.Fail()
	}
}

// withGain rewrites the physical range in an EDF's header, which scales every sample.
func withGain(t *testing.T, file []byte, gain float64) []byte {
	const countAt, fieldsBeforeRange, width = 252, 16 + 80 + 8, 8
	signals, err := strconv.Atoi(strings.TrimSpace(string(file[countAt : countAt+4])))
	testkit.Check(t, err)
	file = slices.Clone(file)
	for field := range slices.Chunk(file[countAt+4+signals*fieldsBeforeRange:][:2*signals*width], width) {
		limit, err := strconv.ParseFloat(strings.TrimSpace(string(field)), 64)
		testkit.Check(t, err)
		copy(field, fmt.Sprintf("%-8.8s", strconv.FormatFloat(limit*gain, 'f', -1, 64)))
	}
	return file
}

func TestTheGainOfAPublicNightHardlyChangesItsStages(t *testing.T) {
	if testing.Short() {
		t.Skip("imports a night three times")
	}
	t.Parallel()
	path := testkit.DataPath(t, "sleep", "ucddb-018-1.edf")
	night, err := os.ReadFile(path)
	testkit.Check(t, err)
	u, _ := newUser(t)
	want := u.stagesOf(path, midnight)
	for _, stage := range "W23" {
		if strings.Count(want, string(stage)) < 20 {
			t.Errorf("%c is all but missing from %s", stage, want)
		}
	}
	for i, gain := range []float64{0.5, 2} {
		changed := differing(want, u.stagesOf(u.file("scaled.edf", withGain(t, night, gain)), midnight+int64(1+i)*86400))
		if t.Logf("a gain of %g changes %.1f%% of %d epochs", gain, 100*changed, len(want)); changed >= 0.03 {
			t.Fail()
		}
	}
}

func TestFaultsOfANightAreUnscoredAndLeaveTheRestAlone(t *testing.T) {
	if testing.Short() {
		t.Skip("imports hours of EEG")
	}
	t.Parallel()
	const minutes, faultFrom, faultTo, perMinute = 130, 50, 90, 60 * eeg.WindowRate
	clean := simkit.EEG(sim.Options{Seed: 2, Night: true}, minutes*60)
	dir := t.TempDir()
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "preferences.json"), []byte(`{"store_raw": false}`), 0o600))
	u, start := user{t, daemonkit.Start(t, dir, nil).Home.Dir}, int64(midnight-3600)
	stage := func(spoil func(*testkit.EDF)) string {
		file := testkit.NewEDF(time.Unix(0, 0), eeg.WindowRate, eeg.MuseChannels[:], clean)
		for i := range file.Signals {
			file.Signals[i].Samples = slices.Clone(clean[i])
		}
		spoil(&file)
		start += 86400
		return u.stagesOf(u.file("night.edf", file.Bytes()), start)
	}
	want := stage(func(*testkit.EDF) {})
	if len(want) != 2*minutes || !strings.HasPrefix(want, "WWWW") || !strings.Contains(want, "2222") || !strings.Contains(want, "3333") {
		t.Fatalf("the clean night is %s", want)
	}

	noise, walked := rand.New(rand.NewPCG(1, 1)), 0.0
	during := func(sample func(int) float32) func(*testkit.EDF) {
		return func(file *testkit.EDF) {
			for _, signal := range file.Signals {
				for i := faultFrom * perMinute; i < faultTo*perMinute; i++ {
					signal.Samples[i] = sample(i)
				}
			}
		}
	}
	for name, spoil := range map[string]func(*testkit.EDF){
		"flat": during(func(int) float32 { return 0 }),
		"slipped off": during(func(i int) float32 {
			return float32(min(max(3000*math.Sin(2*math.Pi*50*float64(i)/eeg.WindowRate), -1000), 1000))
		}),
		"poor contact": during(func(int) float32 { return float32(80 * noise.NormFloat64()) }),
		"on the pillow": during(func(int) float32 {
			walked = 0.98*walked + 3*noise.NormFloat64()
			return float32(walked)
		}),
		"dropout": func(file *testkit.EDF) {
			for i, signal := range file.Signals {
				file.Signals[i].Samples = slices.Delete(signal.Samples, faultFrom*perMinute, faultTo*perMinute)
			}
			for second := range minutes * 60 {
				if second < faultFrom*60 || second >= faultTo*60 {
					file.Onsets = append(file.Onsets, float64(second))
				}
			}
		},
	} {
		got := stage(spoil)
		fault := strings.Repeat("?", 2*(faultTo-faultFrom))
		if len(got) != len(want) || got[2*faultFrom:2*faultTo] != fault || differing(got, want[:2*faultFrom]+fault+want[2*faultTo:]) > 0.15 {
			t.Errorf("%s:\n%s, from\n%s", name, got, want)
		}
	}
	if got := stage(func(file *testkit.EDF) { clear(file.Signals[1].Samples) }); differing(got, want) > 0.15 {
		t.Errorf("a dead electrode:\n%s, from\n%s", got, want)
	}
}
