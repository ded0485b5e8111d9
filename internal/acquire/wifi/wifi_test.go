package wifi

import (
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/acquiretest"
	"skill/internal/acquire/openbci/openbcitest"
	"skill/internal/acquire/timing"
	"skill/internal/acquire/wifi/wifitest"
	"skill/internal/eeg"
	"skill/internal/testkit"
	"skill/internal/testkit/apart"
	"skill/internal/testkit/netns"
)

const halfCount = 0.012 // µV

func emulatedBoards(speed float64) map[string]wifitest.Board {
	converter := openbcitest.Converter{Speed: speed}
	return map[string]wifitest.Board{
		"Cyton":         &openbcitest.Cyton{Converter: converter},
		"Cyton + Daisy": &openbcitest.Cyton{Converter: converter, Daisy: true},
		"Ganglion":      &wifitest.Ganglion{Converter: converter},
	}
}

func TestConformance(t *testing.T) {
	t.Parallel()
	for name, board := range emulatedBoards(1) {
		t.Run(name, func(t *testing.T) {
			if name != "Cyton + Daisy" && testing.Short() {
				t.Skip("streams in real time")
			}
			if !apart.Enter(t) {
				return
			}
			shield := wifitest.Start(t, wifitest.Options{Board: board})
			acquiretest.Run(t, acquiretest.Harness{
				Source: timing.NewSource(New(shield.Host)),
				Want: func(stream eeg.Stream, channel int, sample int64) (float32, bool) {
					return float32(openbcitest.Microvolts(channel, sample)), stream == eeg.EEG
				},
				Tolerance: halfCount,
				Garbage:   func() { shield.Inject(openbcitest.Garbage(1, 500)) },
				Stall:     shield.Stall,
				Drop:      shield.Drop,
			})
		})
	}
}

func TestEveryBoardIsTakenOverWhileItStreams(t *testing.T) {
	layouts := map[string]string{"Cyton": "8 at 250", "Cyton + Daisy": "16 at 250", "Ganglion": "4 at 200"}
	for name, board := range emulatedBoards(8) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if cyton, ok := board.(*openbcitest.Cyton); ok {
				cyton.LeaveStreaming()
			} else {
				board.Write("b")
			}
			shield := wifitest.Start(t, wifitest.Options{Board: board})
			openbcitest.Await(t, "the shield holds old packets", func() bool { return shield.Backlog() > 1000 })
			d, received := openbcitest.Record(t, New(shield.Host), 500)
			got := fmt.Sprint(d.Device.Name, ", ", d.Device.Firmware, ", ", len(d.Streams[eeg.EEG].Channels), " at ", d.Streams[eeg.EEG].Rate)
			if want := name + " OpenBCI-1A2B, v2.0.5, " + layouts[name]; got != want {
				t.Errorf("described as %s, want %s", got, want)
			}
			received.Want(t, eeg.EEG, 500, halfCount, openbcitest.Microvolts)
			received.Want(t, eeg.Accel, 1, 1e-6, openbcitest.Accel)
			openbcitest.Await(t, "the board stops", func() bool { return !shield.Streaming() })
		})
	}
}

func TestOnlyTheShieldMayConnectBack(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs more than one loopback address")
	}
	type visit struct {
		conn net.Conn
		err  error
	}
	visits := make(chan visit, 1)
	shield := wifitest.Start(t, wifitest.Options{Board: new(openbcitest.Cyton), Address: "127.0.0.2:0", BeforeCallBack: func(host netip.AddrPort) bool {
		conn, err := (&net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, 3)}}).Dial("tcp4", host.String())
		visits <- visit{conn, err}
		return true
	}})
	_, received := openbcitest.Record(t, New(shield.Host), 10)
	received.Want(t, eeg.EEG, 10, halfCount, openbcitest.Microvolts)
	stranger := <-visits
	testkit.Check(t, stranger.err)
	defer stranger.conn.Close()
	testkit.Check(t, stranger.conn.SetReadDeadline(time.Now().Add(time.Minute)))
	if _, err := stranger.conn.Read(make([]byte, 1)); err == nil || errors.Is(err, os.ErrDeadlineExceeded) {
		t.Errorf("a stranger's connection stays open: %v", err)
	}
}

func TestAProxyInTheEnvironmentIsNotUsed(t *testing.T) {
	if !netns.Enter(t) {
		return
	}
	// Go itself never sends loopback addresses to a proxy.
	netns.IP(t, "address", "add", "192.0.2.1/32", "dev", "lo")
	proxy := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("the proxy was used") }))
	defer proxy.Close()
	t.Setenv("HTTP_PROXY", proxy.URL)
	t.Setenv("NO_PROXY", "example.invalid")
	wifitest.Start(t, wifitest.Options{Address: "192.0.2.1:80"})
	_, err := New("192.0.2.1").Connect(t.Context())
	testkit.WantError(t, err, "seat the shield on it")
}

func TestFaultsNameTheirFix(t *testing.T) {
	serve := func(handler http.HandlerFunc) string {
		server := httptest.NewServer(handler)
		t.Cleanup(server.Close)
		return server.Listener.Addr().String()
	}
	saying := func(text string) string {
		return serve(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, text) })
	}
	elsewhere := serve(func(http.ResponseWriter, *http.Request) { t.Error("a redirect was followed") })
	for name, c := range map[string]struct {
		host, phrase string
		waitedFor    bool
	}{
		"hangs up":   {serve(func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }), "switch it on", true},
		"no board":   {wifitest.Start(t, wifitest.Options{}).Host, "seat the shield on it", true},
		"firmware 2": {wifitest.Start(t, wifitest.Options{Board: &openbcitest.Cyton{Firmware: 2}}).Host, "seat the shield on it", true},
		"firewall": {wifitest.Start(t, wifitest.Options{
			Board: new(openbcitest.Cyton), BeforeCallBack: func(netip.AddrPort) bool { return false },
		}).Host, "firewall", false},
		"redirect":    {serve(http.RedirectHandler("http://"+elsewhere+"/all", http.StatusFound).ServeHTTP), "status 302", false},
		"web page":    {saying("<html>"), "is no WiFi Shield", false},
		"other JSON":  {saying(`{"lamp":"on"}`), "is no WiFi Shield", false},
		"long JSON":   {saying(`{"name":"` + strings.Repeat("x", 1<<20) + `"}`), "is no WiFi Shield", false},
		"other board": {saying(`{"board_connected":true,"num_channels":32}`), "32 channels", false},
		"wrong rate":  {saying(`{"board_connected":true,"num_channels":8}`), "did not take the rate of 250 Hz", false},
		"no host":     {"", "no host is named", false},
	} {
		_, err := New(c.host).Connect(t.Context())
		if testkit.WantError(t, err, c.phrase); errors.Is(err, acquire.ErrNotFound) != c.waitedFor {
			t.Errorf("%s: %q, want it waited for: %v", name, err, c.waitedFor)
		}
	}
}
