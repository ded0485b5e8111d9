package ble

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/godbus/dbus/v5"
)

const (
	bluezName           = "org.bluez"
	adapterIface        = "org.bluez.Adapter1"
	deviceIface         = "org.bluez.Device1"
	characteristicIface = "org.bluez.GattCharacteristic1"
	busName             = "org.freedesktop.DBus"

	propertiesChanged = "org.freedesktop.DBus.Properties.PropertiesChanged"
	interfacesAdded   = "org.freedesktop.DBus.ObjectManager.InterfacesAdded"
	interfacesRemoved = "org.freedesktop.DBus.ObjectManager.InterfacesRemoved"
	nameOwnerChanged  = "org.freedesktop.DBus.NameOwnerChanged"

	// callTime bounds a call, since D-Bus itself never gives up on one.
	callTime = 20 * time.Second
)

var (
	errNoBlueZ = errors.New("the Bluetooth service is not running; install the bluez package, and run `sudo systemctl enable --now bluetooth`")
	errDenied  = errors.New("this user may not use Bluetooth; run `sudo usermod -aG bluetooth $USER`, and log in again")
	errStopped = errors.New("the Bluetooth service stopped")
	errNoBus   = errors.New("the system's D-Bus, which Bluetooth needs, went away")
)

type (
	properties = map[string]dbus.Variant
	interfaces = map[string]properties
	objects    map[dbus.ObjectPath]interfaces
)

// property gives the zero value for one that is absent or of another type.
func property[T any](p properties, name string) T {
	value, _ := p[name].Value().(T)
	return value
}

func under(path, parent dbus.ObjectPath) bool {
	return strings.HasPrefix(string(path), string(parent)+"/")
}

// poweredAdapters lists the adapters that are on, or says why none is.
func (o objects) poweredAdapters() ([]dbus.ObjectPath, error) {
	var powered []dbus.ObjectPath
	why := "no Bluetooth adapter was found; plug one in, or see `rfkill list` and `dmesg` for why it is missing"
	for _, path := range slices.Sorted(maps.Keys(o)) {
		switch adapter, ok := o[path][adapterIface]; {
		case !ok:
		case property[bool](adapter, "Powered"):
			powered = append(powered, path)
		case property[string](adapter, "PowerState") == "off-blocked":
			why = "the Bluetooth adapter is blocked; run `rfkill unblock bluetooth`, or leave flight mode"
		default:
			why = "the Bluetooth adapter is off; run `bluetoothctl power on`, and if that fails, `rfkill unblock bluetooth` first"
		}
	}
	if len(powered) == 0 {
		return nil, errors.New(why)
	}
	return powered, nil
}

// busy reports whether a living program receives from a device. BlueZ ends the subscriptions of one that died.
func (o objects) busy(device dbus.ObjectPath) bool {
	for path, object := range o {
		c := object[characteristicIface]
		// BlueZ itself subscribes to the standard characteristics, such as the battery's.
		standard := strings.HasSuffix(property[string](c, "UUID"), string(Short(0)[8:]))
		if under(path, device) && !standard && (property[bool](c, "Notifying") || property[bool](c, "NotifyAcquired")) {
			return property[bool](o[device][deviceIface], "Connected")
		}
	}
	return false
}

// bus is a private connection to BlueZ. Closing it ends its scan and its subscriptions, even after a crash.
type bus struct {
	conn    *dbus.Conn
	signals chan *dbus.Signal
	close   context.CancelFunc
	// owner is the one run of bluetoothd that this connection deals with.
	owner string
}

// openBus takes signals from the objects at or under a path, and then gives the state to which they apply.
func openBus(ctx context.Context, address string, watched dbus.ObjectPath) (*bus, objects, error) {
	ctx, cancel := context.WithTimeout(ctx, callTime)
	defer cancel()
	life, end := context.WithCancel(context.Background())
	defer context.AfterFunc(ctx, end)()

	// The default handler starts a goroutine for each signal that has to wait, which reorders packets.
	options := []dbus.ConnOption{dbus.WithSignalHandler(dbus.NewSequentialSignalHandler()), dbus.WithContext(life)}
	b := &bus{signals: make(chan *dbus.Signal, 64), close: end}
	var err error
	if address == "" {
		b.conn, err = dbus.ConnectSystemBus(options...)
	} else {
		b.conn, err = dbus.Connect(address, options...)
	}
	var state objects
	if err != nil {
		err = fmt.Errorf("the system's D-Bus, which Bluetooth needs, cannot be reached (%w); install and start dbus and bluez, or in a container, mount /run/dbus", err)
	} else {
		b.conn.Signal(b.signals)
		state, err = b.watch(ctx, watched)
	}
	if err != nil {
		end()
		if errors.Is(ctx.Err(), context.Canceled) {
			err = ctx.Err()
		}
		return nil, nil, err
	}
	return b, state, nil
}

func (b *bus) watch(ctx context.Context, watched dbus.ObjectPath) (objects, error) {
	for _, rule := range [][]dbus.MatchOption{
		{dbus.WithMatchSender(busName), dbus.WithMatchMember("NameOwnerChanged"), dbus.WithMatchArg(0, bluezName)},
		{dbus.WithMatchSender(bluezName), dbus.WithMatchInterface("org.freedesktop.DBus.ObjectManager")},
		{dbus.WithMatchSender(bluezName), dbus.WithMatchMember("PropertiesChanged"), dbus.WithMatchArg(0, adapterIface)},
		{dbus.WithMatchSender(bluezName), dbus.WithMatchMember("PropertiesChanged"), dbus.WithMatchArg(0, deviceIface)},
	} {
		if err := b.conn.AddMatchSignalContext(ctx, rule...); err != nil {
			return nil, explain(err)
		}
	}
	if watched != "" {
		err := b.conn.AddMatchSignalContext(ctx, dbus.WithMatchSender(bluezName), dbus.WithMatchPathNamespace(watched))
		if err != nil {
			return nil, explain(err)
		}
	}
	if err := b.conn.BusObject().CallWithContext(ctx, busName+".GetNameOwner", 0, bluezName).Store(&b.owner); err != nil {
		return nil, explain(err)
	}
	return b.objects(ctx)
}

func (b *bus) objects(ctx context.Context) (objects, error) {
	var state objects
	err := b.call(ctx, "/", "org.freedesktop.DBus.ObjectManager.GetManagedObjects").Store(&state)
	return state, err
}

func (b *bus) call(ctx context.Context, path dbus.ObjectPath, method string, args ...any) *dbus.Call {
	ctx, cancel := context.WithTimeout(ctx, callTime)
	defer cancel()
	call := b.conn.Object(b.owner, path).CallWithContext(ctx, method, 0, args...)
	return &dbus.Call{Body: call.Body, Err: explain(call.Err)}
}

func explain(err error) error {
	var failure dbus.Error
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("no answer over Bluetooth: %w", err)
	case !errors.As(err, &failure):
		return err
	}
	switch strings.TrimPrefix(failure.Name, busName+".Error.") {
	case "NameHasNoOwner", "ServiceUnknown":
		return errNoBlueZ
	case "AccessDenied":
		return errDenied
	}
	return fmt.Errorf("BlueZ says: %w (%s)", err, failure.Name)
}

// change is a signal from BlueZ about one object.
type change struct {
	path dbus.ObjectPath
	// set has the properties that are new or have changed.
	set     interfaces
	removed []string
}

// next waits for a change. Its error means that the context, BlueZ or the bus has ended.
func (b *bus) next(ctx context.Context) (change, error) {
	for {
		select {
		case <-ctx.Done():
			return change{}, ctx.Err()
		case signal, ok := <-b.signals:
			switch {
			case !ok:
				return change{}, errNoBus
			case signal.Sender == busName && signal.Name == nameOwnerChanged && len(signal.Body) == 3 && signal.Body[1] == b.owner:
				return change{}, errStopped
			case signal.Sender == b.owner: // anyone on the bus can address a signal to us
				return parseChange(signal), nil
			}
		}
	}
}

// parseChange gives an empty change for a signal that is unknown or malformed.
func parseChange(signal *dbus.Signal) change {
	var c change
	var err error
	switch {
	case signal.Name == interfacesAdded:
		err = dbus.Store(signal.Body, &c.path, &c.set)
	case signal.Name == interfacesRemoved:
		err = dbus.Store(signal.Body, &c.path, &c.removed)
	case signal.Name == propertiesChanged && len(signal.Body) >= 2:
		name, _ := signal.Body[0].(string)
		changed, _ := signal.Body[1].(map[string]dbus.Variant)
		c.path, c.set = signal.Path, interfaces{name: changed}
	}
	if err != nil {
		return change{}
	}
	return c
}

// turnedOff reports whether the change removes the interface, or makes its property false.
func (c change) turnedOff(iface, name string) bool {
	on, ok := c.set[iface][name].Value().(bool)
	return ok && !on || slices.Contains(c.removed, iface)
}
