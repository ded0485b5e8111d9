// Package cyton drives an OpenBCI Cyton, with or without its Daisy, through the USB dongle.
package cyton

import (
	"context"

	"skill/internal/acquire"
	"skill/internal/acquire/openbci"
	"skill/internal/eeg"
)

// Kind names the driver in a source's spec.
const Kind = "cyton"

// Driver is an acquire.Driver and an acquire.ImpedanceMeter.
type Driver struct {
	port   string
	system System
}

// New makes a driver for the dongle on a serial port, such as /dev/ttyUSB0 or COM3. It opens nothing.
func New(port string) *Driver { return &Driver{port: port} }

// Connect implements acquire.Driver.
func (d *Driver) Connect(ctx context.Context) (acquire.Link, error) {
	s, err := d.open(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.send("b"); err != nil {
		s.close()
		return nil, err
	}
	device := eeg.Device{Kind: Kind, Name: s.board.Name, ID: d.port, Firmware: s.firmware, Address: d.port}
	return &openbci.Link{
		Description: s.board.Describe(device, s.mode),
		Inbox:       s.inbox,
		Decode:      openbci.NewDecoder(s.board, s.mode).Decode,
		Stop:        func() { _ = s.send("s") }, // the dongle may be gone
	}, nil
}
