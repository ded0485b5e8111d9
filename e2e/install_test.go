package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"skill/internal/testkit"
)

func (a *account) installScript(wantCode int, action string) string {
	a.t.Helper()
	return a.runFile(wantCode, testkit.RepoPath("scripts", "install.sh"), action, a.built)
}

func (a *account) wantFiles(folder, want string) {
	a.t.Helper()
	entries, _ := os.ReadDir(a.path(folder))
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if got := strings.Join(names, " "); got != want {
		a.t.Errorf("%s holds %q, want %q", folder, got, want)
	}
}

func installingAndRemoving(t *testing.T, a *account) {
	const bin = "my tools/bin"
	a.set("PREFIX", "~/my tools")
	procps := a.plantProcps()
	a.setPath(procps)
	testkit.WantText(t, a.installScript(0, "install"), "not on PATH", "procps's "+procps, a.path(bin+"/neuroskill"), "skilld' install")
	a.wantFiles(bin, "neuroskill skill skilld")
	testkit.WantText(t, a.runFile(0, a.path(bin+"/neuroskill"), "--version"), "version")

	a.prefer(".skilld", "")
	a.runFile(0, a.path(bin+"/skilld"), "install")
	a.setPath(a.path(bin), procps)
	if upgrade := a.installScript(0, "install"); strings.Contains(upgrade, "warning") || !strings.Contains(upgrade, "skilld' restart") {
		t.Errorf("an upgrade under a running daemon says:\n%s", upgrade)
	}
	testkit.WantText(t, a.installScript(1, "uninstall"), "skilld' uninstall")
	a.runFile(0, a.path(bin+"/skilld"), "uninstall")
	a.installScript(0, "uninstall")
	a.installScript(0, "uninstall")
	a.wantFiles(bin, "")
}

func installingBesideOthers(t *testing.T, a *account) {
	a.set("PREFIX", filepath.Dir(a.plantProcps()))
	before := a.read("procps/bin/skill")
	testkit.WantText(t, a.installScript(0, "install"), "left as it is")
	a.wantFiles("procps/bin", "neuroskill skill skilld")
	a.installScript(0, "uninstall")
	if a.wantFiles("procps/bin", "skill"); a.read("procps/bin/skill") != before {
		t.Error("procps's file was changed")
	}

	// A package must not carry a file that would replace it either.
	a.set("DESTDIR", a.path("stage"))
	a.installScript(0, "install")
	a.wantFiles("stage"+a.path("procps/bin"), "neuroskill skilld")
	a.set("DESTDIR", "")

	testkit.Check(t, os.Symlink("gone", a.path("procps/bin/neuroskill")))
	testkit.WantText(t, a.installScript(1, "install"), "skill and neuroskill", "another PREFIX")
	a.wantFiles("procps/bin", "neuroskill skill")
	a.write("other/bin/skilld", "someone else's")
	a.set("PREFIX", "other")
	testkit.WantText(t, a.installScript(1, "install"), "skilld in", "another PREFIX")
	a.wantFiles("other/bin", "skilld")
}

func TestMakeBuildsWithCgoOnlyOnAMacForAMac(t *testing.T) {
	if _, err := exec.LookPath("make"); err != nil {
		t.Skip("needs make")
	}
	a := newAccount(t, "")
	for systems, want := range map[string]string{"darwin darwin": "1", "darwin linux": "0", "linux darwin": "0", "linux linux": "0"} {
		a.write("go", "#!/bin/sh\necho "+systems+"\n")
		testkit.WantText(t, a.runFile(0, "make", "-n", "-C", testkit.RepoPath(), "install", "GO="+a.path("go")), "CGO_ENABLED="+want, "install.sh")
	}
}
