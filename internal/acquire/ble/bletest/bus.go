package bletest

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"skill/internal/testkit"
)

const busConfig = `<busconfig>
  <listen>unix:dir=.</listen>
  <auth>EXTERNAL</auth>
  <policy context="default">
    <allow own="*"/>
    <allow send_destination="*"/>
    <allow receive_sender="*"/>
  </policy>
</busconfig>`

// startBus runs a dbus-daemon that starts no services and that only this test knows of, or skips the test without one.
func startBus(tb testing.TB) (address string, stop func()) {
	tb.Helper()
	program, err := exec.LookPath("dbus-daemon")
	if err != nil {
		tb.Skipf("needs dbus-daemon, from the Debian package of that name: %v", err)
	}
	folder, err := os.MkdirTemp("", "bus") // TempDir's path can be too long for a socket
	testkit.Check(tb, err)
	tb.Cleanup(func() { os.RemoveAll(folder) })
	config := filepath.Join(folder, "bus.conf")
	testkit.Check(tb, os.WriteFile(config, []byte(busConfig), 0o600))

	daemon := exec.Command(program, "--nofork", "--print-address", "--config-file", config, "--address", "unix:path="+filepath.Join(folder, "socket"))
	var complaints strings.Builder
	daemon.Stderr = &complaints
	output, err := daemon.StdoutPipe()
	testkit.Check(tb, err)
	testkit.Check(tb, daemon.Start())
	stop = sync.OnceFunc(func() {
		_ = daemon.Process.Kill()
		_ = daemon.Wait()
	})
	tb.Cleanup(stop)
	address, err = bufio.NewReader(output).ReadString('\n')
	if err != nil {
		stop()
		tb.Fatalf("dbus-daemon did not start: %s", &complaints)
	}
	return strings.TrimSpace(address), stop
}
