package client

import (
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"sync/atomic"
	"syscall"
	"testing"

	"skill/internal/home"
	"skill/internal/testkit"
)

func TestAGuessedPortIsUsedOnlyIfItIsOurs(t *testing.T) {
	if os.Geteuid() != 0 {
		t.Skip("only root can give a socket to another user")
	}
	for owner, wantRequests := range map[int]int32{0: 1, 65534: 0} {
		config := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error {
			return raw.Control(func(fd uintptr) { testkit.Check(t, syscall.Fchown(int(fd), owner, -1)) })
		}}
		config.SetMultipathTCP(false) // its inner socket would keep the first owner
		listener, err := config.Listen(t.Context(), "tcp4", "127.0.0.1:0")
		testkit.Check(t, err)
		var requests atomic.Int32
		server := &httptest.Server{Listener: listener, Config: &http.Server{Handler: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			requests.Add(1)
			_, _ = w.Write([]byte(`{"ok":true}`))
		})}}
		server.Start()
		_, err = guessPort(t.Context(), home.Home{Dir: t.TempDir(), Chosen: true}, uint16(listener.Addr().(*net.TCPAddr).Port))
		if server.Close(); requests.Load() != wantRequests || (err == nil) != (owner == 0) {
			t.Errorf("user %d's listener got %d requests (%v)", owner, requests.Load(), err)
		}
	}
}
