package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"skill/internal/acquire/replay"
	"skill/internal/acquire/sim"
	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/testkit"
	"skill/internal/testkit/daemonkit"
	"skill/internal/testkit/simkit"
)

// stored gives the bytes of every day file and staging file.
func (u user) stored() map[string]string {
	files := map[string]string{}
	for _, folder := range []string{"embeddings", "staging"} {
		names, _ := fs.Glob(os.DirFS(u.home), folder+"/*.sqlite")
		for _, name := range names {
			content, _ := os.ReadFile(filepath.Join(u.home, name))
			files[name] = string(content)
		}
	}
	return files
}

func TestRefusedAndRepeatedImportsChangeNothing(t *testing.T) {
	u, d := newUser(t)
	first := u.simulated(sim.Relaxed, 1, midnight)
	u.run(0, "import", first)
	before := u.stored()

	for _, args := range [][]any{{"import", first}, {"import", first, "--start", midnight + 2}} {
		if again := ask[protocol.ImportReply](u, 0, args...); !again.AlreadyImported || again.Start != midnight || again.Epochs != 6 {
			t.Errorf("%v: %+v", args, again)
		}
	}
	other := simkit.EDF(sim.Options{Seed: 2}, midnight+29, 30)
	if dry := ask[protocol.ImportReply](u, 0, "import", u.file("dry.edf", other), "--dry-run", "--start", 1_000_000); dry.Epochs != 6 || dry.Samples != 7680 || dry.End != 1_000_030 {
		t.Errorf("a dry run: %+v", dry)
	}
	testkit.WantText(t, u.run(0, "import", "--dry-run", u.simulated(sim.Drowsy, 4, 1e9), u.simulated(sim.Neutral, 5, 1e9)).err, "drowsy.edf overlaps neutral.edf")
	museCSV := testkit.MuseCSV(time.Unix(midnight+86400, 0), simkit.EEG(sim.Options{Seed: 3}, 30), nil, nil)
	for phrase, content := range map[string][]byte{
		"--start": other,
		"header":  other[:300],
		"empty":   nil,
		"EDF":     bytes.Repeat([]byte("Dear diary, "), 1<<20),
		"oops":    slices.Concat(museCSV[:bytes.LastIndexByte(museCSV[:len(museCSV)-500], '\n')], []byte("\noops,1,2,3,4,5,6\n"), museCSV[len(museCSV)-200:]),
	} {
		testkit.WantText(t, u.run(1, "import", u.file("bad", content)).err, "cannot import", phrase)
	}
	broken := io.MultiReader(bytes.NewReader(museCSV[:len(museCSV)/2]), iotest.ErrReader(errors.New("the disk failed")))
	_, err := d.Client.Import(t.Context(), protocol.ImportParams{}, broken)
	testkit.WantError(t, err, "the disk failed")

	d.Stop()
	if after := u.stored(); !maps.Equal(before, after) {
		t.Errorf("the archive changed: it has %v", slices.Collect(maps.Keys(after)))
	}
}

func TestDamagedSignalImportsWithAWarning(t *testing.T) {
	u, _ := newUser(t)
	edf := simkit.EDF(sim.Options{Seed: 1}, midnight, 30)
	cut := ask[protocol.ImportReply](u, 0, "import", u.file("cut.edf", edf[:len(edf)*6/10]))
	if testkit.WantText(t, strings.Join(cut.Warnings, "\n"), "truncated"); cut.Epochs != 3 {
		t.Errorf("a truncated file gave %d epochs", cut.Epochs)
	}

	samples := simkit.EEG(sim.Options{Seed: 2}, 20)
	for i := range 500 {
		samples[0][1300+i] = eeg.Lost
	}
	dropout := func(sample int) bool { return sample >= 2600 && sample < 2900 }
	path := u.file("nan.csv", testkit.MuseCSV(time.Unix(midnight+3600, 0), samples, map[int]int{100: 7}, dropout))
	testkit.WantText(t, u.run(0, "import", path).err, "NaN", "1.2 s of EEG are missing")
	rows := ask[struct{ Data []map[string]any }](u, 0, "export", "--format", "json").Data
	if len(rows) != 3 || rows[1]["good_channels"] != 3.0 || rows[1]["coherence"] != nil || len(rows[0]["markers"].([]any)) != 1 {
		t.Errorf("exported %v", rows)
	}
}

func TestStartLaysFilesOutAsSeparateSessions(t *testing.T) {
	u, _ := newUser(t)
	args := []any{"import", "--start", midnight, u.simulated(sim.Relaxed, 1, 1e9), u.file("bad", []byte("x")), u.simulated(sim.Focused, 2, 1e9)}
	for range 2 {
		if lines := strings.Count(u.run(1, append(args, "--json")...).out, "\n"); lines != 3 {
			t.Errorf("%d lines for three files", lines)
		}
		sessions := ask[protocol.SessionsReply](u, 0, "sessions").Sessions
		if len(sessions) != 2 || sessions[1].Start != midnight || sessions[0].DeviceName != "focused.edf" {
			t.Errorf("sessions %+v", sessions)
		}
	}
}

func TestAFileWithoutAStartSaysWhatWasAssumed(t *testing.T) {
	u, _ := newUser(t)
	path := u.file("lsl.csv", testkit.MuseCSV(time.Unix(2000, 0), simkit.EEG(sim.Options{Seed: 1}, 6), nil, nil))
	testkit.Check(t, os.Chtimes(path, time.Time{}, time.Unix(midnight, 0)))
	reply := ask[protocol.ImportReply](u, 0, "import", path)
	if testkit.WantText(t, strings.Join(reply.Warnings, "\n"), "modification time", "--start"); reply.Start != midnight-6 || !reply.StartAssumed {
		t.Errorf("it starts at %s", reply.Start)
	}
}

func TestFilesWithoutAStartThatWereCopiedTogetherAllFindRoom(t *testing.T) {
	u, _ := newUser(t)
	args := []any{"import"}
	for seed := range 3 {
		file := testkit.MuseCSV(time.Unix(2000, 0), simkit.EEG(sim.Options{Seed: uint64(seed)}, 6), map[int]int{0: 7}, nil)
		args = append(args, u.file(fmt.Sprint(seed, ".csv"), file))
	}
	if remarks := u.run(0, append(args, "--dry-run")...).err; strings.Contains(remarks, "overlaps") || strings.Contains(remarks, "future") {
		t.Errorf("a dry run says %s", remarks)
	}
	for _, want := range []string{"moved back", "already imported"} {
		testkit.WantText(t, u.run(0, args...).err, want)
		if sessions := ask[protocol.SessionsReply](u, 0, "sessions").Sessions; len(sessions) != 3 || sessions[0].End.Time().After(time.Now()) {
			t.Errorf("sessions %+v", sessions)
		}
	}
}

func TestAReplayGivesTheEpochsOfAnImport(t *testing.T) {
	if testing.Short() {
		t.Skip("plays in real time")
	}
	t.Parallel()
	dir := t.TempDir()
	u := user{t, dir}
	path := u.file("short.edf", simkit.EDF(sim.Options{Seed: 1}, midnight, 6))
	daemonkit.Start(t, dir, replay.New(path))
	for len(ask[protocol.SessionsReply](u, 0, "sessions").Sessions) == 0 || ask[protocol.Status](u, 0, "status").Device.Connected {
		time.Sleep(100 * time.Millisecond)
	}
	u.run(0, "import", path)
	if rows := u.measured(); len(rows) != 2 || rows[0] != rows[1] {
		t.Errorf("exported %q", rows)
	}
	if best := ask[protocol.SearchReply](u, 0, "search").Result.Results[0].Neighbors[0]; math.Abs(best.Distance) > 1e-5 || best.Unix != midnight {
		t.Errorf("the replay's neighbour is %+v", best)
	}
}

func TestImportingAgainBringsALostDayBack(t *testing.T) {
	u, d := newUser(t)
	path := u.simulated(sim.Relaxed, 1, midnight-10)
	u.run(0, "import", path)
	d.Stop()
	testkit.Check(t, os.Remove(filepath.Join(u.home, "embeddings", "20260302.sqlite")))
	daemonkit.Start(t, u.home, nil)
	if testkit.WantText(t, u.run(0, "import", path).err, "only the rest is added"); len(u.measured()) != 6 {
		t.Errorf("%d epochs", len(u.measured()))
	}
}

func TestAPulseInAnEDFIsMeasuredOrItsAbsenceIsWarnedOf(t *testing.T) {
	u, _ := newUser(t)
	_, signal := simkit.Generate(sim.Options{Seed: 1}, time.Time{}, 10)
	for start, lights := range map[int64][]int{midnight: {0, 1, 2}, midnight + 3600: {0}} {
		file := testkit.NewEDF(time.Unix(start, 0), 256, eeg.MuseChannels[:], simkit.EEG(sim.Options{Seed: 1}, 10))
		for _, light := range lights {
			file.Signals = append(file.Signals, testkit.EDFSignal{Label: fmt.Sprint("PPG", light+1), Rate: 64, Samples: signal[eeg.PPG][light]})
		}
		warned := strings.Contains(u.run(0, "import", u.file("pulse.edf", file.Bytes())).err, "no clean pulse")
		_, measured := ask[protocol.SessionMetricsReply](u, 0, "session", "--start", start, "--end", start+9).Second["hr"]
		if measured == warned || measured != (len(lights) == 3) {
			t.Errorf("lights %v: measured %v, warned %v", lights, measured, warned)
		}
	}
}

func TestACleanFileHasAnEmptyListOfWarnings(t *testing.T) {
	u, _ := newUser(t)
	path := u.file("clean.csv", testkit.MuseCSV(time.Unix(midnight, 0), simkit.EEG(sim.Options{Seed: 1}, 6), nil, nil))
	testkit.WantText(t, u.run(0, "import", path, "--json").out, `"warnings":[]`)
}
