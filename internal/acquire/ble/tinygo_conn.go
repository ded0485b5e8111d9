//go:build windows || (darwin && cgo)

package ble

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"tinygo.org/x/bluetooth"
)

// longestValue is Bluetooth's limit.
const longestValue = 512

type tinygoConn struct {
	*Inbox
	adapter *tinygo
	address string
	// turn lets one call at a time into the library, and guards device.
	turn            chan struct{}
	device          *bluetooth.Device
	characteristics map[UUID]*bluetooth.DeviceCharacteristic
	closing         sync.Once
	dropped         atomic.Bool
}

func (t *tinygo) Connect(ctx context.Context, device Advertisement) (Conn, error) {
	c := &tinygoConn{
		Inbox: NewInbox(), adapter: t, address: device.Address,
		turn: make(chan struct{}, 1), characteristics: map[UUID]*bluetooth.DeviceCharacteristic{},
	}
	if _, taken := t.conns.LoadOrStore(c.address, c); taken {
		return nil, errors.New("its last connection is still being closed")
	}
	if err := c.do(ctx, c.connect); err != nil {
		c.Close()
		return nil, fmt.Errorf("%w; bring it nearer, or switch it off and on", err)
	}
	return c, nil
}

// do gives a call into the library, which knows no contexts, an end.
func (c *tinygoConn) do(ctx context.Context, call func() error) error {
	ctx, cancel := context.WithTimeout(ctx, connectTime)
	defer cancel()
	select {
	case c.turn <- struct{}{}:
	case <-ctx.Done():
		return ctx.Err()
	}
	done := make(chan error, 1)
	go func() {
		defer func() { <-c.turn }()
		if err := c.Err(); err != nil {
			done <- err
			return
		}
		done <- call()
	}()
	select {
	case err := <-done:
		return err
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (c *tinygoConn) connect() error {
	var address bluetooth.Address
	address.Set(c.address)
	device, err := c.adapter.radio.Connect(address, bluetooth.ConnectionParams{})
	if err != nil {
		return err
	}
	if device.Address.String() != c.address { // on macOS, a failure gives an empty Device and no error
		return errors.New("the device refused the connection")
	}
	c.device = &device
	services, err := device.DiscoverServices(nil)
	if err != nil {
		return err
	}
	for _, service := range services {
		if err := c.Err(); err != nil {
			return err
		}
		found, _ := service.DiscoverCharacteristics(nil) // the system keeps some services to itself
		for i := range found {
			c.characteristics[UUID(found[i].UUID().String())] = &found[i]
		}
	}
	return nil
}

func (c *tinygoConn) drop() {
	c.dropped.Store(true)
	c.End(ErrDropped)
}

func (c *tinygoConn) Has(uuid UUID) bool { return c.characteristics[uuid] != nil }

// MTU is unknown: the library's figure means something else on each system.
func (*tinygoConn) MTU() int { return 0 }

func (c *tinygoConn) use(ctx context.Context, uuid UUID, call func(*bluetooth.DeviceCharacteristic) error) error {
	if !c.Has(uuid) {
		return errLacks(uuid)
	}
	return c.do(ctx, func() error { return call(c.characteristics[uuid]) })
}

func (c *tinygoConn) Read(ctx context.Context, uuid UUID) ([]byte, error) {
	value, length := make([]byte, longestValue), 0
	err := c.use(ctx, uuid, func(characteristic *bluetooth.DeviceCharacteristic) (err error) {
		length, err = characteristic.Read(value)
		return err
	})
	if err != nil {
		return nil, err
	}
	return value[:min(length, len(value))], nil
}

func (c *tinygoConn) Write(ctx context.Context, uuid UUID, value []byte) error {
	return c.use(ctx, uuid, func(characteristic *bluetooth.DeviceCharacteristic) error {
		_, err := characteristic.WriteWithoutResponse(value)
		if err != nil && c.Err() == nil {
			_, err = characteristic.Write(value)
		}
		return err
	})
}

func (c *tinygoConn) Subscribe(ctx context.Context, uuid UUID) error {
	return c.use(ctx, uuid, func(characteristic *bluetooth.DeviceCharacteristic) error {
		return characteristic.EnableNotifications(func(value []byte) { c.Put(uuid, slices.Clone(value)) })
	})
}

// Close does not wait for a call that is stuck in the library: it disconnects once that returns.
func (c *tinygoConn) Close() error {
	c.closing.Do(func() {
		c.End(ErrClosed)
		closed, done := context.WithTimeout(context.Background(), partingTime)
		go func() {
			defer done()
			c.turn <- struct{}{}
			defer func() { <-c.turn }()
			// After a drop, the library on Windows has freed the device, and doing so twice would crash.
			if c.device != nil && !c.dropped.Load() {
				_ = c.device.Disconnect()
			}
			c.adapter.conns.Delete(c.address)
		}()
		<-closed.Done()
	})
	return nil
}
