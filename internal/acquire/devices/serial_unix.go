//go:build !windows

package devices

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

var (
	portForm = regexp.MustCompile(`^/.`)
	// serialName leaves out the consoles, and devices such as a watchdog, which act on being opened.
	serialName = regexp.MustCompile(`^/dev/(tty[A-Za-z.][^/]*|cu[a.][^/]*|rfcomm\d+|pts/\d+)$`)
)

// checkSerialPort lets through a serial port, a link to one, and a name in /dev that may appear when a dongle is plugged in.
func checkSerialPort(port string) error {
	path, err := filepath.EvalSymlinks(port)
	if err != nil && strings.HasPrefix(filepath.Clean(port), "/dev/") {
		return nil
	}
	if info, err := os.Stat(path); err == nil && info.Mode()&os.ModeCharDevice != 0 && serialName.MatchString(path) {
		return nil
	}
	return fmt.Errorf("%q is not a serial port: `skill devices` lists the dongles", port)
}
