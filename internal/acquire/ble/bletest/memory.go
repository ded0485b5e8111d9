package bletest

import (
	"context"
	"slices"
	"time"

	"skill/internal/acquire/ble"
)

const advertisingInterval = 100 * time.Millisecond

// Memory gives an adapter that reaches these devices through channels and timers alone.
// Under testing/synctest, make the devices inside the bubble.
func Memory(devices ...*Peripheral) ble.Adapter { return memory(devices) }

type memory []*Peripheral

func (m memory) Scan(ctx context.Context, seen func(ble.Advertisement) bool) error {
	for {
		for _, device := range m {
			if device.advertising() && !seen(ble.Advertisement{Name: device.Name, Address: device.Address, RSSI: device.RSSI}) {
				return nil
			}
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(advertisingInterval):
		}
	}
}

func (m memory) Connect(ctx context.Context, seen ble.Advertisement) (ble.Conn, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	i := slices.IndexFunc(m, func(device *Peripheral) bool { return device.Address == seen.Address })
	if i < 0 {
		return nil, errUnreachable
	}
	inbox := ble.NewInbox()
	port, err := m[i].accept(inbox.Put, func() { inbox.End(ble.ErrDropped) })
	if err != nil {
		return nil, err
	}
	return memoryConn{inbox, m[i], port}, nil
}

func (memory) Check(context.Context) error { return nil }

type memoryConn struct {
	*ble.Inbox
	device *Peripheral
	port   *Port
}

func (c memoryConn) Has(uuid ble.UUID) bool { return c.device.characteristic(uuid).UUID != "" }

func (c memoryConn) MTU() int { return c.device.mtu() }

func (c memoryConn) Read(_ context.Context, uuid ble.UUID) ([]byte, error) {
	if !c.device.allows(uuid, Read) {
		return nil, errNotSupported
	}
	return slices.Clone(c.device.characteristic(uuid).Value), c.Err()
}

func (c memoryConn) Write(_ context.Context, uuid ble.UUID, value []byte) error {
	if c.device.allows(uuid, WriteWithoutResponse) {
		return c.port.write(uuid, value, WriteWithoutResponse)
	}
	return c.port.write(uuid, value, Write)
}

func (c memoryConn) Subscribe(_ context.Context, uuid ble.UUID) error {
	if err := c.Err(); err != nil {
		return err
	}
	return c.port.subscribe(uuid)
}

func (c memoryConn) Close() error {
	c.End(ble.ErrClosed)
	c.port.close()
	return nil
}
