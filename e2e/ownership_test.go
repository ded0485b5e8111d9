package e2e

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"io"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/creack/pty"

	"skill/internal/acquire/sim"
	"skill/internal/cli"
	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/testkit"
	"skill/internal/testkit/daemonkit"
	"skill/internal/testkit/simkit"
)

// diary makes a file of 90 s with a person's note at 40 s.
func (u user) diary(start int64) string {
	file := testkit.NewEDF(time.Unix(start, 0), eeg.WindowRate, eeg.MuseChannels[:], simkit.EEG(sim.Options{Seed: 3}, 90))
	file.Annotations = []testkit.EDFAnnotation{{Onset: 40, Text: "felt dizzy again"}}
	return u.file("diary.edf", file.Bytes())
}

// answers is what the archive says about the time around midnight.
func (u user) answers() string {
	all := u.run(0, "sessions", "--json").out + u.run(0, "label", "list").out
	for _, command := range [][]any{{"search", "--json"}, {"sleep", "--json"}, {"export"}, {"export", "--format", "edf"}} {
		all += u.run(0, append(command, "--start", midnight-30, "--end", midnight+60)...).out
	}
	return all
}

// holds reports whether any file of the data folder has those bytes.
func (u user) holds(trace []byte) (found bool) {
	testkit.Check(u.t, filepath.WalkDir(u.home, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && !strings.HasSuffix(path, "-shm") {
			content, _ := os.ReadFile(path) // a locked one holds nothing
			found = found || bytes.Contains(content, trace)
		}
		return err
	}))
	return found
}

func (u user) epochCount() int { return ask[protocol.Status](u, 0, "status").Embeddings.Total }

func TestDeletingAnImportLeavesNoTrace(t *testing.T) {
	u, d := newUser(t)
	diary := u.diary(midnight - 30)
	u.run(0, "import", diary, u.simulated(sim.Focused, 2, midnight+3600))
	u.run(0, "search")
	d.Stop() // which saves the index
	index, err := os.ReadFile(filepath.Join(u.home, "hnsw_index.bin"))
	key := binary.LittleEndian.AppendUint64(nil, (midnight+5)*1000)
	if err != nil || !bytes.Contains(index, key) || !u.holds([]byte("felt dizzy")) {
		t.Fatalf("the traces were never there (%v)", err)
	}
	d = daemonkit.Start(t, u.home, nil)

	u.run(2, "delete")
	u.run(2, "delete", "--start", midnight, "--yes")
	u.run(2, "delete", "--start", 0, "--end", "now", "--import", "diary.edf", "--yes")
	u.run(4, "delete", "--start", 0, "--end", 1000, "--yes")
	testkit.WantText(t, u.run(1, "delete", "--import", "other.edf", "--yes").err, "skill imports")
	testkit.WantText(t, u.run(2, "delete", "--import", diary).err, "18 epochs", "1 label", "--yes")
	testkit.WantText(t, u.run(0, "delete", "--import", diary, "--dry-run", "--yes").out, "Would delete", "23040 raw samples", "backups")
	testkit.WantText(t, u.run(2, "raw", `{"command":"delete","import":"diary.edf"}`).out, "confirm")
	u.run(2, "raw", `{"command":"delete","start_utc":0,"confirm":true}`)
	if u.epochCount() != 24 {
		t.Fatal("something was deleted without confirmation")
	}

	u.run(0, "delete", "--import", ask[protocol.ImportsReply](u, 0, "imports").Imports[1].ID, "--yes")
	if found := ask[protocol.SearchReply](u, 0, "search").Result.Analysis.TotalNeighbors; found != 0 || u.epochCount() != 6 {
		t.Errorf("search finds %d deleted epochs", found)
	}
	u.run(0, "check")
	for range 2 {
		if u.holds(key) || u.holds([]byte("felt dizzy")) || u.holds([]byte("diary.edf")) {
			t.Error("the folder has a trace")
		}
		d.Stop()
	}
	daemonkit.Start(t, u.home, nil)
	testkit.WantText(t, u.run(0, "import", diary).out, "Imported diary.edf", "18 epochs")
}

func TestAPartlyDeletedImportCanBeMadeWhole(t *testing.T) {
	u, _ := newUser(t)
	diary := u.diary(midnight - 30)
	u.run(0, "import", diary, u.simulated(sim.Focused, 2, midnight+3600))
	whole := u.answers()
	for _, span := range [][2]int64{{midnight + 7, midnight + 12}, {0, midnight + 20}, {midnight - 3, midnight + 100}} {
		u.run(0, "delete", "--start", span[0], "--end", span[1], "--keep-labels", "--yes")
		for _, row := range ask[protocol.SleepReply](u, 0, "sleep", "--start", midnight-30, "--end", midnight+3700).Hypnogram {
			if row.UTC == midnight && row.Stage >= 0 {
				t.Errorf("a deleted time has a stage: %+v", row)
			}
		}
		testkit.WantText(t, u.run(0, "imports").out, "diary.edf (partly deleted)")
		left := u.epochCount()
		if u.run(0, "import", diary, "--dry-run"); u.epochCount() != left {
			t.Error("a dry run stored epochs")
		}
		testkit.WantText(t, u.run(0, "import", diary).out, "Imported")
		if u.answers() != whole {
			t.Errorf("after deleting %v and importing again, the answers differ", span)
		}
	}
	u.run(0, "check")
}

func TestNoCacheRemembersWhatWasDeleted(t *testing.T) {
	u, d := newUser(t)
	today := time.Now().Truncate(24 * time.Hour).Unix()
	answers := func() string {
		averages, _ := json.Marshal(ask[protocol.Status](u, 0, "status").History)
		return string(averages) + u.run(0, "sleep", "--json", "--start", today, "--end", today+30).out
	}
	u.run(0, "import", u.diary(today-3600), u.simulated(sim.Relaxed, 1, today))
	before := answers()
	u.run(0, "delete", "--import", "relaxed.edf", "--yes")
	u.run(0, "import", u.simulated(sim.Focused, 2, today)) // as many epochs, at the same times
	after := answers()
	d.Stop()
	daemonkit.Start(t, u.home, nil)
	if (after == before || after != answers()) && time.Now().Unix() < today+86400 {
		t.Errorf("before a restart: %s\nafter it: %s", after, answers())
	}
}

func TestDeleteAsksOnATerminal(t *testing.T) {
	u, _ := newUser(t)
	u.run(0, "import", u.diary(midnight))
	keyboard, terminal, err := pty.Open()
	if err != nil {
		t.Skip("no pseudo-terminal:", err)
	}
	defer keyboard.Close()
	defer terminal.Close()
	for _, step := range []struct {
		typed        string
		code, epochs int
	}{{"\n", 1, 18}, {"no\n", 1, 18}, {"keep labels\n", 0, 0}} {
		_, err := keyboard.WriteString(step.typed)
		testkit.Check(t, err)
		var shown bytes.Buffer
		code := cli.Main(t.Context(), cli.Process{Args: []string{"--home", u.home, "delete", "--import", "diary.edf"}, In: terminal, Out: io.Discard, Err: &shown})
		if testkit.WantText(t, shown.String(), "18 epochs", "for good?"); code != step.code || u.epochCount() != step.epochs {
			t.Errorf("after %q: exit code %d, %d epochs", step.typed, code, u.epochCount())
		}
	}
	testkit.WantText(t, u.run(0, "label", "list").out, "felt dizzy")
}

func TestARestoredArchiveAnswersTheSame(t *testing.T) {
	u, d := newUser(t)
	u.run(0, "import", u.diary(midnight-30), u.simulated(sim.Focused, 2, midnight+3600))
	u.run(0, "label", "mine", "--start", midnight+3600, "--end", midnight+3610)
	u.run(0, "sleep-schedule", "set", "--preset", "night_owl")
	u.run(0, "config", "set", "mains_hz", 50)
	path := filepath.Join(t.TempDir(), "eeg.tar")
	testkit.WantText(t, u.run(0, "backup", path).out, "2 days")
	backup, _ := os.ReadFile(path)
	token, _ := d.Home.Token()
	if info, _ := os.Stat(path); bytes.Contains(backup, []byte(token)) || runtime.GOOS != "windows" && info.Mode() != 0o600 {
		t.Errorf("the backup has the token, or mode %v", info.Mode())
	}
	if runtime.GOOS == "linux" {
		verify := exec.Command("sh", "-c", `tar -xf "$0" && sha256sum -c SHA256SUMS`, path)
		verify.Dir = t.TempDir()
		output, err := verify.CombinedOutput()
		testkit.Check(t, err)
		testkit.WantText(t, string(output), "embeddings/20260301.sqlite: OK", "preferences.json: OK")
	}

	fresh, _ := newUser(t)
	testkit.WantText(t, fresh.run(1, "restore", u.file("cut.tar", backup[:len(backup)-3000])).err, "cut short")
	testkit.WantText(t, fresh.run(1, "restore", u.diary(0)).err, "not a backup")
	if fresh.epochCount() != 0 {
		t.Error("a refused backup left epochs")
	}
	testkit.WantText(t, fresh.run(0, "restore", path).out, "24 epochs", "2 labels", "sleep schedule", "preferences are not applied")
	testkit.WantText(t, fresh.run(0, "restore", u.file("piped", []byte(u.run(0, "backup", "-").out))).out, "Nothing to add")
	if fresh.answers() != u.answers() {
		t.Error("the answers differ")
	}
	testkit.WantText(t, fresh.run(0, "sleep-schedule").out, "01:00")
	testkit.WantText(t, fresh.run(0, "check").out, "24 epochs", "No faults")

	testkit.Check(t, os.WriteFile(filepath.Join(fresh.home, "hnsw_index.bin"), []byte("rubbish"), 0o600))
	testkit.WantText(t, fresh.run(1, "check").out, "hnsw_index.bin", "Fix: restart skilld")
	testkit.Check(t, os.Remove(filepath.Join(fresh.home, "embeddings", "20260301.sqlite")))
	if reply := ask[protocol.CheckReply](fresh, 1, "check"); reply.Healthy || reply.IndexChecked || reply.Faults[0].Problem != "it is missing" {
		t.Errorf("%+v", reply)
	}
}

func TestOwningDataWhileRecordingAndAsking(t *testing.T) {
	start := time.Now().Unix() - 600
	source := daemonkit.NewSteppedSource(sim.Options{Seed: 1}, start)
	d := daemonkit.Start(t, t.TempDir(), source)
	u, diary := user{t, d.Home.Dir}, user{t: t}.diary(midnight-30)
	record := func(seconds time.Duration, wantEpochs int) {
		source.Advance(seconds * time.Second)
		for deadline := time.Now().Add(time.Minute); u.epochCount() != wantEpochs; time.Sleep(10 * time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatalf("%d epochs, want %d", u.epochCount(), wantEpochs)
			}
		}
	}
	record(33, 6)

	var askers sync.WaitGroup
	stop := make(chan struct{})
	defer askers.Wait()
	defer close(stop)
	askers.Go(func() {
		for {
			select {
			case <-stop:
				return
			case <-time.After(5 * time.Millisecond):
			}
			_, err := d.Client.Search(t.Context(), protocol.SearchParams{Range: protocol.Range{End: midnight + 10}})
			if err != nil && protocol.CodeOf(err) != protocol.NoData {
				t.Error(err)
			}
		}
	})
	path := filepath.Join(t.TempDir(), "eeg.tgz")
	u.run(0, "import", diary)
	u.run(0, "backup", path)
	u.run(0, "delete", "--start", 0, "--end", math.MaxInt32*4, "--yes")
	record(20, 3) // the epoch that was under way held deleted signal
	if first := ask[protocol.SessionsReply](u, 0, "sessions").Sessions[0].Start; int64(first) != start+35 {
		t.Errorf("the session starts %d s into the recording", int64(first)-start)
	}
	u.run(0, "restore", path)
	record(10, 18+6+5)
	u.run(0, "check")
	if warnings := ask[protocol.Status](u, 0, "status").Daemon.Warnings; len(warnings) > 0 {
		t.Error(warnings)
	}
}

func TestRawSamplesExpireAndEpochsStay(t *testing.T) {
	u, d := newUser(t)
	u.run(2, "config", "set", "raw_retention_days", "--", -1)
	set := u.run(0, "config", "set", "raw_retention_days", 30)
	testkit.WantText(t, set.out+set.err, "will be deleted")
	old := time.Now().AddDate(0, 0, -40).Unix()
	testkit.WantText(t, u.run(0, "import", u.diary(old)).err, "raw_retention_days is 30")
	if warned := u.run(0, "import", u.simulated(sim.Focused, 2, time.Now().Unix()-3600)).err; warned != "" {
		t.Error(warned)
	}
	answers := func() string {
		return u.run(0, "export", "--start", 0).out + u.run(0, "sleep", "--json", "--start", old, "--end", old+90).out
	}
	before := answers()
	d.Stop()
	daemonkit.Start(t, u.home, nil)
	for deadline := time.Now().Add(time.Minute); ask[protocol.CheckReply](u, 0, "check").RawChunks != 3; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the old raw samples stay")
		}
	}
	if answers() != before {
		t.Error("the answers changed")
	}
	testkit.WantText(t, u.run(0, "import", u.diary(old)).err, "nothing changed")
	u.run(4, "export", "--format", "edf", "--start", old, "--end", old+90)
	u.run(0, "config", "set", "raw_retention_days", 0)
	testkit.WantText(t, u.run(0, "import", u.diary(old)).err, "only the rest is added")
	u.run(0, "export", "--format", "edf", "--start", old, "--end", old+90)
	if answers() != before {
		t.Error("the answers changed with the raw samples' return")
	}
}
