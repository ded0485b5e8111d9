//go:build !linux && !windows

package cyton

import (
	"os"
	"strings"
)

// ports goes by the names that macOS gives to FTDI's chips.
func (s System) ports() ([]string, error) {
	entries, err := os.ReadDir(s.path("/dev"))
	var ports []string
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), "cu.usbserial-") {
			ports = append(ports, "/dev/"+entry.Name())
		}
	}
	return ports, err
}
