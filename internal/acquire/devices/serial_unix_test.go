//go:build !windows

package devices

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"skill/internal/acquire"
	"skill/internal/acquire/cyton/cytontest"
	"skill/internal/acquire/openbci/openbcitest"
	"skill/internal/testkit"
)

func TestAClientCanNameNoPathButASerialPort(t *testing.T) {
	dir := t.TempDir()
	file, link := filepath.Join(dir, "notes"), filepath.Join(dir, "ttyUSB0")
	testkit.Check(t, errors.Join(os.WriteFile(file, nil, 0o600), os.Symlink(file, link)))
	for _, path := range []string{file, link, dir, "/dev/.." + file, "/dev/.." + dir + "/absent", os.DevNull} {
		_, err := ParseFromClient("cyton:" + path)
		testkit.WantError(t, err, "not a serial port")
	}
	_, err := ParseFromClient("replay:" + file)
	testkit.WantError(t, err, "skilld run --source")
	for _, path := range []string{"/dev/serial/by-id/not-plugged-in", cytontest.Start(t, openbcitest.Cyton{}).Port} {
		_, err := ParseFromClient("cyton:" + path)
		testkit.Check(t, err)
	}
}

func TestAPortThatTurnsIntoAFileIsNotOpened(t *testing.T) {
	port := filepath.Join(t.TempDir(), "ttyUSB0")
	handle := New(Spec{Cyton, port}, false)
	if _, err := handle.Source.Open(t.Context()); !errors.Is(err, acquire.ErrNotFound) {
		t.Errorf("while it is absent: %v", err)
	}
	testkit.Check(t, os.WriteFile(port, nil, 0o600))
	_, err := handle.Source.Open(t.Context())
	testkit.WantError(t, err, "is not a serial port: `skill devices`")
	_, err = handle.Meter.MeasureImpedance(t.Context())
	testkit.WantError(t, err, "is not a serial port: `skill devices`")
}
