package cyton

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// The dongle's FT231X, by its USB numbers.
const dongleVendor, dongleProduct = "0403", "6015"

func (s System) ports() ([]string, error) {
	entries, err := os.ReadDir(s.path(usbSerialDevices))
	if errors.Is(err, fs.ErrNotExist) { // no such device has been plugged in yet
		return nil, nil
	}
	var ports []string
	for _, entry := range entries {
		// The entry links to the port, whose parent is an interface of the USB device.
		port, err := filepath.EvalSymlinks(s.path(filepath.Join(usbSerialDevices, entry.Name())))
		usb := System{Root: filepath.Dir(filepath.Dir(port))}
		if err == nil && usb.read("idVendor") == dongleVendor && usb.read("idProduct") == dongleProduct {
			ports = append(ports, s.lastingName(entry.Name()))
		}
	}
	return ports, err
}

// lastingName prefers the link that udev names after the dongle: ttyUSB0 may be ttyUSB1 when it is next plugged in.
func (s System) lastingName(tty string) string {
	const byID = "/dev/serial/by-id"
	links, _ := os.ReadDir(s.path(byID)) // there are none without udev
	for _, link := range links {
		name := filepath.Join(byID, link.Name())
		if target, err := os.Readlink(s.path(name)); err == nil && strings.HasSuffix(target, "/"+tty) {
			return name
		}
	}
	return "/dev/" + tty
}
