package bletest

import (
	"maps"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/godbus/dbus/v5"

	"skill/internal/acquire/ble"
	"skill/internal/testkit"
)

const (
	adapterIface        = "org.bluez.Adapter1"
	deviceIface         = "org.bluez.Device1"
	serviceIface        = "org.bluez.GattService1"
	characteristicIface = "org.bluez.GattCharacteristic1"
	managerIface        = "org.freedesktop.DBus.ObjectManager"
)

// The states of an adapter, in BlueZ's words.
const (
	On      = "on"
	Off     = "off"
	Blocked = "off-blocked"
)

type properties = map[string]dbus.Variant

// BlueZ is a mock bluetoothd on a bus of its own. Like the real one, it remembers
// devices, resolves services after Connect returns, and keeps the connections of a client that dies.
type BlueZ struct {
	// BusAddress is the value for DBUS_SYSTEM_BUS_ADDRESS.
	BusAddress string
	// StopBus kills the bus itself.
	StopBus func()

	tb      testing.TB
	workers sync.WaitGroup

	mu       sync.Mutex
	conn     *dbus.Conn
	objects  map[dbus.ObjectPath]map[string]properties
	devices  map[dbus.ObjectPath]*device
	sessions map[session]bool
	refusals map[string]string
}

// session is a client's scan on an adapter, or its subscription to a characteristic.
type session struct {
	client dbus.Sender
	path   dbus.ObjectPath
}

// StartBlueZ starts one whose adapter hci0 reaches these devices. It skips the test where there is no dbus-daemon.
func StartBlueZ(tb testing.TB, devices ...*Peripheral) *BlueZ {
	tb.Helper()
	z := &BlueZ{
		tb: tb, objects: map[dbus.ObjectPath]map[string]properties{},
		devices: map[dbus.ObjectPath]*device{}, sessions: map[session]bool{}, refusals: map[string]string{},
	}
	z.BusAddress, z.StopBus = startBus(tb)
	z.Start()
	tb.Cleanup(z.Stop)
	z.AddAdapter("hci0", devices...)
	return z
}

// Adapter gives the product's own client of this BlueZ.
func (z *BlueZ) Adapter() ble.Adapter { return ble.BlueZ(z.BusAddress) }

// Start starts it again after Stop, under a new name on the bus.
func (z *BlueZ) Start() {
	z.tb.Helper()
	conn, err := dbus.Connect(z.BusAddress, dbus.WithSignalHandler(dbus.NewSequentialSignalHandler()))
	testkit.Check(z.tb, err)
	z.mu.Lock()
	z.conn = conn
	z.mu.Unlock()
	testkit.Check(z.tb, conn.ExportMethodTable(map[string]any{"GetManagedObjects": z.managedObjects}, "/", managerIface))
	for iface, methods := range map[string]map[string]any{
		adapterIface:        {"SetDiscoveryFilter": z.setDiscoveryFilter, "StartDiscovery": z.startDiscovery, "StopDiscovery": z.stopDiscovery},
		deviceIface:         {"Connect": z.connect, "Disconnect": z.disconnect},
		characteristicIface: {"ReadValue": z.readValue, "WriteValue": z.writeValue, "StartNotify": z.startNotify},
	} {
		testkit.Check(z.tb, conn.ExportSubtreeMethodTable(methods, "/org/bluez", iface))
	}
	departures := make(chan *dbus.Signal, 16)
	conn.Signal(departures)
	testkit.Check(z.tb, conn.AddMatchSignal(dbus.WithMatchMember("NameOwnerChanged")))
	_, err = conn.RequestName("org.bluez", dbus.NameFlagAllowReplacement|dbus.NameFlagReplaceExisting)
	testkit.Check(z.tb, err)
	z.workers.Go(func() { z.serve(departures) })
}

// Stop leaves the bus without a word, as a crash does.
func (z *BlueZ) Stop() {
	z.locked(func() { z.conn.Close() })
	z.dropAll("")
	z.workers.Wait()
	z.locked(func() { z.endSessions(func(session) bool { return true }) })
}

func (z *BlueZ) serve(departures <-chan *dbus.Signal) {
	ticker := time.NewTicker(advertisingInterval / 5)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			z.locked(z.tick)
		case signal, ok := <-departures:
			if !ok {
				return
			}
			var name, oldOwner, newOwner string
			if dbus.Store(signal.Body, &name, &oldOwner, &newOwner) == nil && newOwner == "" {
				z.locked(func() { z.endSessions(func(s session) bool { return string(s.client) == name }) })
			}
		}
	}
}

func (z *BlueZ) locked(do func()) {
	z.mu.Lock()
	defer z.mu.Unlock()
	do()
}

// Refuse makes a method fail with a D-Bus error of that name. The empty name ends that.
func (z *BlueZ) Refuse(method, errorName string) { z.locked(func() { z.refusals[method] = errorName }) }

func failure(name, text string) *dbus.Error {
	return dbus.NewError("org.bluez.Error."+name, []any{text})
}

// admit gives the path of a call, or the error for it. The lock must be held.
func (z *BlueZ) admit(call dbus.Message) (dbus.ObjectPath, *dbus.Error) {
	path, _ := call.Headers[dbus.FieldPath].Value().(dbus.ObjectPath)
	iface, _ := call.Headers[dbus.FieldInterface].Value().(string)
	method, _ := call.Headers[dbus.FieldMember].Value().(string)
	if name := z.refusals[method]; name != "" {
		return path, dbus.NewError(name, []any{"refused"})
	}
	if path != "/" && z.objects[path][iface] == nil {
		return path, dbus.NewError("org.freedesktop.DBus.Error.UnknownObject", []any{"no such object"})
	}
	return path, nil
}

func (z *BlueZ) managedObjects(call dbus.Message) (map[dbus.ObjectPath]map[string]properties, *dbus.Error) {
	z.mu.Lock()
	defer z.mu.Unlock()
	snapshot := map[dbus.ObjectPath]map[string]properties{}
	for path, object := range z.objects {
		snapshot[path] = map[string]properties{}
		for iface, values := range object {
			snapshot[path][iface] = maps.Clone(values)
		}
	}
	_, err := z.admit(call)
	return snapshot, err
}

// The rest keep the tree of objects, and signal each change. The lock must be held. Signals fail only after Stop.

func (z *BlueZ) add(path dbus.ObjectPath, iface string, values map[string]any) {
	if z.objects[path] != nil {
		return
	}
	z.objects[path] = map[string]properties{iface: {}}
	for name, value := range values {
		z.objects[path][iface][name] = dbus.MakeVariant(value)
	}
	_ = z.conn.Emit("/", managerIface+".InterfacesAdded", path, z.objects[path])
}

// set takes a nil value to remove the property.
func (z *BlueZ) set(path dbus.ObjectPath, name string, value any) {
	for iface, values := range z.objects[path] {
		changed, invalidated := properties{}, []string{}
		if value == nil {
			delete(values, name)
			invalidated = append(invalidated, name)
		} else {
			values[name] = dbus.MakeVariant(value)
			changed[name] = values[name]
		}
		_ = z.conn.Emit(path, "org.freedesktop.DBus.Properties.PropertiesChanged", iface, changed, invalidated)
	}
}

func (z *BlueZ) get(path dbus.ObjectPath, name string) any {
	for _, values := range z.objects[path] {
		return values[name].Value()
	}
	return nil
}

func (z *BlueZ) removeTree(root dbus.ObjectPath) {
	for path, object := range z.objects {
		for iface := range object {
			if within(path, root) {
				delete(z.objects, path)
				_ = z.conn.Emit("/", managerIface+".InterfacesRemoved", path, []string{iface})
			}
		}
	}
}

func within(path, root dbus.ObjectPath) bool {
	return strings.HasPrefix(string(path)+"/", string(root)+"/")
}
