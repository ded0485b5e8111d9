package e2e

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"skill/internal/acquire/sim"
	"skill/internal/protocol"
	"skill/internal/testkit"
	"skill/internal/testkit/daemonkit"
	"skill/internal/testkit/simkit"
)

const (
	napSeconds = 40 * 60
	napRows    = napSeconds / protocol.StageEpochSeconds
)

// napFile holds the start of a simulated night: a quarter of an hour awake, then sleep.
var napFile = sync.OnceValue(func() []byte { return simkit.EDF(sim.Options{Seed: 1, Night: true}, midnight, napSeconds) })

func readCSV(t *testing.T, text string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	testkit.Check(t, err)
	return rows
}

func TestTheMorningReportInEachForm(t *testing.T) {
	if testing.Short() {
		t.Skip("imports a nap twice")
	}
	t.Parallel()
	u, _ := newUser(t)
	if none := u.run(4, "sleep"); none.out != "" || strings.Count(none.err, "\n") != 1 {
		t.Errorf("without a night: %+v", none)
	}
	file, start := u.file("nap.edf", napFile()), time.Now().Unix()-3*3600

	first := u.run(0, "sleep", file)
	testkit.WantText(t, first.err, "Imported nap.edf")
	testkit.WantText(t, first.out, "(40 min)", "You slept", "█", "Spindles")
	if again := u.run(0, "sleep", file); again.out != first.out || !strings.Contains(again.err, "Already had") {
		t.Errorf("the second time: %+v", again)
	}
	testkit.WantText(t, u.run(4, "sleep", "--compare").err, "needs two nights")
	placed := ask[protocol.SleepReply](u, 0, "sleep", file, "--start", start)
	if len(placed.Hypnogram) != napRows || int64(placed.Hypnogram[0].UTC) != start {
		t.Fatalf("the file has %d rows in %+v", len(placed.Hypnogram), placed.Range)
	}

	page := filepath.Join(t.TempDir(), "night.html")
	last := u.run(0, "sleep", "--html", page)
	testkit.WantText(t, last.err, fmt.Sprintf("rerun: bin/skill sleep --start %d --end", start))
	testkit.WantText(t, last.out, "You slept")
	content, err := os.ReadFile(page)
	testkit.Check(t, err)
	testkit.WantText(t, string(content), "You slept", "data:image/png;base64,", `class="shown"`, "</html>")
	testkit.WantText(t, u.run(1, "sleep", "--html", filepath.Join(page, "nowhere.html")).err, "nowhere.html")

	if rows := readCSV(t, u.run(0, "sleep", "--csv").out); len(rows) != 1+napRows || rows[1][0] != fmt.Sprint(start) {
		t.Errorf("the CSV has %d rows, from %v", len(rows), rows[1])
	}
	if rows := readCSV(t, u.run(0, "sleep", "--nights", 14, "--csv").out); len(rows) != 3 {
		t.Errorf("the nights are %v", rows)
	}
	testkit.WantText(t, u.run(0, "sleep", "--nights", 14).out, "NIGHT OF", "nap\n")

	compared := u.run(0, "sleep", "--compare")
	testkit.WantText(t, compared.out, "CHANGE", "same")
	_, rerun, _ := strings.Cut(compared.err, "rerun: bin/skill")
	var words []any
	for word := range strings.FieldsSeq(rerun) {
		words = append(words, word)
	}
	pair := ask[struct {
		protocol.Envelope
		A, B protocol.SleepReply
	}](u, 0, words...)
	if !pair.OK || pair.Command != "sleep" || pair.A.Start != midnight || int64(pair.B.Start) != start {
		t.Errorf("compared %+v with %+v: %+v", pair.A.Range, pair.B.Range, pair.Envelope)
	}
	testkit.WantText(t, u.run(0, "status").out, "in the last 48 h")
	testkit.WantText(t, u.run(0, "compare").out, "Sleep in A", "Sleep in B")
}

func TestSleepFailuresHaveTheirExitCodeAndCause(t *testing.T) {
	u, _ := newUser(t)
	kept := u.file("kept.html", []byte("precious"))
	for _, c := range []struct {
		code   int
		phrase string
		args   []any
	}{
		{2, "--csv or --json", []any{"--csv", "--json"}},
		{2, "--end needs --start", []any{"--end", 5}},
		{2, "reversed", []any{"--a-start", 9, "--a-end", 5, "--b-start", 5}},
		{2, "both ranges", []any{"--b-start", 5}},
		{2, "takes no --end", []any{kept, "--end", 5}},
		{2, "takes no file, range", []any{"--nights", 3, "--start", 5}},
		{2, "--nights must be 1-366", []any{"--nights", 0}},
		{2, "a comparison takes", []any{"--compare", kept}},
		{2, "takes no file or range", []any{"--cron", "--start", 5}},
		{2, "--html shows one night", []any{"--html", kept, "--nights", 3}},
		{2, "needs the name", []any{"--html", "--csv"}},
		{2, "the recording itself", []any{kept, "--html", kept}},
		{2, "line break", []any{"--cron", "--html", "a\nb"}},
		{1, "cannot import", []any{kept}},
		{4, "no sleep", nil},
		{4, "no sleep", []any{"--nights", 3}},
		{4, "no data", []any{"--start", 5, "--end", 9, "--html", kept}},
		{4, "night A", []any{"--a-start", 1, "--b-start", 2}},
	} {
		args := append([]any{"sleep"}, c.args...)
		testkit.WantError(t, ask[protocol.Envelope](u, c.code, args...).Err(), c.phrase)
		plain := u.run(c.code, args...)
		testkit.WantText(t, plain.out+plain.err, c.phrase)
	}
	if text, _ := os.ReadFile(kept); string(text) != "precious" {
		t.Error("a failed report changed its file")
	}
}

func TestTheScheduleTimesTheCronLine(t *testing.T) {
	u, d := newUser(t)
	testkit.WantText(t, u.run(0, "sleep-schedule").out, "23:00", "07:00, after 8 h", "default")
	testkit.WantText(t, u.run(2, "sleep-schedule", "set").err, "give --bedtime")
	testkit.WantText(t, u.run(2, "sleep-schedule", "set", "--wake", "25:00").err, "HH:MM")
	testkit.WantText(t, u.run(0, "sleep-schedule", "set", "--preset", "night_owl", "--wake", "23:45").out, "01:00", "23:45", "custom")
	if line := u.run(0, "sleep", "--cron", "--port", d.Port, "--nights", 14, "--csv").out; !strings.HasPrefix(line, "45 0 * * * ") ||
		!strings.HasSuffix(line, fmt.Sprintf(" --port %d --nights 14 --csv\n", d.Port)) {
		t.Errorf("the line is %q", line)
	}
	d.Stop()
	if alone := u.run(0, "sleep", "--cron"); !strings.HasPrefix(alone.out, "0 8 * * * ") || !strings.Contains(alone.err, "does not answer") {
		t.Errorf("without a daemon: %+v", alone)
	}
}

func TestTheCronLineRunsInABareEnvironment(t *testing.T) {
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("builds the programs, and needs /bin/sh")
	}
	folder := filepath.Join(t.TempDir(), `it's "1%" \\% $x`)
	testkit.Check(t, os.Rename(daemonkit.Build(t), folder))
	u := user{t, daemonkit.Start(t, filepath.Join(folder, "data"), nil).Home.Dir}

	printing := exec.Command("./skill", "sleep", "--cron", "--json", "--html", "night.html")
	printing.Dir, printing.Env = folder, []string{"SKILL_HOME=data", "TZ=Asia/Kathmandu"}
	line, err := printing.Output()
	testkit.Check(t, err)
	command, timed := strings.CutPrefix(string(line), "0 8 * * * ")
	if !timed || strings.Count(command, "\n") != 1 || strings.Count(command, "%") != strings.Count(command, `\%`) {
		t.Fatalf("the line is %q", line)
	}
	run := func(command string, wantCode int) (reply protocol.SleepReply) {
		var out, errOut bytes.Buffer
		shell := exec.Command("env", "-i", "/bin/sh", "-c", command)
		shell.Dir, shell.Stdout, shell.Stderr = t.TempDir(), &out, &errOut
		if err := shell.Run(); shell.ProcessState.ExitCode() != wantCode {
			t.Fatalf("%s: %v\n%.500s%s", command, err, &out, &errOut)
		}
		testkit.Check(t, json.Unmarshal(out.Bytes(), &reply))
		return reply
	}
	run(command, 4)

	start := time.Now().Add(-3 * time.Hour)
	u.run(0, "import", u.file("nap.edf", napFile()), "--start", start.Unix())
	asCronReadsIt := strings.NewReplacer(`\%`, "%", `\\`, `\`).Replace(command)
	if rows := len(run(asCronReadsIt, 0).Hypnogram); rows != napRows {
		t.Errorf("the report has %d rows", rows)
	}
	page, err := os.ReadFile(filepath.Join(folder, "night.html"))
	testkit.Check(t, err)
	testkit.WantText(t, string(page), start.UTC().Add(5*time.Hour+45*time.Minute).Format("2006-01-02 15:04 to"))
}
