package e2e

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"skill/internal/protocol"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
	"skill/internal/testkit/daemonkit"
)

const unitFile = ".config/systemd/user/skilld.service"

func TestTheBuiltProgramsOnAnAccount(t *testing.T) {
	needLinux(t)
	t.Parallel()
	built := daemonkit.Build(t)
	for name, story := range map[string]func(*testing.T, *account){
		"SIGTERM stores everything":          sigtermStoresEverything,
		"a service's life":                   aServicesLife,
		"the usual folder":                   serviceOnTheUsualFolder,
		"a service that cannot start":        serviceThatCannotStart,
		"no service manager":                 noServiceManager,
		"a log file":                         logInAFile,
		"the doctor with the daemon down":    doctorWithTheDaemonDown,
		"the doctor and the daemon's radio":  doctorAsksTheDaemon,
		"the doctor and the service":         doctorAndTheService,
		"installing and removing":            installingAndRemoving,
		"installing beside others' programs": installingBesideOthers,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			story(t, newAccount(t, built))
		})
	}
}

func sigtermStoresEverything(t *testing.T, a *account) {
	u := user{t, t.TempDir()}
	daemon := daemonkit.Spawn(t, a.built, u.home, "sim")
	// A second after the first epoch, the newest samples and the index are only in memory.
	var delivered int64
	for ; delivered < 6*256; time.Sleep(50 * time.Millisecond) {
		device := ask[protocol.Status](u, 0, "status").Device
		delivered = device.EEGSamples + device.EEGLost
	}
	testkit.Check(t, daemon.Process.Signal(syscall.SIGTERM))
	testkit.Check(t, daemon.Wait())
	for pattern, want := range map[string]int{"hnsw_index.bin": 1, "skilld.sock": 0, "embeddings/*-wal": 0} {
		if found, _ := filepath.Glob(filepath.Join(u.home, pattern)); len(found) != want {
			t.Errorf("%s matches %v", pattern, found)
		}
	}
	if stored := rawSamples(t, archivekit.Open(t, u.home)); stored < delivered {
		t.Errorf("%d samples are stored, of at least %d", stored, delivered)
	}
}

func aServicesLife(t *testing.T, a *account) {
	const folder = "my data, 100%h $HOME"
	a.prefer(folder, "")
	a.set("SKILL_HOME", a.path(folder))
	quoted := " --home '" + a.path(folder) + "'"
	testkit.WantText(t, a.run(3, "skilld", "status"), "not installed")
	testkit.WantText(t, a.run(1, "skilld", "start"), "not installed", "skilld install"+quoted)
	testkit.WantText(t, a.run(0, "skilld", "stop")+a.run(0, "skilld", "uninstall"), "not installed")

	testkit.WantText(t, a.run(0, "skilld", "install"), "Installed", "lingering", "is running")
	testkit.WantText(t, a.run(0, "skill", "status"), "data in "+a.path(folder))
	testkit.WantText(t, a.run(0, "skilld", "status"), "service  running", "daemon   answers", "journalctl")
	first := a.read("pid")
	testkit.Check(t, os.Remove(a.path("enabled")))
	testkit.WantText(t, a.run(0, "skilld", "install")+a.run(0, "skilld", "start"), "already installed")
	if a.read("pid") != first || !a.has("enabled") || !a.has("lingering") {
		t.Errorf("after a second install: %s", a.read("calls"))
	}
	testkit.WantText(t, a.run(1, "skilld", "stop", "--home", a.path("elsewhere")), "another data folder")

	if a.run(0, "skilld", "restart"); a.read("pid") == first {
		t.Error("restart kept the process")
	}
	second := a.read("pid")
	testkit.WantText(t, a.run(0, "skilld", "install", "--log-level", "debug"), "Replaced")
	if testkit.WantText(t, a.read(unitFile), `"--log-level" "debug"`); a.read("pid") == second {
		t.Error("the old definition still runs")
	}
	a.run(0, "skilld", "stop")
	a.run(0, "skilld", "stop")
	testkit.WantText(t, a.run(3, "skilld", "status"), "service  stopped", "daemon   none")
	testkit.WantText(t, a.run(3, "skill", "status"), "not running", "skilld start"+quoted)

	a.run(0, "skilld", "start")
	a.run(0, "skilld", "uninstall")
	if a.has(unitFile) || a.has("enabled") || a.has("pid") || !a.has(folder+"/labels.sqlite") {
		t.Errorf("after uninstall: %s", a.read("calls"))
	}
	if journal := a.read("journal"); strings.Count(journal, "is ready") != 4 || strings.Count(journal, "stored everything") != 4 {
		t.Errorf("four runs logged:\n%s", journal)
	}
}

func serviceOnTheUsualFolder(t *testing.T, a *account) {
	a.prefer(".skilld", "")
	a.write("no-linger", "")
	a.set("XDG_CONFIG_HOME", a.path("config"))
	testkit.WantText(t, a.run(0, "skilld", "install"), "Access denied", "sudo loginctl enable-linger", "is running")
	testkit.WantText(t, a.read(unitFile), `skilld" "run"`+"\n", `Environment="XDG_CONFIG_HOME=`+a.path("config"))
	testkit.WantText(t, a.run(0, "skilld", "status"), "stops when you log out")
	if !a.has("config/skill/daemon/auth.token") {
		t.Error("the token is not where clients look")
	}
}

func serviceThatCannotStart(t *testing.T, a *account) {
	a.set("SKILL_HOME", a.path("data"))
	a.prefer("data", `,"mains_hz":1`)
	testkit.WantText(t, a.run(1, "skilld", "install"), "mains_hz must be")
	a.prefer("data", "")
	foreground := daemonkit.Start(t, a.path("data"), nil)
	testkit.WantText(t, a.run(1, "skilld", "install"), "another skilld is already running")
	if foreground.Stop(); a.has(unitFile) {
		t.Error("a service that cannot run was installed")
	}

	busy, err := net.Listen("tcp4", "127.0.0.1:0")
	testkit.Check(t, err)
	defer busy.Close()
	a.prefer("data", fmt.Sprint(`,"port":`, busy.Addr().(*net.TCPAddr).Port))
	testkit.WantText(t, a.run(1, "skilld", "install"), "failed to start", "journalctl --user-unit skilld")
	testkit.WantText(t, a.run(3, "skilld", "status"), "failing")
	testkit.WantText(t, a.run(3, "skill", "status"), "keeps failing", "journalctl")
	wantCheck(t, a.doctor(1), protocol.CheckService, protocol.Broken, "journalctl")
	a.prefer("data", "")
	a.run(0, "skilld", "start")
}

func noServiceManager(t *testing.T, a *account) {
	a.write("no-bus", "")
	for _, subcommand := range []string{"install", "uninstall", "start", "stop", "restart"} {
		testkit.WantText(t, a.run(1, "skilld", subcommand), "no service manager", "No medium found", "skilld run")
	}
	a.set("PATH", a.dir)
	testkit.WantText(t, a.run(3, "skilld", "status"), "no service manager", "not found")
	if a.has(".config") || a.has(".skilld") {
		t.Error("it left files behind")
	}
}

func logInAFile(t *testing.T, a *account) {
	testkit.WantText(t, a.run(2, "skilld", "run", "--log-level", "loud"), "debug, info, warn or error")
	for level, wantLines := range map[string]int{"info": 2, "warn": 0} {
		a.prefer(".skilld", "")
		a.write(unitFile, fmt.Sprintf("ExecStart=%q \"run\" \"--log-file\" \"logs/%s\" \"--log-level\" %[2]q\n", filepath.Join(a.built, "skilld"), level))
		a.run(0, "skilld", "start")
		a.run(0, "skilld", "stop")
		if log := a.read("logs/" + level); strings.Count(log, "level=INFO") != wantLines || a.read("journal") != "" {
			t.Errorf("at %s, the file has %q, and standard error %q", level, log, a.read("journal"))
		}
	}
	a.prefer(".skilld", `,"mains_hz":1`)
	a.run(1, "skilld", "run", "--no-mdns", "--log-file", "logs/failed")
	testkit.WantText(t, a.read("logs/failed"), "level=ERROR", "mains_hz")
}
