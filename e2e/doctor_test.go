package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"skill/internal/acquire/ble/bletest"
	"skill/internal/protocol"
	"skill/internal/testkit"
)

// doctor also checks what holds for every report: ok is the exit code, and each fault has a fix.
func (a *account) doctor(wantCode int) []protocol.Check {
	a.t.Helper()
	var report struct {
		protocol.Envelope
		protocol.DoctorReply
	}
	testkit.Check(a.t, json.Unmarshal([]byte(a.run(wantCode, "skill", "doctor", "--json")), &report))
	if report.OK != (wantCode == 0) || report.OK == (report.Error != "") {
		a.t.Errorf("it says %+v", report.Envelope)
	}
	for _, check := range report.Checks {
		if isFault := check.Verdict == protocol.Broken || check.Verdict == protocol.Advice; isFault != (check.Fix != "") || check.Detail == "" {
			a.t.Errorf("incomplete: %+v", check)
		}
	}
	return report.Checks
}

func wantCheck(t *testing.T, checks []protocol.Check, name string, verdict protocol.Verdict, phrases ...string) {
	t.Helper()
	i := slices.IndexFunc(checks, func(check protocol.Check) bool { return check.Name == name && check.Verdict == verdict })
	if i < 0 {
		t.Fatalf("%s is not %s in %+v", name, verdict, checks)
	}
	testkit.WantText(t, checks[i].Detail+"\n"+checks[i].Fix, phrases...)
}

func doctorWithTheDaemonDown(t *testing.T, a *account) {
	a.set("SKILL_HOME", a.path("data"))
	procps := a.plantProcps()
	a.setPath(procps, a.built)
	checks := a.doctor(1)
	wantCheck(t, checks, protocol.CheckDaemon, protocol.Broken, "not running", "with: skilld run --home")
	wantCheck(t, checks, protocol.CheckBluetooth, protocol.Advice, "D-Bus", "bluez")
	wantCheck(t, checks, protocol.CheckService, protocol.Advice, "not installed", "skilld install")
	wantCheck(t, checks, protocol.CheckPath, protocol.Advice, "procps's "+procps, "export PATH="+a.built)
	if testkit.WantText(t, a.run(1, "skill", "doctor"), "BROKEN", "fix: ", "GB are free"); a.has("data") {
		t.Error("the doctor made the data folder")
	}

	a.setPath(a.built, procps)
	a.prefer("data", `,"source":"muse"`)
	checks = a.doctor(1)
	wantCheck(t, checks, protocol.CheckBluetooth, protocol.Broken)
	wantCheck(t, checks, protocol.CheckPath, protocol.Passed)
	a.prefer("data", `,"mains_hz":1`)
	wantCheck(t, a.doctor(1), protocol.CheckPreferences, protocol.Broken, "mains_hz")

	alone := t.TempDir()
	testkit.Check(t, os.Link(filepath.Join(a.built, "skill"), filepath.Join(alone, "skill")))
	a.built = alone
	wantCheck(t, a.doctor(1), protocol.CheckBluetooth, protocol.Unchecked, "none beside")
}

func doctorAsksTheDaemon(t *testing.T, a *account) {
	bluez := bletest.StartBlueZ(t)
	a.set("SKILL_HOME", a.path("data"))
	a.prefer("data", `,"source":"muse","auto_connect":false`)
	a.set("DBUS_SYSTEM_BUS_ADDRESS", bluez.BusAddress)
	a.run(0, "skilld", "install")
	a.set("DBUS_SYSTEM_BUS_ADDRESS", "unix:path="+a.path("no-dbus"))
	checks := a.doctor(0)
	wantCheck(t, checks, protocol.CheckBluetooth, protocol.Passed)
	wantCheck(t, checks, protocol.CheckDaemon, protocol.Advice, "muse is disconnected", "skill connect")
	bluez.SetAdapter("hci0", "off")
	a.prefer("data", `,"mains_hz":1`)
	checks = a.doctor(1)
	wantCheck(t, checks, protocol.CheckBluetooth, protocol.Broken, "is off", "bluetoothctl power on")
	wantCheck(t, checks, protocol.CheckPreferences, protocol.Broken, "cannot start", "mains_hz")
}

func doctorAndTheService(t *testing.T, a *account) {
	a.set("SKILL_HOME", a.path("data"))
	a.prefer("data", "")
	a.write("no-linger", "")
	a.run(0, "skilld", "install")
	checks := a.doctor(0)
	wantCheck(t, checks, protocol.CheckDaemon, protocol.Passed, a.path("data"))
	wantCheck(t, checks, protocol.CheckService, protocol.Passed)
	wantCheck(t, checks, protocol.CheckLingering, protocol.Advice, "loginctl enable-linger")

	a.write("lingering", "")
	a.run(0, "skilld", "stop")
	checks = a.doctor(1)
	wantCheck(t, checks, protocol.CheckDaemon, protocol.Broken, "skilld start")
	wantCheck(t, checks, protocol.CheckService, protocol.Advice, "stopped", "skilld start")
	wantCheck(t, checks, protocol.CheckLingering, protocol.Passed)
	a.set("SKILL_HOME", a.path("other"))
	wantCheck(t, a.doctor(1), protocol.CheckService, protocol.Advice, "another data folder")
	a.write("no-bus", "")
	wantCheck(t, a.doctor(1), protocol.CheckService, protocol.Advice, "no service manager", "skilld run")
}
