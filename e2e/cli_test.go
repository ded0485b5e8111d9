package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"skill/internal/acquire/sim"
	"skill/internal/cli"
	"skill/internal/daemon"
	"skill/internal/protocol"
	"skill/internal/testkit"
	"skill/internal/testkit/daemonkit"
	"skill/internal/testkit/simkit"
)

// midnight is 2026-03-02 00:00 UTC.
const midnight = 1772409600

// user runs the CLI on a data folder.
type user struct {
	t    *testing.T
	home string
}

func newUser(t *testing.T) (user, *daemonkit.Daemon) {
	d := daemonkit.Start(t, t.TempDir(), nil)
	return user{t, d.Home.Dir}, d
}

type output struct{ out, err string }

// run fails the test unless the command exits with that code.
func (u user) run(wantCode int, args ...any) output {
	u.t.Helper()
	words := []string{"--home", u.home}
	for _, arg := range args {
		words = append(words, fmt.Sprint(arg))
	}
	var out, errOut bytes.Buffer
	if code := cli.Main(u.t.Context(), cli.Process{Program: "bin/skill", Args: words, Out: &out, Err: &errOut}); code != wantCode {
		u.t.Fatalf("%.200q exited with %d, want %d\n%.1000s%s", words, code, wantCode, &out, &errOut)
	}
	return output{out.String(), errOut.String()}
}

// ask runs a command with --json, whose output must be one JSON value and nothing else.
func ask[T any](u user, wantCode int, args ...any) (reply T) {
	u.t.Helper()
	testkit.Check(u.t, json.Unmarshal([]byte(u.run(wantCode, append(args, "--json")...).out), &reply))
	return reply
}

func (u user) file(name string, content []byte) string {
	path := filepath.Join(u.t.TempDir(), name)
	testkit.Check(u.t, os.WriteFile(path, content, 0o600))
	return path
}

func (u user) simulated(state sim.State, seed uint64, start int64) string {
	return u.file(state.String()+".edf", simkit.EDF(sim.Options{Seed: seed, State: state}, start, 30))
}

func TestANewcomersFirstHour(t *testing.T) {
	u, d := newUser(t)
	testkit.WantText(t, u.run(0, "status").out, "disconnected", "empty")
	testkit.WantText(t, u.run(0, "sessions").out, "No sessions")
	testkit.WantText(t, u.run(4, "search").err, "nothing is recorded yet")

	testkit.WantText(t, u.run(0, "import", u.simulated(sim.Relaxed, 1, midnight-15)).out, "Imported relaxed.edf", "6 epochs", "TP9, AF7")
	testkit.WantText(t, u.run(0, "search").out, "leaves out its own range")
	if halves := ask[protocol.CompareReply](u, 0, "compare").Insights; halves.EpochsA != 3 || halves.EpochsB != 3 {
		t.Errorf("a lone session splits into %d and %d epochs", halves.EpochsA, halves.EpochsB)
	}
	u.run(0, "import", u.simulated(sim.Focused, 2, midnight+3600))
	u.run(0, "label", "on", "the\x1b[2J sofa", "--start", midnight-15, "--end", midnight+15)

	compared := u.run(0, "compare")
	testkit.WantText(t, compared.out, "up, improved", "rel_alpha")
	testkit.WantText(t, compared.err, fmt.Sprintf("rerun: bin/skill compare --a-start %d --a-end %d --b-start %d", midnight-15, midnight+15, midnight+3600))
	if alpha := ask[protocol.CompareReply](u, 0, "compare").Insights.Deltas["rel_alpha"]; alpha.Direction != protocol.Down {
		t.Errorf("alpha from relaxed to focused: %+v", alpha)
	}
	testkit.WantText(t, u.run(0, "search").out, "relaxed.edf", `on the\x1b[2J sofa`)
	testkit.WantText(t, u.run(0, "session", 1, "--all").out, "6 epochs", "sample_entropy")
	testkit.WantText(t, u.run(0, "sessions", "--port", d.Port).out, "focused.edf", "30s")

	path := filepath.Join(t.TempDir(), "out.json")
	exported := ask[protocol.ExportReply](u, 0, "export", "--start", 0, "-o", path)
	var rows []map[string]any
	if text, _ := os.ReadFile(path); json.Unmarshal(text, &rows) != nil || len(rows) != 12 || exported.Epochs != 12 || exported.Path != path {
		t.Errorf("exported %+v, %d rows", exported, len(rows))
	}
	if piped := u.run(0, "export"); strings.Count(piped.out, "\n") != 7 || !strings.HasPrefix(piped.out, "timestamp,focus,") {
		t.Errorf("exported %.100s", piped.out)
	}
	if inline := ask[protocol.ExportReply](u, 0, "export"); !strings.HasPrefix(inline.Data.(string), "timestamp,") {
		t.Errorf("exported %.100v", inline)
	}

	u.run(0, "label", "edit", 1, "nap", "--context", "short")
	testkit.WantText(t, u.run(0, "label", "list").out, "nap  [short]")
	u.run(0, "label", "delete", 1)
	testkit.WantText(t, u.run(1, "label", "delete", 1).err, "no label 1")
	testkit.WantText(t, u.run(0, "raw", `{"command":"list_labels"}`).out, `"total": 0`)
	testkit.WantText(t, u.run(0, "listen", "--count", 1).out, "muse-status", "disconnected")
}

func TestFailuresHaveTheirExitCodeAndCause(t *testing.T) {
	u, d := newUser(t)
	kept := u.file("kept.csv", []byte("precious"))
	for _, c := range []struct {
		code   int
		phrase string
		args   []any
	}{
		{2, "unknown command", []any{"fly"}},
		{2, "unknown flag", []any{"status", "--fast"}},
		{2, "not a time", []any{"search", "--start", "soon"}},
		{2, "reversed", []any{"search", "--start", 9, "--end", 5}},
		{2, "--end needs --start", []any{"export", "--end", 5}},
		{2, "both ranges", []any{"compare", "--a-start", 5}},
		{2, "k must be 1-100", []any{"search", "--start", 5, "-k", 500}},
		{2, "malformed JSON", []any{"raw", "{"}},
		{2, "needs its text", []any{"label"}},
		{2, "unknown metric", []any{"metrics", "luck"}},
		{2, "unknown event", []any{"listen", "--event", "dreams"}},
		{2, `unknown format "xlsx"`, []any{"export", "--start", 5, "-o", filepath.Join(t.TempDir(), "out.xlsx")}},
		{1, "unknown command", []any{"raw", `{"command":"fly"}`}},
		{1, "no such file", []any{"import", filepath.Join(t.TempDir(), "missing.edf")}},
		{1, "folder", []any{"import", t.TempDir()}},
		{1, "nowhere", []any{"export", "--start", 5, "-o", filepath.Join(t.TempDir(), "nowhere", "out.csv")}},
		{4, "nothing was recorded", []any{"export", "--start", 5, "--end", 9, "-o", kept}},
		{4, "range A", []any{"compare", "--a-start", 1, "--b-start", 2}},
		{4, "nothing was recorded", []any{"session", "--start", "1h ago"}},
	} {
		testkit.WantText(t, u.run(c.code, c.args...).err, c.phrase)
		testkit.WantError(t, ask[protocol.Envelope](u, c.code, c.args...).Err(), c.phrase)
	}
	if text, _ := os.ReadFile(kept); string(text) != "precious" {
		t.Error("a failed export changed its file")
	}
	d.Stop()
	testkit.WantError(t, ask[protocol.Envelope](u, 3, "status").Err(), "not running", "skilld run")
	testkit.WantText(t, u.run(3, "status", "--port", d.Port).err, "no skilld answers")
	testkit.WantText(t, u.run(0, "metrics", "faa").out, "ln(right alpha)")
	testkit.WantText(t, u.run(0, "completion", "bash").out, "complete ")
}

func TestADaemonThatCannotStartSaysWhy(t *testing.T) {
	u, running := newUser(t)
	busy, err := net.Listen("tcp4", "127.0.0.1:0")
	testkit.Check(t, err)
	defer busy.Close()
	free := t.TempDir()
	for _, c := range []struct {
		code   int
		phrase string
		args   []string
	}{
		{1, "another skilld is already running", []string{"run", "--port", "0", "--home", u.home}},
		{1, "already in use", []string{"run", "--home", free, "--port", fmt.Sprint(busy.Addr().(*net.TCPAddr).Port)}},
		{1, "missing.edf", []string{"run", "--port", "0", "--home", free, "--source", "replay:" + filepath.Join(free, "missing.edf")}},
		{1, "preferences.json: mains_hz", []string{"run", "--port", "0", "--home", filepath.Dir(u.file("preferences.json", []byte(`{"mains_hz":1}`)))}},
		{1, "cannot make the data folder", []string{"run", "--port", "0", "--home", u.file("a-file", nil)}},
		{2, "unknown source", []string{"run", "--home", free, "--source", "radio"}},
	} {
		var log bytes.Buffer
		if code := daemon.Main(append(c.args, "--no-mdns"), &log, &log); code != c.code {
			t.Errorf("%v exited with %d", c.args, code)
		}
		testkit.WantText(t, log.String(), c.phrase)
	}
	if status := ask[protocol.Status](u, 0, "status"); status.Daemon.Port != running.Port {
		t.Errorf("the first daemon now says %+v", status.Daemon)
	}
}

func TestAFolderTooDeepForASocketAddressWorks(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("other systems refuse it")
	}
	dir := filepath.Join(t.TempDir(), strings.Repeat("deep ", 30))
	source := daemonkit.NewSteppedSource(sim.Options{Seed: 1}, time.Now().Unix())
	daemonkit.Start(t, dir, source)
	source.Advance(6 * time.Second)
	testkit.WantText(t, user{t, dir}.run(0, "status").out, "Simulated Muse", "Contact", "relaxation", "battery")
}
