package ble

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/godbus/dbus/v5"
)

const (
	// connectTime covers the connection and the listing of its services.
	connectTime = 30 * time.Second
	// partingTime is longer than the 2 s for which BlueZ puts off a disconnection.
	partingTime = 5 * time.Second
)

type bluezCharacteristic struct {
	path      dbus.ObjectPath
	writeType string
}

type bluezConn struct {
	*Inbox
	bus             *bus
	device          dbus.ObjectPath
	characteristics map[UUID]bluezCharacteristic
	mtu             int
	// subscribed maps paths to UUIDs. BlueZ signals a value that was read just as one that was sent.
	subscribed sync.Map

	closing    sync.Once
	dispatcher sync.WaitGroup
}

func (z bluez) Connect(ctx context.Context, device Advertisement) (Conn, error) {
	path := dbus.ObjectPath(device.via)
	b, state, err := openBus(ctx, z.address, path)
	if err != nil {
		return nil, err
	}
	if state.busy(path) {
		b.close()
		return nil, errors.New("another program on this computer is using it; close that program")
	}
	c := &bluezConn{Inbox: NewInbox(), bus: b, device: path, characteristics: map[UUID]bluezCharacteristic{}}
	if err := c.connect(ctx, property[bool](state[path][deviceIface], "Connected")); err != nil {
		c.Close() // BlueZ would otherwise keep trying, and hold the device when it came back
		return nil, fmt.Errorf("%w; bring it nearer, or switch it off and on", err)
	}
	c.dispatcher.Go(c.dispatch)
	return c, nil
}

func (c *bluezConn) connect(ctx context.Context, leftConnected bool) error {
	ctx, cancel := context.WithTimeout(ctx, connectTime)
	defer cancel()
	if leftConnected { // by a crash, perhaps in mid-stream; a new connection resets the device
		c.bus.call(ctx, c.device, deviceIface+".Disconnect")
	}
	if err := c.bus.call(ctx, c.device, deviceIface+".Connect").Err; err != nil {
		return err
	}
	if err := c.awaitServices(ctx); err != nil {
		return err
	}
	state, err := c.bus.objects(ctx)
	for path, object := range state {
		if p, ok := object[characteristicIface]; ok && under(path, c.device) {
			found := bluezCharacteristic{path: path, writeType: "request"}
			if slices.Contains(property[[]string](p, "Flags"), "write-without-response") {
				found.writeType = "command"
			}
			c.characteristics[UUID(strings.ToLower(property[string](p, "UUID")))] = found
			c.mtu = int(property[uint16](p, "MTU"))
		}
	}
	return err
}

// awaitServices follows the signals up to the one that completes this connection's table.
// Until then, BlueZ lists no characteristics, or those of an earlier connection.
func (c *bluezConn) awaitServices(ctx context.Context) error {
	for connected := false; ; {
		change, err := c.bus.next(ctx)
		if err != nil {
			return explain(err)
		}
		if change.path != c.device {
			continue
		}
		if property[bool](change.set[deviceIface], "ServicesResolved") {
			return nil
		}
		if connected && change.turnedOff(deviceIface, "Connected") {
			return ErrDropped
		}
		connected = connected || property[bool](change.set[deviceIface], "Connected")
	}
}

func (c *bluezConn) dispatch() {
	for {
		change, err := c.bus.next(context.Background())
		switch {
		case err != nil:
			c.End(err)
			return
		case change.path == c.device && change.turnedOff(deviceIface, "Connected"):
			c.End(ErrDropped)
		case under(c.device, change.path) && change.turnedOff(adapterIface, "Powered"):
			c.End(errAdapterOff)
		}
		if value, ok := change.set[characteristicIface]["Value"].Value().([]byte); ok {
			if uuid, wanted := c.subscribed.Load(change.path); wanted {
				c.Put(uuid.(UUID), value)
			}
		}
	}
}

func (c *bluezConn) Has(uuid UUID) bool {
	_, ok := c.characteristics[uuid]
	return ok
}

func (c *bluezConn) MTU() int { return c.mtu }

func (c *bluezConn) call(ctx context.Context, uuid UUID, method string, args ...any) *dbus.Call {
	if err := c.Err(); err != nil {
		return &dbus.Call{Err: err}
	}
	if !c.Has(uuid) {
		return &dbus.Call{Err: errLacks(uuid)}
	}
	return c.bus.call(ctx, c.characteristics[uuid].path, characteristicIface+"."+method, args...)
}

func (c *bluezConn) Read(ctx context.Context, uuid UUID) ([]byte, error) {
	var value []byte
	err := c.call(ctx, uuid, "ReadValue", properties{}).Store(&value)
	return value, err
}

func (c *bluezConn) Write(ctx context.Context, uuid UUID, value []byte) error {
	return c.call(ctx, uuid, "WriteValue", value, properties{"type": dbus.MakeVariant(c.characteristics[uuid].writeType)}).Err
}

func (c *bluezConn) Subscribe(ctx context.Context, uuid UUID) error {
	c.subscribed.Store(c.characteristics[uuid].path, uuid)
	return c.call(ctx, uuid, "StartNotify").Err
}

func (c *bluezConn) Close() error {
	c.closing.Do(func() {
		c.End(ErrClosed)
		ctx, cancel := context.WithTimeout(context.Background(), partingTime)
		defer cancel()
		c.bus.call(ctx, c.device, deviceIface+".Disconnect") // fails if it is gone already
		c.bus.close()
		c.dispatcher.Wait()
	})
	return nil
}
