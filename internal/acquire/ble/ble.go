// Package ble is the little of Bluetooth Low Energy that the drivers need: BlueZ
// over D-Bus on Linux, and tinygo's bluetooth on Windows and macOS.
package ble

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// UUID names a service or a characteristic, in 36 lower-case characters.
type UUID string

// Short gives the UUID of a 16-bit assigned number.
func Short(number uint16) UUID {
	return UUID(fmt.Sprintf("0000%04x-0000-1000-8000-00805f9b34fb", number))
}

// Advertisement is a device within reach.
type Advertisement struct {
	// Name may be empty, and may be any text.
	Name string
	// Address is a MAC address; macOS gives a UUID of its own in its place.
	Address string
	// RSSI is in dBm, or 0 for a device that is already connected to this computer.
	RSSI int
	// Busy says that a program on this computer is receiving from it.
	Busy bool

	// via tells the Adapter that saw it how to reach it.
	via string
}

// Notification is a value that a device sent. The receiver owns it.
type Notification struct {
	Characteristic UUID
	Value          []byte
	At             time.Time
}

// Adapter is the computer's Bluetooth. It is safe for concurrent use, and holds nothing open between calls.
type Adapter interface {
	// Scan reports devices, perhaps repeatedly, until seen returns false or the
	// context is done. Neither is an error. It calls seen in the caller's goroutine.
	Scan(ctx context.Context, seen func(Advertisement) bool) error
	// Connect connects to a device that a scan has just reported. The context bounds only that.
	Connect(ctx context.Context, device Advertisement) (Conn, error)
	// Check says why Bluetooth cannot be used and what fixes that, or gives nil.
	Check(ctx context.Context) error
}

// Conn is a connection to a device. It is safe for concurrent use.
type Conn interface {
	Has(characteristic UUID) bool
	// MTU is the longest ATT packet, which is 3 bytes more than the longest notification, or 0 if it is unknown.
	MTU() int
	Read(ctx context.Context, characteristic UUID) ([]byte, error)
	// Write asks for no response, if the characteristic allows that.
	Write(ctx context.Context, characteristic UUID, value []byte) error
	Subscribe(ctx context.Context, characteristic UUID) error
	// Notifications has those of all characteristics, in order of arrival. It is closed when the connection ends.
	Notifications() <-chan Notification
	// Err says why the connection ended, or is nil.
	Err() error
	// Close disconnects. It may be called again.
	Close() error
}

// The usual ends of a connection.
var (
	ErrDropped = errors.New("the Bluetooth connection dropped")
	ErrClosed  = errors.New("the Bluetooth connection is closed")
)

func errLacks(characteristic UUID) error {
	return fmt.Errorf("the device lacks the characteristic %s", characteristic)
}
