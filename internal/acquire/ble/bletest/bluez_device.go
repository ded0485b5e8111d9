package bletest

import (
	"fmt"
	"slices"

	"github.com/godbus/dbus/v5"

	"skill/internal/acquire/ble"
)

// device is a peripheral as one adapter knows it.
type device struct {
	*Peripheral
	path, adapter dbus.ObjectPath
	port          *Port
	// pending answers a Connect, which waits until the device advertises.
	pending chan *dbus.Error
}

// characteristicPath numbers the table backwards, since a client may not rely on handles.
func (d *device) characteristicPath(uuid ble.UUID) (service, characteristic dbus.ObjectPath) {
	i := slices.IndexFunc(d.Characteristics, func(c Characteristic) bool { return c.UUID == uuid })
	first := slices.IndexFunc(d.Characteristics, func(c Characteristic) bool { return c.Service == d.Characteristics[i].Service })
	service = dbus.ObjectPath(fmt.Sprintf("%s/service%04x", d.path, 0x100-first))
	return service, dbus.ObjectPath(fmt.Sprintf("%s/char%04x", service, 0x200-i))
}

func (d *device) answer(err *dbus.Error) {
	if d.pending != nil {
		d.pending <- err
		d.pending = nil
	}
}

func (z *BlueZ) connect(call dbus.Message) *dbus.Error {
	answer := make(chan *dbus.Error, 1)
	z.locked(func() {
		path, err := z.admit(call)
		switch d := z.devices[path]; {
		case err != nil || d.port != nil:
			answer <- err
		case z.get(d.adapter, "Powered") != true:
			answer <- failure("NotReady", "Resource Not Ready")
		case d.pending != nil:
			answer <- failure("InProgress", "In Progress")
		default:
			d.pending = answer
		}
	})
	return <-answer
}

// progress takes a connection one step further.
func (z *BlueZ) progress(d *device) {
	if d.port != nil && z.get(d.path, "ServicesResolved") == false {
		for _, c := range d.Characteristics {
			service, path := d.characteristicPath(c.UUID)
			z.add(service, serviceIface, map[string]any{"UUID": string(c.Service), "Device": d.path, "Primary": true})
			z.add(path, characteristicIface, map[string]any{
				"UUID": string(c.UUID), "Service": service, "Flags": c.Flags, "MTU": uint16(d.mtu()), "Value": []byte{}, "Notifying": false,
			})
		}
		z.set(d.path, "ServicesResolved", true)
	}
	if d.pending == nil {
		return
	}
	deliver := func(uuid ble.UUID, value []byte) bool {
		_, path := d.characteristicPath(uuid)
		z.locked(func() { z.set(path, "Value", value) })
		return true
	}
	ended := func() {
		z.locked(func() {
			d.port = nil
			z.set(d.path, "ServicesResolved", false)
			z.set(d.path, "Connected", false)
		})
	}
	if port, err := d.accept(deliver, ended); err == nil {
		d.port = port
		z.set(d.path, "Connected", true)
		d.answer(nil)
	}
}

func (z *BlueZ) disconnect(call dbus.Message) (err *dbus.Error) {
	var path dbus.ObjectPath
	z.locked(func() { path, err = z.admit(call) })
	if err == nil {
		z.dropAll(path)
	}
	return err
}

// dropAll ends the connections, made or pending, at or under a path.
func (z *BlueZ) dropAll(root dbus.ObjectPath) {
	var ports []*Port
	z.locked(func() {
		for path, d := range z.devices {
			if within(path, root) {
				d.answer(failure("Failed", "le-connection-abort-by-local"))
				ports = append(ports, d.port)
			}
		}
	})
	for _, port := range ports {
		if port != nil {
			port.close()
		}
	}
}

// target is the characteristic that a call is for.
type target struct {
	Characteristic
	path dbus.ObjectPath
	port *Port
}

func (z *BlueZ) target(call dbus.Message) (target, *dbus.Error) {
	z.mu.Lock()
	defer z.mu.Unlock()
	path, err := z.admit(call)
	if err != nil {
		return target{}, err
	}
	for _, d := range z.devices {
		if within(path, d.path) && z.get(d.path, "ServicesResolved") == true {
			uuid, _ := z.get(path, "UUID").(string)
			return target{d.characteristic(ble.UUID(uuid)), path, d.port}, nil
		}
	}
	return target{}, failure("Failed", "Not connected")
}

func (z *BlueZ) readValue(call dbus.Message, _ properties) ([]byte, *dbus.Error) {
	t, err := z.target(call)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(t.Flags, Read) {
		return nil, failure("NotPermitted", "Read not permitted")
	}
	z.locked(func() { z.set(t.path, "Value", t.Value) })
	return t.Value, nil
}

func (z *BlueZ) writeValue(call dbus.Message, value []byte, options properties) *dbus.Error {
	t, err := z.target(call)
	if err != nil {
		return err
	}
	flag := Write
	if kind := options["type"].Value(); kind == "command" || kind == nil && !slices.Contains(t.Flags, Write) {
		flag = WriteWithoutResponse
	}
	// A device drops a command that it does not take, and BlueZ cannot tell.
	if err := t.port.write(t.UUID, value, flag); err != nil && flag == Write {
		return failure("NotPermitted", "Write not permitted")
	}
	return nil
}

func (z *BlueZ) startNotify(call dbus.Message, client dbus.Sender) *dbus.Error {
	t, err := z.target(call)
	if err != nil {
		return err
	}
	if t.port.subscribe(t.UUID) != nil {
		return failure("NotSupported", "Operation is not supported")
	}
	z.locked(func() {
		z.sessions[session{client, t.path}] = true
		z.set(t.path, "Notifying", true)
	})
	return nil
}
