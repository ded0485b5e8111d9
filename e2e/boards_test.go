package e2e

import (
	"encoding/json"
	"errors"
	"math"
	"os"
	"strings"
	"testing"

	"skill/internal/acquire/cyton/cytontest"
	"skill/internal/acquire/galea/galeatest"
	"skill/internal/acquire/openbci/openbcitest"
	"skill/internal/acquire/wifi/wifitest"
	"skill/internal/protocol"
	"skill/internal/testkit"
)

func TestEveryChannelOfABoardIsAnalysedUnderItsMontage(t *testing.T) {
	electrodes := strings.Fields("O2 O1 Pz Cz Fz T8 T7 Fpz F3 F4 F7 F8 C3 C4 P3 P4 P7 P8 Fp1 Fp2 FC1 FC2 EMG1 ECG")
	for name, board := range map[string]struct {
		channels int
		start    func(*testing.T) string
	}{
		"cyton": {8, func(t *testing.T) string { return "cyton:" + cytontest.Start(t, openbcitest.Cyton{}).Port }},
		"wifi": {16, func(t *testing.T) string {
			return "wifi:" + wifitest.Start(t, wifitest.Options{Board: &openbcitest.Cyton{Daisy: true}}).Host
		}},
		"galea": {24, func(t *testing.T) string { return "galea:" + galeatest.Start(t, galeatest.Options{}).Host }},
	} {
		t.Run(name, func(t *testing.T) {
			if !alone(t) {
				return
			}
			spec, w, montage := board.start(t), newOperator(t), electrodes[:board.channels]
			testkit.WantText(t, w.run(2, "connect", spec, "--montage", "O1,O2").err, "channels, and the montage names 2")
			w.wantState(protocol.Disconnected, "none")
			w.run(0, "connect", spec, "--montage", strings.Join(montage, ","))
			w.restart()
			fit := ask[protocol.FitReply](w.user, 0, "fit")
			w.until("an epoch", func(s protocol.Status) bool { return s.Session != nil && s.Session.Epochs > 0 })
			w.run(0, "disconnect")
			path := w.file("epochs.json", nil)
			w.run(0, "export", "--format", "json", "-o", path)
			stored := readJSON[[]struct{ Channels []protocol.Channel }](t, path)[0].Channels
			if len(stored) != len(montage) || len(fit.Electrodes) != len(montage) {
				t.Fatalf("%d channels are stored, and fit shows %d", len(stored), len(fit.Electrodes))
			}
			for i, name := range montage {
				if stored[i]["channel"] != name || stored[i]["alpha"] == nil || fit.Electrodes[i].Name != name {
					t.Errorf("%s is stored as %v, and fits as %+v", name, stored[i], fit.Electrodes[i])
				}
			}
			testkit.WantText(t, w.run(0, "connect", "--montage", "default").out, "C3 C4 P")
		})
	}
}

func TestImpedancePausesTheRecordingAndResumesIt(t *testing.T) {
	if !alone(t) {
		return
	}
	ohms := []float64{5e3, 10e3, 20e3, 50e3, 100e3, 200e3, 400e3, 15e3}
	dongle, w := cytontest.Start(t, openbcitest.Cyton{Ohms: ohms}), newOperator(t)
	testkit.WantText(t, w.run(1, "fit", "--impedance").err, "no device is connected")
	w.run(0, "connect", "cyton:"+dongle.Port)
	got := ask[protocol.ImpedanceReply](w.user, 0, "fit", "--impedance").Electrodes
	for i, want := range ohms {
		if math.Abs(*got[i].Ohms-want) > 0.05*want+500 {
			t.Errorf("%s has %g ohms, want %g", got[i].Name, *got[i].Ohms, want)
		}
	}
	w.wantState(protocol.Connected, "cyton:"+dongle.Port)

	// A remembered montage that no longer fits costs the names, not the night.
	w.run(0, "config", "set", "montages", `{"cyton:`+dongle.Port+`":"O1,O2"}`)
	testkit.WantText(t, strings.Join(w.untilStreaming("cyton:"+dongle.Port).Daemon.Warnings, ""), "keep the device's own names")
}

func readJSON[T any](t *testing.T, path string) (value T) {
	text, err := os.ReadFile(path)
	testkit.Check(t, errors.Join(err, json.Unmarshal(text, &value)))
	return value
}
