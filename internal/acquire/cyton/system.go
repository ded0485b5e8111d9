package cyton

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"skill/internal/acquire"
)

// System is where serial ports are looked up. The zero System is this machine.
type System struct {
	// Root stands in for /, as the folder that holds sys and dev.
	Root string
}

// Problem is something in the system's set-up that keeps a dongle from working well.
type Problem struct {
	Cause string
	// Fix is a sentence that ends in the command to run, if there is one.
	Fix string
}

func (p *Problem) Error() string { return p.Cause + ": " + p.Fix }

// Scan lists this machine's likely dongles.
func Scan() ([]acquire.Found, error) { return System{}.Scan() }

// Scan lists the serial ports that have a dongle's FTDI chip, with each port as
// its ID. It opens none, so other devices with that chip are listed too.
func (s System) Scan() ([]acquire.Found, error) {
	ports, err := s.ports()
	if err != nil {
		return nil, fmt.Errorf("cannot list the serial ports: %w", err)
	}
	var found []acquire.Found
	for _, port := range ports {
		found = append(found, acquire.Found{Spec: Kind + ":" + port, Kind: Kind, Name: "FTDI serial port, perhaps a Cyton's dongle", ID: port})
	}
	return found, nil
}

// CheckLatency finds a latency timer above 1 ms, at which samples arrive in
// bursts. It gives nil where the timer is fine or cannot be read: only Linux shows it.
func (s System) CheckLatency(port string) *Problem {
	timer := s.latencyTimer(port)
	milliseconds, err := strconv.Atoi(s.read(timer))
	if err != nil || milliseconds <= 1 {
		return nil //nolint:nilerr // the port has no such timer
	}
	const rule = `ACTION=="add", SUBSYSTEM=="usb-serial", DRIVER=="ftdi_sio", ATTR{latency_timer}="1"`
	return &Problem{
		Cause: fmt.Sprintf("the latency timer of %q is %d ms, so samples arrive in bursts", port, milliseconds),
		Fix:   "set it to 1 ms by this command, and plug the dongle in again: echo '" + rule + "' | sudo tee /etc/udev/rules.d/99-ftdi-latency.rules",
	}
}

// lowerLatency sets the timer to 1 ms if this user may. CheckLatency reports a failure.
func (s System) lowerLatency(port string) {
	if s.CheckLatency(port) != nil {
		_ = os.WriteFile(s.path(s.latencyTimer(port)), []byte("1"), 0)
	}
}

func (s System) latencyTimer(port string) string {
	device, err := filepath.EvalSymlinks(s.path(port))
	if err != nil {
		device = port
	}
	return filepath.Join(usbSerialDevices, filepath.Base(device), "latency_timer")
}

const usbSerialDevices = "/sys/bus/usb-serial/devices"

func (s System) path(name string) string {
	if s.Root == "" {
		return name
	}
	return filepath.Join(s.Root, name)
}

// read gives a small file's text, or "" if there is none.
func (s System) read(name string) string {
	text, _ := os.ReadFile(s.path(name))
	return strings.TrimSpace(string(text))
}
