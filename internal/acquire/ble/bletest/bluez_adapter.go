package bletest

import (
	"maps"
	"strings"

	"github.com/godbus/dbus/v5"
)

func adapterPath(name string) dbus.ObjectPath { return dbus.ObjectPath("/org/bluez/" + name) }

// AddAdapter plugs in an adapter that reaches these devices.
func (z *BlueZ) AddAdapter(name string, devices ...*Peripheral) {
	z.mu.Lock()
	defer z.mu.Unlock()
	adapter := adapterPath(name)
	z.add(adapter, adapterIface, map[string]any{"Address": "00:1A:7D:DA:71:13", "Powered": true, "PowerState": On, "Discovering": false})
	for _, peripheral := range devices {
		path := adapter + "/dev_" + dbus.ObjectPath(strings.ReplaceAll(peripheral.Address, ":", "_"))
		z.devices[path] = &device{Peripheral: peripheral, path: path, adapter: adapter}
	}
}

// RemoveAdapter unplugs an adapter.
func (z *BlueZ) RemoveAdapter(name string) {
	z.locked(func() {
		z.removeTree(adapterPath(name))
		z.endSessions(func(s session) bool { return within(s.path, adapterPath(name)) })
	})
	z.dropAll(adapterPath(name))
}

// SetAdapter makes an adapter On, Off or Blocked.
func (z *BlueZ) SetAdapter(name, state string) {
	z.locked(func() {
		z.set(adapterPath(name), "PowerState", state)
		z.set(adapterPath(name), "Powered", state == On)
		z.endSessions(func(s session) bool { return state != On && s.path == adapterPath(name) })
	})
	if state != On {
		z.dropAll(adapterPath(name))
	}
}

// Scanning reports whether an adapter scans.
func (z *BlueZ) Scanning(name string) bool {
	z.mu.Lock()
	defer z.mu.Unlock()
	return z.get(adapterPath(name), "Discovering") == true
}

func (z *BlueZ) ready(call dbus.Message) (dbus.ObjectPath, *dbus.Error) {
	path, err := z.admit(call)
	if err == nil && z.get(path, "Powered") != true {
		err = failure("NotReady", "Resource Not Ready")
	}
	return path, err
}

func (z *BlueZ) setDiscoveryFilter(call dbus.Message, filter properties) *dbus.Error {
	z.mu.Lock()
	defer z.mu.Unlock()
	for key, value := range filter {
		if key != "Transport" || value.Value() != "le" && value.Value() != "auto" {
			return failure("InvalidArguments", "Invalid arguments in method call")
		}
	}
	_, err := z.ready(call)
	return err
}

func (z *BlueZ) startDiscovery(call dbus.Message, client dbus.Sender) *dbus.Error {
	z.mu.Lock()
	defer z.mu.Unlock()
	path, err := z.ready(call)
	if err != nil {
		return err
	}
	if z.sessions[session{client, path}] {
		return failure("InProgress", "Operation already in progress")
	}
	z.sessions[session{client, path}] = true
	z.set(path, "Discovering", true)
	return nil
}

func (z *BlueZ) stopDiscovery(call dbus.Message, client dbus.Sender) *dbus.Error {
	z.mu.Lock()
	defer z.mu.Unlock()
	path, err := z.ready(call)
	if err != nil {
		return err
	}
	if !z.sessions[session{client, path}] {
		return failure("Failed", "No discovery started")
	}
	z.endSessions(func(s session) bool { return s == session{client, path} })
	return nil
}

// endSessions also ends what no remaining session needs.
func (z *BlueZ) endSessions(ended func(session) bool) {
	maps.DeleteFunc(z.sessions, func(s session, _ bool) bool { return ended(s) })
	needed := map[dbus.ObjectPath]bool{}
	for s := range z.sessions {
		needed[s.path] = true
	}
	for path := range z.objects {
		for _, name := range []string{"Discovering", "Notifying"} {
			if !needed[path] && z.get(path, name) == true {
				z.set(path, name, false)
			}
		}
	}
	for path, d := range z.devices {
		if !needed[d.adapter] && z.get(path, "RSSI") != nil {
			z.set(path, "RSSI", nil)
		}
	}
}

// tick is what the radio does with time. A device's name comes after its first advertisement, in the response to a scan.
func (z *BlueZ) tick() {
	for path, d := range z.devices {
		z.progress(d)
		if z.get(d.adapter, "Discovering") != true || !d.advertising() {
			continue
		}
		switch {
		case z.objects[path] == nil:
			z.add(path, deviceIface, map[string]any{"Address": d.Address, "Adapter": d.adapter, "RSSI": int16(d.RSSI), "Connected": false, "ServicesResolved": false})
		case z.get(path, "Name") == nil:
			z.set(path, "Name", d.Name)
		case z.get(path, "RSSI") == nil:
			z.set(path, "RSSI", int16(d.RSSI))
		}
	}
}
