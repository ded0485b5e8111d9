package logfile

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"skill/internal/testkit"
)

func read(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	testkit.Check(t, err)
	return string(text)
}

func TestALogKeepsItsNewestRecordsWithinTwoFiles(t *testing.T) {
	path := filepath.Join(t.TempDir(), "logs", "skilld.log")
	var all strings.Builder
	for start := range 7 { // each restart writes less than the limit
		log, err := Open(path, 100)
		testkit.Check(t, err)
		for i := range 5 {
			record := fmt.Sprintf("record %d%d\n", start, i)
			all.WriteString(record)
			_, err = log.Write([]byte(record))
			testkit.Check(t, err)
		}
		testkit.Check(t, log.Close())
	}
	files, _ := filepath.Glob(path + "*")
	if older, newer := read(t, path+".1"), read(t, path); len(files) != 2 || older != all.String()[200:300] || newer != all.String()[300:] {
		t.Errorf("%v hold %q and %q", files, older, newer)
	}
}

func TestALogThatCannotMoveIsStillBounded(t *testing.T) {
	path := filepath.Join(t.TempDir(), "skilld.log")
	testkit.Check(t, os.MkdirAll(filepath.Join(path+".1", "in the way"), 0o700))
	log, err := Open(path, 10)
	testkit.Check(t, err)
	defer log.Close()
	fmt.Fprintln(log, "first one")
	fmt.Fprintln(log, "second")
	if text := read(t, path); text != "second\n" {
		t.Errorf("it holds %q", text)
	}
}

func TestACrashReportGoesIntoTheCurrentFile(t *testing.T) {
	const variable = "SKILL_TEST_CRASH_LOG"
	if path := os.Getenv(variable); path != "" {
		log, err := Open(path, 10)
		testkit.Check(t, err)
		fmt.Fprintln(log, "first one")
		fmt.Fprintln(log, "second")
		panic("on purpose")
	}
	path := filepath.Join(t.TempDir(), "skilld.log")
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(os.Environ(), variable+"="+path)
	testkit.WantError(t, child.Run(), "exit status 2")
	testkit.WantText(t, read(t, path), "second\n", "panic: on purpose")
}
