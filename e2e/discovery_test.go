//go:build linux

package e2e

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"skill/internal/cli"
	"skill/internal/client"
	"skill/internal/daemon"
	"skill/internal/discovery"
	"skill/internal/home"
	"skill/internal/protocol"
	"skill/internal/testkit"
	"skill/internal/testkit/daemonkit"
	"skill/internal/testkit/netns"
)

// enterAsANewUser gives a stock loopback, and an empty home folder as HOME.
func enterAsANewUser(t *testing.T) (userDir string, entered bool) {
	if !netns.Enter(t) {
		return "", false
	}
	netns.IP(t, "route", "del", "224.0.0.0/4")
	netns.IP(t, "link", "set", "lo", "multicast", "off")
	userDir = t.TempDir()
	for _, name := range []string{home.Variable, home.TokenVariable, "XDG_CONFIG_HOME"} {
		t.Setenv(name, "")
	}
	t.Setenv("HOME", userDir)
	t.Setenv("PATH", testkit.RepoPath("testdata", "systemd")+":"+os.Getenv("PATH"))
	return userDir, true
}

type announced struct {
	protocol.Daemon
	stop func()
}

func startAnnounced(t *testing.T, dir string, port int, preference string) announced {
	testkit.Check(t, os.MkdirAll(dir, 0o700))
	testkit.Check(t, os.WriteFile(filepath.Join(dir, "preferences.json"), fmt.Appendf(nil, `{"mdns":%q}`, preference), 0o600))
	ctx, cancel := context.WithCancel(t.Context())
	ready, ended := make(chan protocol.Daemon, 1), make(chan error, 1)
	go func() {
		ended <- daemon.Run(ctx, daemon.Options{
			Home: home.Home{Dir: dir, Chosen: true}, Port: &port, MDNS: true,
			Log: slog.New(slog.NewTextHandler(t.Output(), nil)), Ready: func(self protocol.Daemon) { ready <- self },
		})
		close(ready)
	}()
	stop := sync.OnceFunc(func() {
		cancel()
		testkit.Check(t, <-ended)
	})
	t.Cleanup(stop)
	return announced{<-ready, stop}
}

// statusSays runs `skill status` until its output has a phrase: on a busy machine, an mDNS answer can come too late.
func statusSays(t *testing.T, phrase string, args ...string) (said string) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !strings.Contains(said, phrase); {
		if time.Now().After(deadline) {
			t.Fatalf("%q is missing from:\n%s", phrase, said)
		}
		var out bytes.Buffer
		cli.Main(t.Context(), cli.Process{Args: append([]string{"status"}, args...), Out: &out, Err: &out})
		said = out.String()
	}
	return said
}

func TestTheCLITriesThePortTheSocketMDNSAndTheDefaultPort(t *testing.T) {
	userDir, entered := enterAsANewUser(t)
	if !entered {
		return
	}
	named := startAnnounced(t, t.TempDir(), 0, "off")
	atSocket := startAnnounced(t, filepath.Join(userDir, ".skilld"), 0, "off")
	byMDNS := startAnnounced(t, t.TempDir(), 0, "loopback")
	onDefault := startAnnounced(t, t.TempDir(), protocol.DefaultPort, "off")

	statusSays(t, "data in "+named.Home, "--port", fmt.Sprint(named.Port))
	statusSays(t, "data in "+atSocket.Home)
	atSocket.stop()
	testkit.WantText(t, statusSays(t, "data in "+byMDNS.Home), "note: using the daemon on port")
	user{t, atSocket.Home}.run(3, "status")
	byMDNS.stop()
	statusSays(t, "data in "+onDefault.Home)
	onDefault.stop()
	testkit.WantText(t, statusSays(t, "not running"), "skilld run", "skilld install")
}

func TestAnotherUsersListenerGetsNoConnection(t *testing.T) {
	userDir, entered := enterAsANewUser(t)
	if !entered {
		return
	}
	var connections atomic.Int32
	listenAsNobody := func(port int) {
		var refusal error
		config := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error {
			return raw.Control(func(fd uintptr) { refusal = syscall.Fchown(int(fd), 65534, -1) })
		}}
		config.SetMultipathTCP(false) // its inner socket would keep the first owner
		listener, err := config.Listen(t.Context(), "tcp4", fmt.Sprint("127.0.0.1:", port))
		testkit.Check(t, err)
		t.Cleanup(func() { _ = listener.Close() })
		if refusal != nil {
			t.Skipf("only root can give a socket to another user: %v", refusal)
		}
		go func() {
			for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
				connections.Add(1)
				_ = conn.Close()
			}
		}()
	}
	listenAsNobody(protocol.DefaultPort)
	listenAsNobody(4000)
	announcer, err := discovery.Announce(4000, discovery.Loopback, slog.New(slog.DiscardHandler))
	testkit.Check(t, err)
	defer announcer.Close()
	statusSays(t, "announced on port 4000 is not known to be yours")

	// Ours is still found. When its port changes hands, a client that was using it does not follow.
	ours := startAnnounced(t, t.TempDir(), 4001, "loopback")
	var found *client.Client
	for deadline := time.Now().Add(30 * time.Second); found == nil && time.Now().Before(deadline); {
		found, err = client.Connect(t.Context(), home.Home{Dir: filepath.Join(userDir, ".skilld")}, 0)
	}
	testkit.Check(t, err)
	ours.stop()
	found.Close()
	listenAsNobody(4001)
	_, err = found.Status(t.Context())
	if testkit.WantError(t, err, "nothing of this user's"); connections.Load() != 0 {
		t.Errorf("the other user got %d connections", connections.Load())
	}
}

func TestADaemonThatCannotAnnounceItselfStillServes(t *testing.T) {
	if _, entered := enterAsANewUser(t); !entered {
		return
	}
	holder, err := net.ListenUDP("udp4", &net.UDPAddr{Port: 5353})
	testkit.Check(t, err)
	defer holder.Close()
	user{t, startAnnounced(t, t.TempDir(), 0, "lan").Home}.run(0, "status")
}

func TestSkilldAnnouncesItselfUnlessToldNotTo(t *testing.T) {
	needLinux(t)
	if !netns.Enter(t) {
		return
	}
	built, dir := daemonkit.Build(t), t.TempDir()
	daemonkit.Spawn(t, built, t.TempDir(), "none") // with --no-mdns
	daemonkit.Start(t, t.TempDir(), nil)
	plain := &daemonkit.Process{Cmd: exec.Command(filepath.Join(built, "skilld"), "run", "--home", dir, "--port", "4000")}
	testkit.Check(t, plain.Start())
	defer plain.Kill()
	statusSays(t, "data in", "--home", dir)
	var ports []uint16
	for deadline := time.Now().Add(30 * time.Second); len(ports) == 0 && time.Now().Before(deadline); {
		ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
		ports = slices.Collect(discovery.Browse(ctx))
		cancel()
	}
	if !slices.Equal(ports, []uint16{4000}) {
		t.Errorf("announced: %v", ports)
	}
}
