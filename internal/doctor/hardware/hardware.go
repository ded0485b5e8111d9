// Package hardware has the doctor's checks that need device code, and so run in skilld.
package hardware

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"skill/internal/acquire/ble"
	"skill/internal/acquire/cyton"
	"skill/internal/acquire/devices"
	"skill/internal/protocol"
)

const bluetoothTime = 10 * time.Second

// Machine is what is checked.
type Machine struct {
	Bluetooth ble.Adapter
	Serial    cyton.System
}

// Check opens no device. A fault counts as broken only if it keeps the wanted source from working.
func (m Machine) Check(ctx context.Context, wanted devices.Spec) []protocol.Check {
	return append([]protocol.Check{m.checkBluetooth(ctx, wanted)}, m.checkDongles(wanted)...)
}

func severity(needed bool) protocol.Verdict {
	if needed {
		return protocol.Broken
	}
	return protocol.Advice
}

func (m Machine) checkBluetooth(ctx context.Context, wanted devices.Spec) protocol.Check {
	ctx, cancel := context.WithTimeout(ctx, bluetoothTime)
	defer cancel()
	err := m.Bluetooth.Check(ctx)
	if err == nil {
		return protocol.Check{Name: protocol.CheckBluetooth, Verdict: protocol.Passed, Detail: "an adapter is on"}
	}
	cause, fix, _ := strings.Cut(err.Error(), "; ") // as package ble words its errors
	needed := wanted.IsBluetooth()
	if !needed {
		cause += "; only a Muse or a Ganglion needs it"
	}
	return protocol.Check{Name: protocol.CheckBluetooth, Verdict: severity(needed), Detail: cause, Fix: cmp.Or(fix, "switch Bluetooth off and on again")}
}

func (m Machine) checkDongles(wanted devices.Spec) (checks []protocol.Check) {
	found, err := m.Serial.Scan()
	absence := "no Cyton dongle is plugged in"
	if err != nil {
		absence = err.Error()
	}
	var ports []string
	for _, dongle := range found {
		ports = append(ports, dongle.ID)
	}
	var wantedPort string
	if wanted.Kind == devices.Cyton {
		wantedPort = m.resolve(wanted.Argument)
		switch {
		case slices.ContainsFunc(ports, func(port string) bool { return m.resolve(port) == wantedPort }):
		case m.exists(wanted.Argument):
			ports = append(ports, wanted.Argument)
		default:
			checks = append(checks, protocol.Check{
				Name: protocol.CheckSerial, Verdict: protocol.Advice, Detail: fmt.Sprintf("the Cyton's port %q was not found", wanted.Argument),
				Fix: "plug the dongle in; `skill devices` lists its port",
			})
		}
	}
	for _, port := range ports {
		checks = append(checks, m.checkAccess(port, m.resolve(port) == wantedPort), m.checkLatency(port))
	}
	if len(checks) == 0 {
		checks = append(checks, protocol.Check{Name: protocol.CheckSerial, Verdict: protocol.Unchecked, Detail: absence})
	}
	if len(ports) == 0 {
		checks = append(checks, protocol.Check{Name: protocol.CheckLatency, Verdict: protocol.Unchecked, Detail: absence})
	}
	return checks
}

// resolve gives one name to a port and the links to it.
func (m Machine) resolve(port string) string {
	target, _ := filepath.EvalSymlinks(filepath.Join(m.Serial.Root, port))
	return cmp.Or(target, port)
}

func (m Machine) exists(port string) bool {
	_, err := os.Stat(filepath.Join(m.Serial.Root, port))
	return err == nil
}

func (m Machine) checkAccess(port string, needed bool) protocol.Check {
	if problem := m.Serial.CheckAccess(port); problem != nil {
		return protocol.Check{Name: protocol.CheckSerial, Verdict: severity(needed), Detail: problem.Cause, Fix: problem.Fix}
	}
	return protocol.Check{Name: protocol.CheckSerial, Verdict: protocol.Passed, Detail: fmt.Sprintf("skilld may use %q", port)}
}

func (m Machine) checkLatency(port string) protocol.Check {
	check := protocol.Check{Name: protocol.CheckLatency, Verdict: protocol.Unchecked}
	switch problem := m.Serial.CheckLatency(port); {
	case problem != nil:
		check.Verdict, check.Detail, check.Fix = protocol.Advice, problem.Cause, problem.Fix
	case runtime.GOOS != "linux":
		check.Detail = "only Linux shows the timer; it should be 1 ms in the FTDI driver's settings"
	case !m.exists(filepath.Join("/sys/bus/usb-serial/devices", filepath.Base(m.resolve(port)), "latency_timer")):
		check.Detail = fmt.Sprintf("%q has no such timer", port)
	default:
		check.Verdict, check.Detail = protocol.Passed, fmt.Sprintf("the timer of %q is at most 1 ms", port)
	}
	return check
}
