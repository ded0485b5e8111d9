// Package bletest hosts emulated Bluetooth devices: in memory, which works under
// testing/synctest, or behind a mock BlueZ on a private D-Bus.
package bletest

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"skill/internal/acquire/ble"
)

// The flags of a characteristic, in BlueZ's words.
const (
	Read                 = "read"
	Write                = "write"
	WriteWithoutResponse = "write-without-response"
	Notify               = "notify"
)

// Characteristic is one entry of a device's table.
type Characteristic struct {
	Service, UUID ble.UUID
	Flags         []string
	// Value is what a read gives.
	Value []byte
}

// Peripheral is an emulated device. It starts switched on, takes one connection
// at a time, and advertises only while it has none. Set its fields before it is hosted.
type Peripheral struct {
	Name, Address   string
	RSSI, MTU       int
	Characteristics []Characteristic
	Radio           Radio
	// Firmware runs for the length of each connection. Returning ends the connection.
	Firmware func(ctx context.Context, port *Port)

	mu          sync.Mutex
	off         bool
	port        *Port
	connections int
}

var (
	errUnreachable  = errors.New("the device does not answer")
	errNotSupported = errors.New("the characteristic does not support that")
)

// SetPower switches the device on or off.
func (p *Peripheral) SetPower(on bool) {
	p.mu.Lock()
	p.off = !on
	p.mu.Unlock()
	if !on {
		p.Drop()
	}
}

// Drop ends the connection, if there is one, as going out of reach does.
func (p *Peripheral) Drop() {
	if port := p.current(); port != nil {
		port.close()
	}
}

// Stall loses all that the present connection streams for that long, and leaves it up. A new connection is not stalled.
func (p *Peripheral) Stall(length time.Duration) {
	if port := p.current(); port != nil {
		port.mu.Lock()
		defer port.mu.Unlock()
		port.stalledUntil = time.Now().Add(length)
	}
}

// Inject sends any bytes as a notification, and reports whether the host got them.
func (p *Peripheral) Inject(characteristic ble.UUID, value []byte) bool {
	port := p.current()
	return port != nil && port.Notify(characteristic, value)
}

// Connected reports whether a host is connected.
func (p *Peripheral) Connected() bool { return p.current() != nil }

// Connections counts the connections so far.
func (p *Peripheral) Connections() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.connections
}

func (p *Peripheral) current() *Port {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.port
}

func (p *Peripheral) advertising() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return !p.off && p.port == nil
}

// characteristic gives the entry of that UUID, or one without flags.
func (p *Peripheral) characteristic(uuid ble.UUID) Characteristic {
	if i := slices.IndexFunc(p.Characteristics, func(c Characteristic) bool { return c.UUID == uuid }); i >= 0 {
		return p.Characteristics[i]
	}
	return Characteristic{}
}

func (p *Peripheral) allows(uuid ble.UUID, flag string) bool {
	return slices.Contains(p.characteristic(uuid).Flags, flag)
}

// mtu defaults to Bluetooth's least.
func (p *Peripheral) mtu() int { return max(p.MTU, 23) }

// accept starts a connection. The host gets each notification, and then one call of ended.
func (p *Peripheral) accept(deliver func(ble.UUID, []byte) bool, ended func()) (*Port, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.off || p.port != nil {
		return nil, errUnreachable
	}
	p.connections++
	ctx, cancel := context.WithCancel(context.Background())
	port := newPort(p, deliver, cancel)
	p.port = port
	go func() {
		defer close(port.done)
		p.Firmware(ctx, port)
		cancel()
		port.mu.Lock()
		clear(port.subscribed)
		port.mu.Unlock()
		ended()
		p.mu.Lock()
		defer p.mu.Unlock()
		p.port = nil
	}()
	return port, nil
}
