// Package apart runs a test in a process of its own. A test that counts
// goroutines, weighs the heap or sets a variable can then run beside others.
package apart

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

// variable names the test that a process was started for.
const variable = "SKILL_TEST_APART"

// Enter runs the calling test again, in a new process, and gives true there. In
// the first process it makes the test parallel, and gives false once that run
// has ended and its failure or skip is passed on. Whatever precedes the call runs twice.
func Enter(t *testing.T) bool {
	t.Helper()
	if os.Getenv(variable) == t.Name() {
		return true
	}
	wait, err := Start(t, variable+"="+t.Name(), nil)
	if err != nil {
		t.Fatal(err)
	}
	t.Parallel() // only now, so that it does not wait for the serial tests
	wait()
	return false
}

// Start runs the calling test again, with one more variable. Waiting for it passes on its failure or skip.
func Start(t *testing.T, setting string, attributes *syscall.SysProcAttr) (wait func(), err error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	var output bytes.Buffer
	child := exec.CommandContext(t.Context(), program, arguments(t)...)
	child.Env = append(os.Environ(), setting)
	child.Stdout, child.Stderr = &output, &output
	child.SysProcAttr = attributes
	child.WaitDelay = 5 * time.Second // a process that the test left behind may hold the pipe
	return func() {
		t.Helper()
		err := child.Wait()
		// The bar keeps go test from reading the inner run's lines as its own.
		shown := "in its own process:\n| " + strings.ReplaceAll(strings.TrimSpace(output.String()), "\n", "\n| ")
		ended := func(verdict string) bool {
			return strings.Contains(output.String(), "--- "+verdict+": "+t.Name()+" (")
		}
		switch {
		case err != nil && !errors.Is(err, exec.ErrWaitDelay):
			t.Fatalf("%v %s", err, shown)
		case ended("SKIP"):
			t.Skip(shown)
		case !ended("PASS"):
			t.Fatalf("did not run %s", shown)
		default:
			t.Log(shown)
		}
	}, child.Start()
}

func arguments(t *testing.T) []string {
	var levels []string
	for level := range strings.SplitSeq(t.Name(), "/") {
		levels = append(levels, "^"+regexp.QuoteMeta(level)+"$")
	}
	args := []string{"-test.v", "-test.run=" + strings.Join(levels, "/"), fmt.Sprint("-test.short=", testing.Short())}
	if deadline, ok := t.Deadline(); ok {
		// The child times out first, so that its goroutines are the ones shown.
		args = append(args, fmt.Sprint("-test.timeout=", time.Until(deadline)*9/10))
	}
	return args
}
