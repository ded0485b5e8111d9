package service

import (
	"context"
	"encoding/xml"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"skill/internal/home"
	"skill/internal/testkit"
)

const awkward = `/my data/100% %h $HOME ${X} {{Name}} <a>&"b" 'c' \n é;`

func write(t *testing.T, path, text string) string {
	testkit.Check(t, os.MkdirAll(filepath.Dir(path), 0o700))
	mode := os.FileMode(0o600)
	if strings.HasPrefix(text, "#!") {
		mode = 0o700
	}
	testkit.Check(t, os.WriteFile(path, []byte(text), mode))
	return path
}

// verify gives systemd's own account of a user unit.
func verify(t *testing.T, unit string, environment ...string) (string, error) {
	if _, err := exec.LookPath("systemd-analyze"); err != nil {
		t.Skip("needs systemd-analyze: install systemd")
	}
	command := exec.Command("systemd-analyze", "verify", "--user", "--man=no", unit)
	command.Env = slices.Concat(os.Environ(), []string{"HOME=" + t.TempDir(), "XDG_RUNTIME_DIR=" + t.TempDir()}, environment)
	output, err := command.CombinedOutput()
	return string(output), err
}

// wantVerified looks at the output too, since systemd only warns of a line that it ignores.
func wantVerified(t *testing.T, unit string, environment ...string) {
	t.Helper()
	if output, err := verify(t, unit, environment...); err != nil || strings.Contains(output, "skilld.service") {
		t.Errorf("%v: %s", err, output)
	}
}

func TestSystemdReadsTheUnitAsItWasMeant(t *testing.T) {
	dir := t.TempDir()
	program := write(t, filepath.Join(dir, "my $bin 100%h {{é}}", "skilld"), "#!/bin/sh\n")
	_, text, err := systemd{}.define(Launch{
		Program: program, Home: home.Home{Dir: awkward + "\nUser=root", Chosen: true}, Environment: map[string]string{"XDG_CONFIG_HOME": "/a b/%h$c"},
	})
	testkit.Check(t, err)
	unit := write(t, filepath.Join(dir, "skilld.service"), text)
	wantVerified(t, unit)
	dump, err := verify(t, unit, "SYSTEMD_LOG_LEVEL=debug")
	testkit.Check(t, err)
	_, commandLine, _ := strings.Cut(dump, "Command Line:")
	// The dump quotes for a shell, and is from before systemd turns $$ into $.
	testkit.WantText(t, strings.ReplaceAll(commandLine, `\`, ""), `run --home "/my data/100% %h $$HOME $${X} {{Name}} <a>&"b" 'c' n é;nUser=root"`)
	testkit.WantText(t, dump, "Environment: XDG_CONFIG_HOME=/a b/%h$c", "Restart: always", "RestartSec: 3s", "TimeoutStopSec: 1min 30s")
	testkit.WantText(t, text, "\nWantedBy=default.target\n")

	testkit.Check(t, os.Remove(program))
	if _, err := verify(t, unit); err == nil {
		t.Error("systemd-analyze does not look for the program")
	}
	_, _, err = systemd{}.define(Launch{Program: "/it's/skilld"})
	testkit.WantError(t, err, "quote", "move")
}

func TestTheExampleUnitVerifiesAndMatchesTheInstalledOne(t *testing.T) {
	example, err := os.ReadFile(testkit.RepoPath("configs", "skilld.service"))
	testkit.Check(t, err)
	_, text, err := systemd{}.define(Launch{Program: "/skilld"})
	testkit.Check(t, err)
	for line := range strings.Lines(text) {
		if !strings.HasPrefix(line, "#") && !strings.HasPrefix(line, "ExecStart=") {
			testkit.WantText(t, string(example), line)
		}
	}
	dir := t.TempDir()
	write(t, filepath.Join(dir, ".local", "bin", "skilld"), "#!/bin/sh\n")
	wantVerified(t, write(t, filepath.Join(dir, "skilld.service"), string(example)), "HOME="+dir)
}

func plistArguments(t *testing.T, text string) []string {
	var plist struct {
		Arguments []string `xml:"dict>array>string"`
	}
	testkit.Check(t, xml.Unmarshal([]byte(text), &plist))
	return plist.Arguments
}

func FuzzAFolderStaysOneArgument(f *testing.F) {
	f.Add(awkward)
	f.Add("/a\n\x00\xff</string>")
	f.Fuzz(func(t *testing.T, dir string) {
		word := systemd{}.spell(dir)
		read, err := strconv.Unquote(strings.NewReplacer("%%", "%", "$$", "$").Replace(word[1:]))
		if err != nil || read != dir || strings.ContainsAny(word, "{\n") {
			t.Errorf("systemd gets %s", word)
		}
		_, text, err := launchd{"/me"}.define(Launch{Program: "/skilld", Home: home.Home{Dir: dir, Chosen: true}, Environment: map[string]string{"A": dir}})
		if err != nil && dir != awkward {
			return
		}
		want := []string{"/skilld", "run", "--home", dir, "--log-file", filepath.Join("/me", "Library", "Logs", "skilld.log")}
		if !slices.Equal(plistArguments(t, text), want) || strings.Contains(text, "{") {
			t.Errorf("launchd gets %s", text)
		}
	})
}

func TestAServiceServesOneFolder(t *testing.T) {
	userDir := t.TempDir()
	usual := home.Home{Dir: filepath.Join(userDir, ".skilld")}
	folders := []home.Home{usual, {Dir: awkward, Chosen: true}, {Dir: awkward + "2", Chosen: true}}
	for path, m := range map[string]manager{".config/systemd/user/skilld.service": systemd{userDir}, "Library/LaunchAgents/skilld.plist": launchd{userDir}} {
		s := &Service{m, userDir}
		if s.Serves(usual) {
			t.Errorf("%T serves before it is installed", m)
		}
		for _, installed := range folders {
			_, text, err := m.define(Launch{Program: "/skilld", Home: installed})
			testkit.Check(t, err)
			write(t, filepath.Join(userDir, path), text)
			for _, asked := range folders {
				if s.Serves(asked) != (asked == installed) {
					t.Errorf("%T for %v is wrong about %v", m, installed, asked)
				}
			}
		}
	}
}

func TestLaunchdsStates(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a shell")
	}
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	if _, err := (launchd{}).state(t.Context()); !errors.Is(err, ErrNoManager) {
		t.Errorf("without launchctl: %v", err)
	}
	for script, want := range map[string]State{
		`echo '{ "LastExitStatus" = 0; "PID" = 42; };'`: Running,
		`echo '{ "LastExitStatus" = 256; };'`:           Failing,
		`echo 'Could not find service' >&2; exit 113`:   Stopped,
	} {
		write(t, filepath.Join(dir, "launchctl"), "#!/bin/sh\n"+script)
		if state, err := (launchd{}).state(t.Context()); state != want || err != nil {
			t.Errorf("%s gives %s (%v)", script, state, err)
		}
	}
}

func TestUnderWindowsStopWaitsForTheDaemonAndAFailureIsADeath(t *testing.T) {
	stored := errors.New("stored")
	g := &guest{ctx: t.Context(), died: func() { t.Error("a stop counts as a death") }, run: func(ctx context.Context) error {
		<-ctx.Done()
		return stored
	}}
	testkit.Check(t, g.Start(nil))
	if err := g.Stop(nil); !errors.Is(err, stored) {
		t.Errorf("stopped with %v", err)
	}
	died := make(chan struct{})
	g = &guest{ctx: t.Context(), died: func() { close(died) }, run: func(context.Context) error { return os.ErrPermission }}
	testkit.Check(t, g.Start(nil))
	<-died
}
