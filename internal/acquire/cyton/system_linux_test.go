package cyton

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"golang.org/x/sys/unix"

	"skill/internal/acquire/cyton/cytontest"
	"skill/internal/acquire/openbci/openbcitest"
	"skill/internal/testkit"
)

func (s System) put(t *testing.T, name, text string) {
	testkit.Check(t, os.MkdirAll(filepath.Dir(s.path(name)), 0o755))
	testkit.Check(t, os.WriteFile(s.path(name), []byte(text+"\n"), 0o644))
}

func (s System) link(t *testing.T, name, target string) {
	testkit.Check(t, os.MkdirAll(filepath.Dir(s.path(name)), 0o755))
	testkit.Check(t, os.Symlink(target, s.path(name)))
}

// plug lays out a USB serial port as the kernel does.
func (s System) plug(t *testing.T, tty, vendor, product string) {
	usb := "devices/usb1/" + tty + "-device"
	s.put(t, "/sys/"+usb+"/idVendor", vendor)
	s.put(t, "/sys/"+usb+"/idProduct", product)
	s.put(t, "/sys/"+usb+"/1-1:1.0/"+tty+"/latency_timer", "16")
	s.link(t, "/sys/bus/usb-serial/devices/"+tty, "../../../"+usb+"/1-1:1.0/"+tty)
	s.put(t, "/dev/"+tty, "")
}

func TestScanListsDonglesByNamesThatLast(t *testing.T) {
	system := System{Root: t.TempDir()}
	if found, err := system.Scan(); len(found) > 0 || err != nil {
		t.Errorf("found %v (%v) on a machine without ports", found, err)
	}
	system.plug(t, "ttyUSB0", "0403", "6001")
	system.plug(t, "ttyUSB1", "0403", "6015")
	system.plug(t, "ttyUSB10", "0403", "6015")
	system.plug(t, "ttyUSB2", "10c4", "6015")
	system.link(t, "/dev/serial/by-id/usb-FTDI_FT231X-if00-port0", "../../ttyUSB10")
	found, err := system.Scan()
	testkit.Check(t, err)
	var specs []string
	for _, dongle := range found {
		specs = append(specs, dongle.Spec)
		testkit.WantError(t, asError(system.CheckLatency(dongle.ID)), "is 16 ms", "sudo tee /etc/udev/rules.d/")
	}
	if want := []string{"cyton:/dev/ttyUSB1", "cyton:/dev/serial/by-id/usb-FTDI_FT231X-if00-port0"}; !slices.Equal(specs, want) {
		t.Errorf("found %v, want %v", specs, want)
	}
}

func asError(problem *Problem) error {
	if problem == nil {
		return nil
	}
	return problem
}

func TestConnectingLowersTheLatencyTimer(t *testing.T) {
	dongle := cytontest.Start(t, openbcitest.Cyton{})
	system := System{Root: t.TempDir()}
	if problem := system.CheckLatency(dongle.Port); problem != nil {
		t.Errorf("a port without a timer: %v", problem)
	}
	system.plug(t, "ttyUSB0", "0403", "6015")
	openbcitest.Record(t, &Driver{port: dongle.Port, system: system}, 1)
	if got := system.read("/sys/bus/usb-serial/devices/ttyUSB0/latency_timer"); got != "1" || system.CheckLatency(dongle.Port) != nil {
		t.Errorf("the timer is %q", got)
	}
}

// dropPrivileges makes permissions bind on this goroutine even under root. Its thread ends with it.
func dropPrivileges(t *testing.T) {
	runtime.LockOSThread()
	testkit.Check(t, unix.Capset(&unix.CapUserHeader{Version: unix.LINUX_CAPABILITY_VERSION_3}, &new([2]unix.CapUserData)[0]))
}

func TestAForbiddenPortNamesTheFix(t *testing.T) {
	dropPrivileges(t)
	system := System{Root: t.TempDir()}
	system.put(t, "/dev/ttyUSB0", "")
	if err := errors.Join(asError(system.CheckAccess("/dev/ttyUSB0")), asError(system.CheckAccess("/dev/ttyUSB1"))); err != nil {
		t.Errorf("an open port and an absent one: %v", err)
	}
	testkit.Check(t, os.Chmod(system.path("/dev/ttyUSB0"), 0o400))
	testkit.WantError(t, asError(system.CheckAccess("/dev/ttyUSB0")), "only for its owner", "99-cyton.rules")
	_, err := New(system.path("/dev/ttyUSB0")).Connect(t.Context())
	testkit.WantError(t, err, "only for its owner")

	testkit.WantError(t, accessProblem("/dev/ttyUSB0", "uucp", true, false), "group uucp", `sudo usermod -aG uucp "$USER"`)
	testkit.WantError(t, accessProblem("/dev/ttyUSB0", "uucp", true, true), "you have joined it", "restart")
}

func TestAPortInUseIsNamed(t *testing.T) {
	dongle := cytontest.Start(t, openbcitest.Cyton{})
	dropPrivileges(t)
	link, err := New(dongle.Port).Connect(t.Context())
	testkit.Check(t, err)
	defer link.Close()
	_, err = New(dongle.Port).Connect(t.Context())
	testkit.WantError(t, err, "is in use", "close the program")
}
