package e2e

import (
	"encoding/json"
	"maps"
	"math"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"skill/internal/acquire/ble/bletest"
	"skill/internal/acquire/ganglion/gangliontest"
	"skill/internal/acquire/muse/musetest"
	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/apart"
	"skill/internal/testkit/archivekit"
	"skill/internal/testkit/daemonkit"
)

// wearer runs both built programs, for one of the devices in the room.
type wearer struct {
	t           *testing.T
	built, home string
	device      *bletest.Peripheral
}

func TestBluetoothDevicesAreFoundAndRecorded(t *testing.T) {
	if runtime.GOOS != "linux" || testing.Short() {
		t.Skip("needs the mock BlueZ of Linux, and records in real time")
	}
	if !apart.Enter(t) {
		return
	}
	kilohms := [5]int{11, 12, 13, 14, 5}
	devices := map[string]*bletest.Peripheral{
		"muse:Muse-1A2B":         musetest.New(musetest.Options{}).Peripheral,
		"muse:MuseS-77C0":        musetest.New(musetest.Options{Model: musetest.Athena, Name: "MuseS-77C0", Address: "00:55:DA:B9:77:C0"}).Peripheral,
		"ganglion:Ganglion-3c4d": gangliontest.New(gangliontest.Options{Kilohms: kilohms}).Peripheral,
		"ganglion:Simblee":       gangliontest.New(gangliontest.Options{Kilohms: kilohms, Firmware: "2.0.1", Name: "Simblee", Address: "E8:2F:10:9A:00:02"}).Peripheral,
	}
	bluez := bletest.StartBlueZ(t, slices.Collect(maps.Values(devices))...)
	t.Setenv("DBUS_SYSTEM_BUS_ADDRESS", bluez.BusAddress)
	built := daemonkit.Build(t)
	var wearers sync.WaitGroup // they mostly wait, so all run at once, which t.Parallel would not allow
	for spec, device := range devices {
		wearers.Go(func() {
			t.Run(device.Name, func(t *testing.T) { wearer{t, built, t.TempDir(), device}.record(spec) })
		})
	}
	wearers.Wait()
}

func (w wearer) skill(reply any, args ...string) {
	w.t.Helper()
	said, err := exec.Command(filepath.Join(w.built, "skill"), append([]string{"--home", w.home, "--json"}, args...)...).Output()
	if err != nil {
		w.t.Fatalf("%q: %v: %s", args, err, said)
	}
	testkit.Check(w.t, json.Unmarshal(said, reply))
}

func (w wearer) await(what string, done func() bool) {
	w.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(200 * time.Millisecond) {
		if time.Now().After(deadline) {
			w.t.Fatalf("no %s: %+v", what, w.status().Device)
		}
	}
}

func (w wearer) status() (status protocol.Status) {
	w.skill(&status, "status")
	return status
}

func (w wearer) record(spec string) {
	daemon := daemonkit.Spawn(w.t, w.built, w.home, "none")
	w.await("sight of "+spec, func() bool {
		var scan protocol.DevicesReply
		w.skill(&scan, "devices", "--seconds", "1")
		return slices.ContainsFunc(scan.Devices, func(d protocol.FoundDevice) bool { return d.Source == spec && d.Seen && *d.RSSI == w.device.RSSI })
	})
	var connected protocol.DeviceReply
	w.skill(&connected, "connect", spec, "--timeout", "90")
	d := connected.Device
	if !d.Streaming || *d.Name != w.device.Name || *d.MACAddress != w.device.Address || d.Firmware == nil || *d.EEGChannels != 4 {
		w.t.Errorf("connected to %+v", d)
	}
	w.await("epoch", func() bool { return w.status().Embeddings.Total > 0 })
	if *d.Kind == "ganglion" {
		var measured protocol.ImpedanceReply
		if w.skill(&measured, "fit", "--impedance"); len(measured.Electrodes) != 4 || *measured.Electrodes[3].Ohms != 14000 {
			w.t.Errorf("impedance %+v", measured)
		}
	} else {
		if battery := w.status().Device.Battery; battery == nil || *battery != musetest.Battery {
			w.t.Errorf("battery %v", battery)
		}
		w.device.Drop()
	}
	w.await("return of the signal", func() bool { return w.device.Connections() > 1 && w.status().Device.Streaming })
	if w.skill(&connected, "disconnect"); w.device.Connected() {
		w.t.Error("the device is still connected")
	}
	daemon.Kill()
	w.checkEpochs()
}

func (w wearer) checkEpochs() {
	archive, count := archivekit.Open(w.t, w.home), 0
	testkit.Check(w.t, archive.Epochs(w.t.Context(), storage.Always, storage.Fields{Metrics: catalog.Every}, func(epoch *storage.Epoch) error {
		count++
		// Each emulator gives a rhythm of 10 Hz, and is within 10° of level.
		if alpha, pitch := epoch.Metrics.OrNaN(catalog.RelAlpha), epoch.Metrics.OrNaN(catalog.HeadPitch); !(alpha > 0.8 && math.Abs(pitch) < 10) {
			w.t.Errorf("relative alpha %g, head pitch %g", alpha, pitch)
		}
		return nil
	}))
	if recordings := archive.Recordings(); count == 0 || recordings[0].Device.Name != w.device.Name {
		w.t.Errorf("%d epochs of %+v", count, recordings)
	}
}
