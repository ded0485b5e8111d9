package cyton

import (
	"errors"
	"strings"

	"golang.org/x/sys/windows/registry"
)

// ports lists the ports of FTDI's driver, which calls its devices VCP0, VCP1 and so on.
func (System) ports() ([]string, error) {
	key, err := registry.OpenKey(registry.LOCAL_MACHINE, `HARDWARE\DEVICEMAP\SERIALCOMM`, registry.QUERY_VALUE)
	if errors.Is(err, registry.ErrNotExist) { // the machine has no serial port
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	defer key.Close()
	devices, err := key.ReadValueNames(0)
	var ports []string
	for _, device := range devices {
		if port, _, err := key.GetStringValue(device); err == nil && strings.HasPrefix(device, `\Device\VCP`) {
			ports = append(ports, port)
		}
	}
	return ports, err
}

// CheckAccess gives nil: Windows lets every user open a serial port.
func (System) CheckAccess(string) *Problem { return nil }
