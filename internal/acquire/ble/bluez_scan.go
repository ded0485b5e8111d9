package ble

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/godbus/dbus/v5"
)

// BlueZ gives the Bluetooth of the BlueZ on a D-Bus. The empty address is the
// system's bus, which DBUS_SYSTEM_BUS_ADDRESS can move.
func BlueZ(busAddress string) Adapter { return bluez{busAddress} }

type bluez struct{ address string }

var errAdapterOff = errors.New("the Bluetooth adapter was switched off or removed")

func (z bluez) Check(ctx context.Context) error {
	b, state, err := openBus(ctx, z.address, "")
	if err != nil {
		return err
	}
	defer b.close()
	_, err = state.poweredAdapters()
	return err
}

func (z bluez) Scan(ctx context.Context, seen func(Advertisement) bool) error {
	if err := z.scan(ctx, seen); ctx.Err() == nil {
		return err
	}
	return nil
}

func (z bluez) scan(ctx context.Context, seen func(Advertisement) bool) error {
	b, state, err := openBus(ctx, z.address, "")
	if err != nil {
		return err
	}
	defer b.close()
	adapters, err := startDiscovery(ctx, b, state)
	if err != nil {
		return err
	}
	defer func() { // before any Connect, which some adapters fail while they scan
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), partingTime)
		defer cancel()
		for _, adapter := range adapters {
			b.call(ctx, adapter, adapterIface+".StopDiscovery")
		}
	}()
	for _, path := range slices.Sorted(maps.Keys(state)) {
		if device, present := state.advertisement(path); present && !seen(device) {
			return nil
		}
	}
	for {
		c, err := b.next(ctx)
		if err != nil {
			return err
		}
		if c.turnedOff(adapterIface, "Powered") {
			if adapters = slices.DeleteFunc(adapters, func(path dbus.ObjectPath) bool { return path == c.path }); len(adapters) == 0 {
				return errAdapterOff
			}
		}
		state.apply(c)
		if device, present := state.advertisement(c.path); present && !seen(device) {
			return nil
		}
	}
}

// startDiscovery scans with every adapter that can.
func startDiscovery(ctx context.Context, b *bus, state objects) ([]dbus.ObjectPath, error) {
	powered, err := state.poweredAdapters()
	if err != nil {
		return nil, err
	}
	var scanning []dbus.ObjectPath
	for _, adapter := range powered {
		// A filter also makes BlueZ report known devices whose signal has hardly changed.
		err = b.call(ctx, adapter, adapterIface+".SetDiscoveryFilter", properties{"Transport": dbus.MakeVariant("le")}).Err
		if err == nil {
			err = b.call(ctx, adapter, adapterIface+".StartDiscovery").Err
		}
		if err == nil {
			scanning = append(scanning, adapter)
		}
	}
	if len(scanning) == 0 {
		return nil, fmt.Errorf("the Bluetooth adapter cannot scan (%w); run `sudo systemctl restart bluetooth`, or use one with Bluetooth 4.0 or later", err)
	}
	return scanning, nil
}

// apply keeps the devices up to date.
func (o objects) apply(c change) {
	if slices.Contains(c.removed, deviceIface) {
		delete(o, c.path)
	}
	if changed := c.set[deviceIface]; changed != nil {
		if o[c.path][deviceIface] == nil {
			o[c.path] = interfaces{deviceIface: {}}
		}
		maps.Copy(o[c.path][deviceIface], changed)
	}
}

// advertisement describes a device that is within reach. BlueZ also lists those that it
// merely remembers, which have no RSSI. One that a crash left connected does not advertise.
func (o objects) advertisement(path dbus.ObjectPath) (Advertisement, bool) {
	p := o[path][deviceIface]
	device := Advertisement{Name: property[string](p, "Name"), Address: property[string](p, "Address"), via: string(path)}
	if property[bool](p, "Connected") {
		device.Busy = o.busy(path)
		return device, device.Address != ""
	}
	device.RSSI = int(property[int16](p, "RSSI"))
	return device, device.Address != "" && device.RSSI != 0
}
