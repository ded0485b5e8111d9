package hardware

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"golang.org/x/sys/unix"

	"skill/internal/acquire/ble/bletest"
	"skill/internal/acquire/cyton"
	"skill/internal/acquire/devices"
	"skill/internal/testkit"
)

// asAnOrdinaryUser calls work in a thread that root's privileges do not reach.
func asAnOrdinaryUser(t *testing.T, work func()) {
	done := make(chan struct{})
	go func() {
		defer close(done)
		runtime.LockOSThread() // never unlocked, so that the thread ends with the goroutine
		if os.Getuid() == 0 {
			if _, _, errno := unix.RawSyscall(unix.SYS_SETRESUID, 65534, 65534, 65534); errno != 0 {
				t.Errorf("cannot give up root: %v", errno)
			}
		}
		work()
	}()
	<-done
}

func TestADongleIsBrokenOnlyIfItIsWantedAndClosed(t *testing.T) {
	root := t.TempDir()
	testkit.Check(t, os.Chmod(filepath.Dir(root), 0o755))
	put := func(name, text string) {
		testkit.Check(t, os.MkdirAll(filepath.Dir(root+name), 0o755))
		testkit.Check(t, os.WriteFile(root+name, []byte(text), 0o644))
	}
	machine := Machine{bletest.Memory(), cyton.System{Root: root}}
	want := func(spec, verdicts string, phrases ...string) {
		t.Helper()
		wanted, err := devices.Parse(spec)
		testkit.Check(t, err)
		var got, said string
		asAnOrdinaryUser(t, func() {
			for _, check := range machine.Check(t.Context(), wanted)[1:] {
				got, said = got+fmt.Sprintf("%s=%s ", check.Name, check.Verdict), said+check.Detail+check.Fix
			}
		})
		if testkit.WantText(t, said, phrases...); got != verdicts+" " {
			t.Errorf("%s: %s", spec, got)
		}
	}
	want("none", "serial=unchecked latency_timer=unchecked", "no Cyton dongle")
	want("cyton:/dev/ttyUSB0", "serial=advice latency_timer=unchecked", "plug the dongle in")

	const timer = "/sys/usb/1.0/ttyUSB0/latency_timer"
	for name, text := range map[string]string{"/sys/usb/idVendor": "0403", "/sys/usb/idProduct": "6015", timer: "16", "/dev/ttyUSB0": "", "/dev/ttyS0": ""} {
		put(name, text)
	}
	for link, target := range map[string]string{"/sys/bus/usb-serial/devices/ttyUSB0": "/sys/usb/1.0/ttyUSB0", "/dev/serial/by-id/dongle": "/dev/ttyUSB0"} {
		testkit.Check(t, os.MkdirAll(filepath.Dir(root+link), 0o755))
		testkit.Check(t, os.Symlink(root+target, root+link))
	}
	testkit.Check(t, os.Chmod(root+"/dev/ttyUSB0", 0))
	want("muse", "serial=advice latency_timer=advice", "udev", "16 ms")
	want("cyton:/dev/ttyUSB0", "serial=broken latency_timer=advice")

	put(timer, "1")
	for _, port := range []string{"/dev/ttyUSB0", "/dev/ttyS0"} {
		testkit.Check(t, os.Chmod(root+port, 0o666))
	}
	want("cyton:/dev/ttyUSB0", "serial=ok latency_timer=ok")
	want("cyton:/dev/ttyS0", "serial=ok latency_timer=ok serial=ok latency_timer=unchecked", "no such timer")
}
