package e2e

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"

	"skill/internal/testkit"
)

// account runs the built programs as a new user would: with a home folder of
// its own, a stand-in for systemd, and no D-Bus. Nothing of the test's environment is passed on.
type account struct {
	t         *testing.T
	built     string
	dir       string
	variables []string
}

func needLinux(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("stands in for systemd, which only Linux has")
	}
	if testing.Short() {
		t.Skip("builds the programs")
	}
}

func newAccount(t *testing.T, built string) *account {
	a := &account{t: t, built: built, dir: t.TempDir()}
	a.variables = []string{"HOME=" + a.dir, "DBUS_SYSTEM_BUS_ADDRESS=unix:path=" + a.path("no-dbus")}
	a.setPath()
	t.Cleanup(func() {
		if a.has("pid") {
			a.runFile(0, testkit.RepoPath("testdata", "systemd", "systemctl"), "--user", "stop")
		}
	})
	return a
}

// setPath puts folders before the system's.
func (a *account) setPath(folders ...string) {
	path := testkit.RepoPath("testdata", "systemd")
	for _, folder := range append(folders, "/usr/bin", "/bin") {
		path += ":" + folder
	}
	a.set("PATH", path)
}

func (a *account) set(name, value string) { a.variables = append(a.variables, name+"="+value) }

func (a *account) path(name string) string { return filepath.Join(a.dir, name) }

func (a *account) has(name string) bool {
	_, err := os.Lstat(a.path(name))
	return err == nil
}

func (a *account) read(name string) string {
	a.t.Helper()
	text, err := os.ReadFile(a.path(name))
	testkit.Check(a.t, err)
	return string(text)
}

func (a *account) write(name, text string) {
	a.t.Helper()
	testkit.Check(a.t, os.MkdirAll(filepath.Dir(a.path(name)), 0o700))
	testkit.Check(a.t, os.WriteFile(a.path(name), []byte(text), 0o700))
}

// prefer writes preferences that keep a daemon off the default port and off mDNS. More may follow, after a comma.
func (a *account) prefer(folder, more string) {
	a.write(filepath.Join(folder, "preferences.json"), `{"port":0,"mdns":"off"`+more+"}")
}

// plantProcps gives a folder with a "skill" that leaves a trace if it is run.
func (a *account) plantProcps() string {
	a.write("procps/bin/skill", "#!/bin/sh\n# from procps-ng\ntouch \"$HOME/procps-ran\"\n")
	a.t.Cleanup(func() {
		if a.has("procps-ran") {
			a.t.Error("procps's skill was run")
		}
	})
	return a.path("procps/bin")
}

func (a *account) run(wantCode int, program string, args ...string) string {
	a.t.Helper()
	return a.runFile(wantCode, filepath.Join(a.built, program), args...)
}

// runFile gives standard output and error together.
func (a *account) runFile(wantCode int, path string, args ...string) string {
	a.t.Helper()
	command := exec.Command(path, args...)
	command.Env, command.Dir = a.variables, a.dir
	text, err := command.CombinedOutput()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited || command.ProcessState.ExitCode() != wantCode {
		a.t.Fatalf("%s %q: %v, want exit code %d\n%s", path, args, err, wantCode, text)
	}
	return string(text)
}
