package e2e

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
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

// streamFiles writes 30 s as muselsl's recorders do, which start one by one: the EEG's at `start`, the others around it.
func streamFiles(u user, start float64) (folder string, paths [eeg.StreamCount]string) {
	const early = 3
	described, signal := simkit.Generate(sim.Options{Seed: 1}, time.Time{}, 30+early)
	signal[eeg.EEG], folder = simkit.EEG(sim.Options{Seed: 1}, 30+early), u.t.TempDir()
	headers := [...]string{"TP9,AF7,AF8,TP10", "PPG1,PPG2,PPG3", "X,Y,Z", "X,Y,Z"}
	for stream, skipped := range [...]float64{early, 0, 1, 4} {
		layout, text := described.Streams[stream], []byte("timestamps,"+headers[stream])
		for i := layout.SampleAt(skipped); i < int64(len(signal[stream][0])); i++ {
			text = fmt.Appendf(text, "\n%.4f", start-early+layout.Offset(i).Seconds())
			for _, samples := range signal[stream] {
				text = fmt.Appendf(text, ",%.3f", samples[i])
			}
		}
		paths[stream] = filepath.Join(folder, eeg.Stream(stream).String()+".csv")
		testkit.Check(u.t, os.WriteFile(paths[stream], append(text, '\n'), 0o600))
	}
	return folder, paths
}

// measured gives every epoch's metrics and embedding.
func (u user) measured() (rows []string) {
	lines := strings.Split(strings.TrimSpace(u.run(0, "export", "--start", 0, "--end", protocol.MaxSeconds.Time().Unix()).out), "\n")
	last := slices.Index(strings.Split(lines[0], ","), "embedding_31")
	for _, line := range lines[1:] {
		rows = append(rows, strings.Join(strings.Split(line, ",")[1:last+1], ","))
	}
	return rows
}

func (u user) lastEpoch() map[string]any {
	rows := ask[struct{ Data []map[string]any }](u, 0, "export", "--start", 0, "--format", "json").Data
	return rows[len(rows)-1]
}

func TestTheStreamsOfARecordingMergeHoweverTheyCome(t *testing.T) {
	u, _ := newUser(t)
	folder, paths := streamFiles(u, midnight-10)
	brain, ppg, accel, gyro := paths[eeg.EEG], paths[eeg.PPG], paths[eeg.Accel], paths[eeg.Gyro]
	reply := ask[protocol.ImportReply](u, 0, "import", gyro, ppg, brain, accel)
	if reply.Name != "eeg.csv" || len(reply.Streams) != 4 || len(reply.MergedFiles) != 3 || reply.Samples != 30*256 || reply.Epochs != 6 {
		t.Errorf("together: %+v", reply)
	}
	if last := u.lastEpoch(); last["hr"] == nil || last["stillness"] == nil {
		t.Errorf("no heart or motion in %v", last)
	}
	want := u.measured()
	if again := ask[protocol.ImportReply](u, 0, "import", ppg); !again.AlreadyImported || again.RecordingID != reply.RecordingID {
		t.Errorf("the PPG again: %+v", again)
	}
	u.run(0, "delete", "--start", midnight+15, "--end", midnight+60, "--yes")
	testkit.WantText(t, u.run(0, "import", brain).err, "nothing changed", "together")
	if u.run(0, "import", folder); !slices.Equal(u.measured(), want) {
		t.Error("the deleted epochs came back without their other streams")
	}

	backup := filepath.Join(t.TempDir(), "eeg.tar")
	u.run(0, "backup", backup)
	t.Run("restored beside its EEG", func(t *testing.T) {
		u, _ := newUser(t)
		u.run(0, "import", brain)
		testkit.WantText(t, strings.Join(ask[protocol.RestoreReply](u, 0, "restore", backup).Notes, "\n"), "streams that the one here lacks")
	})

	var members []testkit.Member
	for _, path := range paths {
		content, _ := os.ReadFile(path)
		members = append(members, testkit.Member{Name: filepath.Base(path), Content: content})
	}
	onLSLClock, _ := streamFiles(u, 5000)
	for name, commands := range map[string][][]any{
		"a zip":             {{u.file("all.zip", testkit.Zip(members...))}},
		"on the LSL clock":  {{onLSLClock}},
		"one by one":        {{brain}, {gyro, "--dry-run"}, {gyro}, {ppg, accel}},
		"moved, then again": {{brain, "--start", 1_000_000_000}, {folder}},
	} {
		t.Run(name, func(t *testing.T) {
			u, d := newUser(t)
			for _, args := range commands {
				u.run(0, append([]any{"import"}, args...)...)
			}
			d.Stop()
			daemonkit.Start(t, u.home, nil)
			if got := u.measured(); !slices.Equal(got, want) {
				t.Errorf("the epochs differ from those of the files together:\n%s\n%s", got[len(got)-1], want[len(want)-1])
			}
			u.run(0, "check")
			if again := ask[protocol.ImportReply](u, 0, "import", commands[len(commands)-1][0]); !again.AlreadyImported {
				t.Errorf("again: %+v", again)
			}
		})
	}
}

func TestAStreamThatCannotBeMergedSaysWhatToDo(t *testing.T) {
	u := user{t, t.TempDir()}
	testkit.Check(t, os.WriteFile(filepath.Join(u.home, "preferences.json"), []byte(`{"store_raw":false}`), 0o600))
	daemonkit.Start(t, u.home, nil)
	_, paths := streamFiles(u, midnight)
	_, earlier := streamFiles(u, midnight-100)
	testkit.WantText(t, u.run(1, "import", paths[eeg.PPG]).err, "no EEG, only PPG", "together")
	testkit.WantText(t, u.run(1, "import", earlier[eeg.PPG], paths[eeg.EEG]).err, "cannot import ppg.csv", "together")
	testkit.WantText(t, u.run(1, "import", paths[eeg.PPG]).err, "were not kept", "together")
	if u.lastEpoch()["hr"] != nil {
		t.Error("a refused PPG gave a heart rate")
	}
	testkit.WantText(t, u.run(0, "import", paths[eeg.PPG], paths[eeg.EEG]).out, "Merged ppg.csv into eeg.csv")
	if hr, _ := u.lastEpoch()["hr"].(float64); math.Abs(hr-70) > 20 {
		t.Errorf("the heart rate is %v", hr)
	}
	testkit.WantText(t, u.run(1, "import", paths[eeg.Gyro], paths[eeg.EEG]).err, "all of the files together")
}
