package api_test

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/gorilla/websocket"

	"skill/internal/client"
	"skill/internal/protocol"
	"skill/internal/testkit"
	"skill/internal/testkit/daemonkit"
)

func startWithAuth(t *testing.T, mode string) *daemonkit.Daemon {
	dir := t.TempDir()
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "preferences.json"), fmt.Appendf(nil, `{"auth":%q}`, mode), 0o600))
	return daemonkit.Start(t, dir, nil)
}

func TestWhoNeedsTheToken(t *testing.T) {
	owner := http.StatusUnauthorized
	if runtime.GOOS == "linux" {
		owner = http.StatusOK
	}
	for mode, want := range map[string][5]int{
		"owner":  {owner, 401, 200, 200, 200},
		"strict": {401, 401, 200, 200, 200},
		"off":    {200, 200, 200, 200, 200},
	} {
		d := startWithAuth(t, mode)
		token, _ := d.Home.Token()
		var got [5]int
		got[0], _ = request(t, d, "GET /status", "", http.Header{})
		got[1], _ = request(t, d, "GET /status?token=wrong", "", http.Header{})
		got[2], _ = request(t, d, "GET /status?token="+token, "", http.Header{})
		got[3], _ = request(t, d, "GET /status", "", withToken(t, d))
		got[4], _ = request(t, d, "GET /healthz", "", http.Header{})
		if got != want || len(token) != 43 {
			t.Errorf("%s: none, wrong, query, header, health gave %v; the token has %d characters", mode, got, len(token))
		}
	}
}

func TestStrictModeCoversTheSocket(t *testing.T) {
	d := startWithAuth(t, "strict")
	testkit.Check(t, os.Remove(d.Home.Path("auth.token")))
	stranger, err := client.Connect(t.Context(), d.Home, 0)
	if stranger.Close(); protocol.CodeOf(err) != protocol.Unauthorized {
		t.Errorf("connecting without the token: %v", err)
	}
}

func TestWebPagesAreRefusedEvenWithTheToken(t *testing.T) {
	d := startWithAuth(t, "off")
	own := fmt.Sprintf("http://127.0.0.1:%d", d.Port)
	for _, c := range []struct {
		header, value string
		allowed       bool
	}{
		{"Origin", "https://example.com", false},
		{"Origin", "null", false},
		{"Origin", "http://127.0.0.1:1", false},
		{"Origin", own + ".example.com", false},
		{"Host", "example.com", false},
		{"Host", "localhost.example.com:80", false},
		{"Sec-Fetch-Site", "cross-site", false},
		{"Origin", own, true},
		{"Host", "LocalHost:9999", true},
		{"Host", "[::1]:9999", true},
	} {
		header := withToken(t, d)
		header.Set(c.header, c.value)
		status, _ := request(t, d, "POST /", `{"command":"sessions"}`, header)
		conn, response, err := new(websocket.Dialer).Dial("ws"+own[len("http"):], header)
		if _ = response.Body.Close(); err == nil {
			_ = conn.Close()
		}
		if (status == http.StatusOK) != c.allowed || (status == http.StatusForbidden) == c.allowed || (err == nil) != c.allowed {
			t.Errorf("%s: %s gave %d, and %v over WebSocket", c.header, c.value, status, err)
		}
	}
}

func TestTheFolderIsPrivate(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no file modes")
	}
	dir := t.TempDir()
	testkit.Check(t, os.Chmod(dir, 0o755))
	d := daemonkit.Start(t, dir, nil)
	for path, want := range map[string]os.FileMode{dir: 0o700, d.Home.SocketPath(): 0o600, d.Home.Path("auth.token"): 0o600} {
		if info, err := os.Stat(path); err != nil || info.Mode().Perm() != want {
			t.Errorf("%s: %v (%v)", path, info.Mode(), err)
		}
	}
}
