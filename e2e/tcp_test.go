package e2e

import (
	"fmt"
	"net"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
	"skill/internal/storage"
	"skill/internal/testkit"
	"skill/internal/testkit/archivekit"
	"skill/internal/testkit/daemonkit"
)

// bridged is the built daemon, waiting for another program to feed it.
type bridged struct {
	user
	built  string
	daemon *daemonkit.Process
}

func newBridged(t *testing.T) bridged {
	built, dir := daemonkit.Build(t), t.TempDir()
	return bridged{user{t, dir}, built, daemonkit.Spawn(t, built, dir, "none")}
}

// connect runs the built skill, and gives a function that waits for it to succeed and gives what it printed.
func (b bridged) connect(spec string) (wait func() string) {
	var said []byte
	ended := make(chan error, 1)
	go func() {
		var err error
		said, err = exec.CommandContext(b.t.Context(), filepath.Join(b.built, "skill"), "--home", b.home, "connect", spec, "--timeout", "90").CombinedOutput()
		ended <- err
	}()
	return func() string {
		b.t.Helper()
		if err := <-ended; err != nil {
			b.t.Fatalf("%v: %s", err, said)
		}
		return string(said)
	}
}

func (b bridged) await(what string, done func() bool) {
	b.t.Helper()
	for deadline := time.Now().Add(90 * time.Second); !done(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("no %s: %s", what, b.run(0, "status").out)
		}
	}
}

// finish ends the daemon once it has stored an epoch, and gives its only recording and the markers.
func (b bridged) finish() (*storage.Archive, storage.Recording, []storage.Marker) {
	b.t.Helper()
	b.await("epoch", func() bool { return ask[protocol.Status](b.user, 0, "status").Embeddings.Total > 0 })
	b.run(0, "disconnect")
	b.daemon.Kill()
	archive := archivekit.Open(b.t, b.home)
	markers, err := archive.Markers(b.t.Context(), storage.Always)
	testkit.Check(b.t, err)
	if len(archive.Recordings()) != 1 || len(markers) < 5 {
		b.t.Fatalf("stored %+v and %+v", archive.Recordings(), markers)
	}
	return archive, archive.Recordings()[0], markers
}

func TestTheExampleSenderIsRecorded(t *testing.T) {
	python, err := exec.LookPath("python3")
	if err != nil || testing.Short() {
		t.Skip("needs python3, and records in real time")
	}
	t.Parallel()
	b := newBridged(t)
	free, err := net.Listen("tcp4", "127.0.0.1:0")
	testkit.Check(t, err)
	port := fmt.Sprint(free.Addr().(*net.TCPAddr).Port)
	free.Close()

	connected := b.connect("tcp:" + port)
	b.await("open port", func() bool {
		conn, err := net.Dial("tcp4", free.Addr().String())
		return err == nil && conn.Close() == nil
	})
	// -I and -S leave it only the standard library.
	sender := exec.CommandContext(t.Context(), python, "-I", "-S", testkit.RepoPath("examples", "tcp_sender.py"), port)
	sender.Stderr = t.Output()
	testkit.Check(t, sender.Start())
	t.Cleanup(func() { _ = sender.Wait() })
	testkit.WantText(t, connected(), "Example sender", "TP9 AF7 AF8 TP10")

	archive, recording, markers := b.finish()
	for second, marker := range markers {
		if marker.Sample != int64(256*second) || marker.Text != fmt.Sprint("second ", second) {
			t.Errorf("marker %d is %+v", second, marker)
		}
	}
	testkit.Check(t, archive.Epochs(t.Context(), storage.Always, storage.Fields{Metrics: catalog.Every}, func(epoch *storage.Epoch) error {
		if alpha := epoch.Metrics.OrNaN(catalog.RelAlpha); !(alpha > 0.8) || recording.Device.Kind != "tcp" {
			t.Errorf("the sender's 10 Hz gave a relative alpha of %v, from %+v", alpha, recording.Device)
		}
		return nil
	}))
}
