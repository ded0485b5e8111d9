package ble_test

import (
	"context"
	"testing"
	"time"

	"go.uber.org/goleak"

	"skill/internal/acquire/ble"
	"skill/internal/acquire/ble/bletest"
	"skill/internal/testkit"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const patience = time.Minute

const (
	withResponse    ble.UUID = "11110001-2222-3333-4444-555555555555"
	withoutResponse ble.UUID = "11110002-2222-3333-4444-555555555555"
	readable        ble.UUID = "11110003-2222-3333-4444-555555555555"
)

var echoes = ble.Family{Kind: "echo", Prefixes: []string{"Echo"}, Control: readable, Advice: "shout"}

// newEcho makes a device that sends back what is written to it.
func newEcho(name, address string) *bletest.Peripheral {
	return &bletest.Peripheral{
		Name: name, Address: address, RSSI: -60, MTU: 100,
		Characteristics: []bletest.Characteristic{
			{UUID: withResponse, Flags: []string{bletest.Write, bletest.Notify}},
			{UUID: withoutResponse, Flags: []string{bletest.WriteWithoutResponse, bletest.Notify}},
			{UUID: readable, Flags: []string{bletest.Read}, Value: []byte("fixed")},
		},
		Firmware: func(ctx context.Context, port *bletest.Port) {
			echo := func(w bletest.Written) bool { port.Notify(w.Characteristic, w.Value); return true }
			port.Run(ctx, echo, func() time.Time { return time.Time{} }, nil)
		},
	}
}

func startEcho(t *testing.T) (*bletest.BlueZ, *bletest.Peripheral) {
	t.Helper()
	device := newEcho("Echo-1", "00:00:00:00:00:01")
	return bletest.StartBlueZ(t, device), device
}

func dial(t *testing.T, adapter ble.Adapter) ble.Conn {
	t.Helper()
	conn, _, err := (&ble.Dialer{Adapter: adapter, Family: echoes}).Dial(t.Context())
	testkit.Check(t, err)
	t.Cleanup(func() { conn.Close() })
	testkit.Check(t, conn.Subscribe(t.Context(), withResponse))
	testkit.Check(t, conn.Subscribe(t.Context(), withoutResponse))
	return conn
}

func next(t *testing.T, conn ble.Conn) (ble.Notification, bool) {
	t.Helper()
	select {
	case n, ok := <-conn.Notifications():
		return n, ok
	case <-time.After(patience):
		t.Fatal("nothing came")
		panic("unreachable")
	}
}

func wantEcho(t *testing.T, conn ble.Conn) {
	t.Helper()
	for _, uuid := range []ble.UUID{withResponse, withoutResponse} {
		testkit.Check(t, conn.Write(t.Context(), uuid, []byte("hello")))
		if n, _ := next(t, conn); n.Characteristic != uuid || string(n.Value) != "hello" || n.At.IsZero() {
			t.Fatalf("the echo of %s is %+v (%v)", uuid, n, conn.Err())
		}
	}
}

// see scans until a device with a name shows.
func see(t *testing.T, adapter ble.Adapter) (found ble.Advertisement) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	testkit.Check(t, adapter.Scan(ctx, func(device ble.Advertisement) bool { found = device; return device.Name == "" }))
	return found
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting until %s", what)
		}
	}
}
