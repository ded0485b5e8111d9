package e2e

import (
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"skill/internal/eeg"
	"skill/internal/lsl"
	"skill/internal/protocol"
	"skill/internal/storage"
	"skill/internal/testkit"
)

func TestConfigIsCheckedKeptAndFollowed(t *testing.T) {
	w := newOperator(t)
	for phrase, args := range map[string][]any{
		"50, 60":              {"set", "mains_hz", 55},
		"true or false":       {"set", "store_raw", "null"},
		"the keys are":        {"get", "mains"},
		"skilld run --source": {"set", "source", "replay:" + w.file("a.edf", nil)},
		"serial port":         {"set", "source", "cyton:" + w.file("notes", nil)},
		"accepts 2 arg":       {"set", "port"},
	} {
		testkit.WantText(t, w.run(2, append([]any{"config"}, args...)...).err, phrase)
	}
	if _, err := os.Stat(filepath.Join(w.home, "preferences.json")); err == nil {
		t.Error("a refused value was written")
	}
	testkit.WantText(t, w.run(0, "config", "set", "mdns", "off").out, "needs a restart")
	w.run(0, "raw", `{"command":"config_set","key":"mains_hz","value":60}`)
	if got := ask[protocol.ConfigReply](w.user, 0, "config", "get"); !slices.Equal(got.RestartNeeded, []string{"mdns"}) {
		t.Errorf("%+v", got)
	}
	w.restart()
	if got := ask[protocol.ConfigReply](w.user, 0, "config"); len(got.RestartNeeded) > 0 || string(got.Preferences["mains_hz"]) != "60" {
		t.Errorf("%+v", got)
	}
	help := w.run(0, "config", "--help").out
	for key := range ask[protocol.ConfigReply](w.user, 0, "config").Preferences {
		if key != "version" {
			testkit.WantText(t, help, "\n  "+key+" ")
		}
	}
}

func TestTheSimulatorIsRememberedOnlyWhenThatIsAskedFor(t *testing.T) {
	w := newOperator(t)
	testkit.WantText(t, w.run(1, "fit").err, "bin/skill connect")
	testkit.WantText(t, w.run(0, "connect", "sim").out, "not remembered")
	testkit.WantText(t, w.run(2, "fit", "--impedance").err, "cannot measure impedance")
	w.restart()
	w.wantState(protocol.Disconnected, "none")
	testkit.WantText(t, w.run(0, "config", "set", "source", "sim").out, "also after a restart")
	w.restart()
	w.wantState(protocol.Connected, "sim")
	w.run(0, "forget")
	w.wantState(protocol.Disconnected, "none")
}

func TestAReplacedSourceGivesUpItsPort(t *testing.T) {
	if !alone(t) {
		return
	}
	w := newOperator(t)
	testkit.WantText(t, w.run(1, "connect", "tcp:9000", "--timeout", 1).err, "keeps trying")
	w.wantState(protocol.Connecting, "none")
	w.run(0, "connect", "sim")
	port, err := net.Listen("tcp4", "127.0.0.1:9000")
	testkit.Check(t, err)
	defer port.Close()
	testkit.WantText(t, w.run(1, "connect", "tcp:9000", "--timeout", 600).err, "cannot listen on port 9000")
}

func TestTheOutletFollowsItsPreferenceAndCarriesLabels(t *testing.T) {
	if !alone(t) {
		return
	}
	w := newOperator(t)
	published := func() []lsl.Info {
		streams, err := lsl.Resolve(t.Context(), false, time.Second)
		testkit.Check(t, err)
		return streams
	}
	ofType := func(name string) (info lsl.Info) {
		w.until("a stream of "+name, func(protocol.Status) bool {
			return slices.ContainsFunc(published(), func(found lsl.Info) bool { info = found; return strings.EqualFold(found.Type, name) })
		})
		return info
	}
	w.run(0, "connect", "sim")
	if streams := published(); len(streams) > 0 {
		t.Errorf("unasked, it publishes %+v", streams)
	}
	w.run(0, "config", "set", "lsl_outlet", "loopback")
	ofType("EEG")
	inlet, err := lsl.OpenInlet(t.Context(), ofType("Markers"))
	testkit.Check(t, err)
	defer inlet.Close()
	defer time.AfterFunc(time.Minute, inlet.Close).Stop()
	w.run(0, "label", "coffee")
	if samples, err := inlet.Read(); err != nil || samples[0].Strings[0] != "coffee" {
		t.Errorf("%+v (%v)", samples, err)
	}
	w.run(0, "config", "set", "lsl_outlet", "off")
	if streams := published(); len(streams) > 0 {
		t.Errorf("once off, it publishes %+v", streams)
	}
}

func TestTurningRawOffCountsAtOnce(t *testing.T) {
	w := newOperator(t)
	w.run(0, "connect", "sim")
	w.run(0, "config", "set", "store_raw", false)
	w.until("a second of signal", func(s protocol.Status) bool { return s.Device.EEGSamples > 256 })
	w.daemon.Stop()
	archive, err := storage.Open(w.home)
	testkit.Check(t, err)
	defer archive.Close()
	var kept []bool
	for _, recording := range archive.Recordings() {
		found := false
		testkit.Check(t, archive.Raw(t.Context(), recording.ID, eeg.EEG, func(eeg.Block) error { found = true; return nil }))
		kept = append(kept, found)
	}
	if !slices.Equal(kept, []bool{true, false}) {
		t.Errorf("recordings with raw samples: %v", kept)
	}
}

func TestCommandsAtOnceLeaveOneSource(t *testing.T) {
	w := newOperator(t)
	ctx, c := t.Context(), w.daemon.Client
	var clients sync.WaitGroup
	for _, request := range []string{
		`{"command":"connect","source":"sim"}`, `{"command":"connect","source":"sim","montage":"O1,O2,C3,C4"}`,
		`{"command":"connect","source":"sim","montage":"O1"}`, `{"command":"disconnect"}`, `{"command":"forget"}`, `{"command":"fit"}`,
		`{"command":"config_set","key":"mains_hz","value":50}`, `{"command":"config_set","key":"mains_hz","value":60}`,
	} {
		clients.Go(func() {
			for range 10 {
				if _, err := c.Raw(ctx, []byte(request)); err != nil && !strings.Contains(err.Error(), "meanwhile") && !strings.Contains(err.Error(), "montage") {
					t.Errorf("%s: %v", request, err)
				}
			}
		})
	}
	clients.Wait()
	w.run(0, "connect", "sim")
	w.wantState(protocol.Connected, "none")
	w.run(0, "disconnect")
	w.wantState(protocol.Disconnected, "none")
}
