package ble_test

import (
	"context"
	"encoding/binary"
	"errors"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/godbus/dbus/v5"

	"skill/internal/acquire/ble"
	"skill/internal/acquire/ble/bletest"
	"skill/internal/testkit"
)

func TestBothAdaptersReadWriteAndNotify(t *testing.T) {
	for name, host := range map[string]func(*testing.T, *bletest.Peripheral) ble.Adapter{
		"BlueZ":  func(t *testing.T, p *bletest.Peripheral) ble.Adapter { return bletest.StartBlueZ(t, p).Adapter() },
		"memory": func(_ *testing.T, p *bletest.Peripheral) ble.Adapter { return bletest.Memory(p) },
	} {
		t.Run(name, func(t *testing.T) {
			device := newEcho("Echo-1", "00:00:00:00:00:01")
			adapter := host(t, device)
			testkit.Check(t, adapter.Check(t.Context()))
			conn := dial(t, adapter)
			if value, err := conn.Read(t.Context(), readable); string(value) != "fixed" {
				t.Errorf("read %q, %v", value, err)
			}
			wantEcho(t, conn) // and so the read was no notification
			if !conn.Has(readable) || conn.Has(ble.Short(1)) || conn.MTU() != 100 {
				t.Errorf("wrong table, or MTU %d", conn.MTU())
			}
			if conn.Subscribe(t.Context(), readable) == nil || conn.Write(t.Context(), readable, []byte{1}) == nil || conn.Subscribe(t.Context(), ble.Short(1)) == nil {
				t.Error("what the device does not support succeeded")
			}
			testkit.Check(t, conn.Close())
			if _, open := next(t, conn); open || device.Connected() || !errors.Is(conn.Err(), ble.ErrClosed) {
				t.Errorf("after Close: %v", conn.Err())
			}
		})
	}
}

func TestAFloodKeepsItsOrderAndComesBeforeTheDrop(t *testing.T) {
	z, device := startEcho(t)
	conn := dial(t, z.Adapter())
	const count = 2000
	for i := range uint16(count) {
		device.Inject([]ble.UUID{withResponse, withoutResponse}[i%2], binary.BigEndian.AppendUint16(nil, i))
	}
	device.Drop()
	for i := range uint16(count) {
		if n, ok := next(t, conn); !ok || binary.BigEndian.Uint16(n.Value) != i {
			t.Fatalf("notification %d is %v", i, n.Value)
		}
	}
}

func TestEveryEndOfAConnectionIsNamedAndRecoveredFrom(t *testing.T) {
	type step func(*bletest.BlueZ, *bletest.Peripheral)
	for name, c := range map[string]struct {
		harm, mend    step
		ending, check string
	}{
		"drop": {func(_ *bletest.BlueZ, p *bletest.Peripheral) { p.Drop() }, func(*bletest.BlueZ, *bletest.Peripheral) {}, "dropped", ""},
		"off": {
			func(z *bletest.BlueZ, _ *bletest.Peripheral) { z.SetAdapter("hci0", bletest.Off) },
			func(z *bletest.BlueZ, _ *bletest.Peripheral) { z.SetAdapter("hci0", bletest.On) }, "switched off", "bluetoothctl power on",
		},
		"blocked": {
			func(z *bletest.BlueZ, _ *bletest.Peripheral) { z.SetAdapter("hci0", bletest.Blocked) },
			func(z *bletest.BlueZ, _ *bletest.Peripheral) { z.SetAdapter("hci0", bletest.On) }, "switched off", "is blocked; run `rfkill unblock",
		},
		"unplugged": {
			func(z *bletest.BlueZ, _ *bletest.Peripheral) { z.RemoveAdapter("hci0") },
			func(z *bletest.BlueZ, p *bletest.Peripheral) { z.AddAdapter("hci1", p) }, "Bluetooth", "no Bluetooth adapter",
		},
		"bluetoothd": {
			func(z *bletest.BlueZ, _ *bletest.Peripheral) { z.Stop() },
			func(z *bletest.BlueZ, _ *bletest.Peripheral) { z.Start() }, "service stopped", "systemctl enable --now bluetooth",
		},
		"bus": {func(z *bletest.BlueZ, _ *bletest.Peripheral) { z.StopBus() }, nil, "Bluetooth", "D-Bus"},
	} {
		t.Run(name, func(t *testing.T) {
			z, device := startEcho(t)
			adapter := z.Adapter()
			conn := dial(t, adapter)
			c.harm(z, device)
			if _, open := next(t, conn); open {
				t.Fatal("the connection goes on")
			}
			testkit.WantError(t, conn.Err(), c.ending)
			testkit.WantError(t, conn.Write(t.Context(), withResponse, []byte{1}), c.ending)
			testkit.Check(t, conn.Close())
			if c.check != "" {
				testkit.WantError(t, adapter.Check(t.Context()), c.check)
				_, _, err := (&ble.Dialer{Adapter: adapter, Family: echoes}).Dial(t.Context())
				testkit.WantError(t, err, c.check)
			}
			if c.mend != nil {
				c.mend(z, device)
				wantEcho(t, dial(t, adapter))
			}
		})
	}
}

func TestRefusalsNameTheFix(t *testing.T) {
	z, device := startEcho(t)
	dialer := ble.Dialer{Adapter: z.Adapter(), Family: echoes}
	for _, c := range [][3]string{
		{"GetManagedObjects", "org.freedesktop.DBus.Error.AccessDenied", "usermod -aG bluetooth"},
		{"StartDiscovery", "org.bluez.Error.InProgress", "systemctl restart bluetooth"},
		{"Connect", "org.bluez.Error.Failed", "bring it nearer"},
	} {
		z.Refuse(c[0], c[1])
		_, _, err := dialer.Dial(t.Context())
		testkit.WantError(t, err, c[2])
		z.Refuse(c[0], "")
	}
	if device.Connections() != 0 || z.Scanning("hci0") {
		t.Error("a failure left a connection or a scan behind")
	}
}

func TestTheSystemAdapterFollowsTheEnvironment(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only Linux uses BlueZ")
	}
	z, _ := startEcho(t)
	t.Setenv("DBUS_SYSTEM_BUS_ADDRESS", z.BusAddress)
	wantEcho(t, dial(t, ble.System()))
	t.Setenv("DBUS_SYSTEM_BUS_ADDRESS", "unix:path="+filepath.Join(t.TempDir(), "none"))
	testkit.WantError(t, ble.System().Check(t.Context()), "D-Bus", "start dbus")
}

func TestARememberedDeviceIsReportedOnlyWhenItIsHeard(t *testing.T) {
	z, device := startEcho(t)
	see(t, z.Adapter())
	device.SetPower(false)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	heard := make(chan bool, 1)
	go func() {
		_ = z.Adapter().Scan(ctx, func(ble.Advertisement) bool { heard <- true; return false })
	}()
	eventually(t, "the scan runs", func() bool { return z.Scanning("hci0") || len(heard) > 0 })
	select {
	case <-heard:
		t.Fatal("a device that is off was reported")
	case <-time.After(100 * time.Millisecond):
	}
	device.SetPower(true)
	eventually(t, "it is heard", func() bool { return len(heard) > 0 && !z.Scanning("hci0") })
}

func TestAScanEndsWithItsAdapter(t *testing.T) {
	z := bletest.StartBlueZ(t)
	ended := make(chan error)
	go func() { ended <- z.Adapter().Scan(t.Context(), func(ble.Advertisement) bool { return true }) }()
	eventually(t, "the scan runs", func() bool { return z.Scanning("hci0") })
	z.SetAdapter("hci0", bletest.Off)
	testkit.WantError(t, <-ended, "switched off")
}

func TestAnyAdapterThatHearsTheDeviceIsUsed(t *testing.T) {
	device := newEcho("Echo-1", "00:00:00:00:00:01")
	z := bletest.StartBlueZ(t, device)
	z.SetAdapter("hci0", bletest.Blocked)
	z.AddAdapter("hci1")
	z.AddAdapter("hci10", device)
	conn := dial(t, z.Adapter())
	z.RemoveAdapter("hci1")
	wantEcho(t, conn)
}

func TestAConnectionThatIsGivenUpIsCancelled(t *testing.T) {
	z, device := startEcho(t)
	seen := see(t, z.Adapter())
	device.SetPower(false)
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if _, err := z.Adapter().Connect(ctx, seen); err == nil {
		t.Fatal("connected to a device that is off")
	}
	device.SetPower(true)
	wantEcho(t, dial(t, z.Adapter()))
	if device.Connections() != 1 {
		t.Errorf("%d connections: the first attempt went on", device.Connections())
	}
}

func TestADeviceInUseIsLeftAloneAndOneLeftByACrashIsTakenOver(t *testing.T) {
	z, device := startEcho(t)
	see(t, z.Adapter())
	other, err := dbus.Connect(z.BusAddress)
	testkit.Check(t, err)
	defer other.Close()
	const path = "/org/bluez/hci0/dev_00_00_00_00_00_01"
	testkit.Check(t, other.Object("org.bluez", path).Call("org.bluez.Device1.Connect", 0).Err)
	eventually(t, "the other program has subscribed", func() bool {
		return other.Object("org.bluez", path+"/service0100/char0200").Call("org.bluez.GattCharacteristic1.StartNotify", 0).Err == nil
	})
	seen := see(t, z.Adapter())
	_, err = z.Adapter().Connect(t.Context(), seen)
	testkit.WantError(t, err, "another program")
	if !seen.Busy || !device.Connected() {
		t.Fatalf("seen as %+v; connected: %t", seen, device.Connected())
	}

	other.Close()
	eventually(t, "BlueZ has noticed the crash", func() bool { return !see(t, z.Adapter()).Busy })
	wantEcho(t, dial(t, z.Adapter()))
	if device.Connections() != 2 {
		t.Errorf("%d connections; want a fresh one", device.Connections())
	}
}
