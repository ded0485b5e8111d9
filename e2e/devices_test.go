package e2e

import (
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"skill/internal/acquire/ble/bletest"
	"skill/internal/acquire/ganglion/gangliontest"
	"skill/internal/acquire/muse/musetest"
	"skill/internal/protocol"
	"skill/internal/testkit"
	"skill/internal/testkit/daemonkit"
	"skill/internal/testkit/netns"
)

// operator is a user with a daemon that can be restarted.
type operator struct {
	user
	daemon *daemonkit.Daemon
}

func newOperator(t *testing.T) *operator {
	u, d := newUser(t)
	return &operator{u, d}
}

// alone runs a test that waits for devices in a process and a network of its own, and is true there.
func alone(t *testing.T) bool {
	if testing.Short() {
		t.Skip("devices stream in real time")
	}
	t.Parallel()
	return netns.Enter(t)
}

// amongBluetooth must be called from a test that is alone.
func amongBluetooth(t *testing.T, devices ...*bletest.Peripheral) (*operator, *bletest.BlueZ) {
	bluez := bletest.StartBlueZ(t, devices...)
	testkit.Check(t, os.Setenv("DBUS_SYSTEM_BUS_ADDRESS", bluez.BusAddress)) //nolint:usetesting // which parallel tests may not call
	return newOperator(t), bluez
}

func (w *operator) restart() {
	w.daemon.Stop()
	w.daemon = daemonkit.Start(w.t, w.home, nil)
}

func (w *operator) status() protocol.Status { return ask[protocol.Status](w.user, 0, "status") }

func (w *operator) until(what string, holds func(protocol.Status) bool) protocol.Status {
	w.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		if status := w.status(); holds(status) {
			return status
		} else if time.Now().After(deadline) {
			w.t.Fatalf("still waiting for %s:\n%s", what, w.run(0, "status").out)
		}
	}
}

func (w *operator) untilStreaming(spec string) protocol.Status {
	w.t.Helper()
	return w.until(spec, func(s protocol.Status) bool { return s.Device.Streaming && s.Daemon.Source == spec })
}

func (w *operator) wantState(state, preferred string) {
	w.t.Helper()
	if got, source := w.status().Device.State, w.run(0, "config", "get", "source").out; got != state || source != preferred+"\n" {
		w.t.Errorf("%s, preferring %s; want %s, preferring %s", got, source, state, preferred)
	}
}

const ownMuse = "muse:Muse-1A2B"

func TestThePreferredMuseIsPickedUpAndANeighboursIsNot(t *testing.T) {
	if !alone(t) {
		return
	}
	own, neighbours := musetest.New(musetest.Options{}), musetest.New(musetest.Options{Name: "Muse-7777", Address: "00:55:DA:B0:77:77"})
	neighbours.SetPower(false)
	w, _ := amongBluetooth(t, own.Peripheral, neighbours.Peripheral)
	testkit.WantText(t, w.run(0, "connect", "muse").out, "Muse-1A2B, streaming", "Remembered as "+ownMuse)
	if d := w.status().Device; *d.SerialNumber != musetest.Serial || *d.MACAddress != own.Address || len(d.Streams) != 4 {
		t.Errorf("%+v", d)
	}
	neighbours.SetPower(true)
	var rows []string
	for _, row := range ask[protocol.DevicesReply](w.user, 0, "devices", "--seconds", 2).Devices {
		if rows = append(rows, row.Source); row.Connected != (row.Source == ownMuse) || row.Preferred != row.Connected {
			t.Errorf("%+v", row)
		}
	}
	w.run(0, "connect", "muse:1a2b")
	if w.run(0, "connect"); !slices.Contains(rows, ownMuse) || len(rows) != 2 || own.Connections() != 1 {
		t.Errorf("the scan lists %q, and there were %d connections", rows, own.Connections())
	}

	own.SetPower(false)
	w.restart()
	w.wantState(protocol.Connecting, ownMuse)
	testkit.WantText(t, w.run(0, "devices", "--seconds", 1).out, "preferred, not seen", "muse:Muse-7777")
	own.SetPower(true)
	w.untilStreaming(ownMuse)

	w.run(0, "disconnect")
	w.restart()
	w.wantState(protocol.Disconnected, ownMuse)
	own.SetPower(false)
	testkit.WantText(t, w.run(1, "connect", "muse", "--timeout", 1).err, ownMuse, "taken for your preferred device")
	w.restart()
	own.SetPower(true)
	w.untilStreaming(ownMuse)

	testkit.WantText(t, w.run(0, "forget").out, "Forgot "+ownMuse)
	w.restart()
	w.wantState(protocol.Disconnected, "none")
	if own.Connected() || neighbours.Connections() > 0 {
		t.Errorf("still connected: %v; connections to the neighbour's: %d", own.Connected(), neighbours.Connections())
	}
}

func TestConnectWithoutASpecTakesTheOnlyDevice(t *testing.T) {
	if !alone(t) {
		return
	}
	headset, board := musetest.New(musetest.Options{}), gangliontest.New(gangliontest.Options{Kilohms: [5]int{5, 12, 0, 300, 7}})
	w, bluez := amongBluetooth(t, headset.Peripheral, board.Peripheral)
	testkit.WantText(t, w.run(2, "connect").err, ownMuse, "ganglion:Ganglion-3c4d")
	headset.SetPower(false)
	testkit.WantText(t, w.run(0, "connect", "--montage", "fp1,fp2,o1,o2").out, "Ganglion-3c4d", "Fp1 Fp2 O1 O2")
	testkit.WantText(t, strings.Join(strings.Fields(w.run(0, "fit", "--impedance").out), " "), "Fp2 12.0 kΩ O1 not measured O2 300.0 kΩ")
	w.run(0, "disconnect")
	testkit.WantText(t, w.run(0, "connect", "ganglion:"+board.Address).out, "Fp1 Fp2 O1 O2")

	bluez.SetAdapter("hci0", bletest.Blocked)
	testkit.WantText(t, w.run(0, "devices", "--seconds", 1).out, "Note: Bluetooth was not searched", "rfkill")
}

func TestAFailedConnectGoesBackToTheDeviceBefore(t *testing.T) {
	if !alone(t) {
		return
	}
	own := musetest.New(musetest.Options{})
	w, _ := amongBluetooth(t, own.Peripheral)
	w.run(0, "connect", "muse")
	for _, args := range [][]any{{"musa"}, {"tcp:none"}, {"replay:a.edf"}, {"cyton:" + w.file("notes", nil)}, {"--montage", "Fp1,Fp2"}, {"--montage", "Q1"}} {
		w.run(2, append([]any{"connect"}, args...)...)
	}
	if own.Connections() != 1 || !own.Connected() {
		t.Error("a refused command broke the connection")
	}
	testkit.WantText(t, w.run(1, "connect", "muse:Muse-1A2X", "--timeout", 1).err, "not found", "goes back to "+ownMuse)
	w.untilStreaming(ownMuse)
	testkit.WantText(t, w.run(1, "connect", "cyton:/dev/serial/by-id/mistyped").err, "plug in the dongle", "goes back to "+ownMuse)
	w.untilStreaming(ownMuse)

	own.SetPower(false)
	w.run(1, "connect", "tcp:9000", "--timeout", 1)
	w.run(1, "connect", "tcp:9001", "--timeout", 1)
	if got := w.status().Device.WaitingFor; !slices.Equal(got, []string{ownMuse, "tcp:9001"}) {
		t.Errorf("waiting for %q", got)
	}
	own.SetPower(true)
	w.untilStreaming(ownMuse)
	w.wantState(protocol.Connected, ownMuse)
}

func TestListenersAreToldOfALostDeviceWhoseScoresAreGone(t *testing.T) {
	if !alone(t) {
		return
	}
	own := musetest.New(musetest.Options{})
	w, _ := amongBluetooth(t, own.Peripheral)
	events, err := w.daemon.Client.Listen(t.Context())
	testkit.Check(t, err)
	defer events.Close()
	defer time.AfterFunc(2*time.Minute, events.Close).Stop()
	next := func(name string) (payload map[string]any) {
		for {
			event, err := events.Next()
			testkit.Check(t, err)
			if event.Event == name {
				testkit.Check(t, json.Unmarshal(event.JSON, &struct{ Payload *map[string]any }{&payload}))
				return payload
			}
		}
	}
	w.run(0, "connect", "muse")
	if got := next("device-connected"); got["device_name"] != "Muse-1A2B" || got["device_id"] != own.Address || got["timestamp"] == nil {
		t.Errorf("%v", got)
	}
	w.until("scores", func(s protocol.Status) bool { return s.Scores != nil })
	own.SetPower(false)
	if got := next("device-disconnected"); got["device_name"] != "Muse-1A2B" || !strings.Contains(got["reason"].(string), "Bluetooth") {
		t.Errorf("%v", got)
	}
	if got := next("muse-status"); got["state"] != "connecting" {
		t.Errorf("%v", got)
	}
	if s := w.status(); s.Scores != nil || len(s.SignalQuality) > 0 || s.Session != nil || s.Device.Error == nil {
		t.Errorf("%+v", s.Live)
	}
}

func TestStatusCountsWhatTheRadioDoesToEachStream(t *testing.T) {
	if !alone(t) {
		return
	}
	own := musetest.New(musetest.Options{Radio: bletest.Radio{Loss: 0.1, Reorder: 0.2}})
	w, _ := amongBluetooth(t, own.Peripheral)
	w.run(0, "connect", "muse")
	w.until("the counts", func(s protocol.Status) bool {
		streams := s.Device.Streams
		return streams["eeg"].Incomplete > 0 && streams["accel"].Lost > 0 && streams["accel"].Reordered+streams["gyro"].Reordered > 0
	})
	testkit.WantText(t, w.run(0, "status").out, "without a channel", "reordered")
}
