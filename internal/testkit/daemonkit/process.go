package daemonkit

import (
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"skill/internal/client"
	"skill/internal/home"
	"skill/internal/testkit"
)

// Process is a daemon in a process of its own.
type Process struct {
	*exec.Cmd
	Client *client.Client
}

// Spawn starts the built skilld on a folder, and waits until it answers. The test's end kills it.
func Spawn(tb testing.TB, built, dir, source string) *Process {
	tb.Helper()
	p := &Process{Cmd: exec.Command(filepath.Join(built, "skilld"), "run", "--home", dir, "--source", source, "--port", "0", "--no-mdns")}
	p.Stderr = tb.Output()
	testkit.Check(tb, p.Start())
	tb.Cleanup(p.Kill)
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(10 * time.Millisecond) {
		var err error
		if p.Client, err = client.Connect(tb.Context(), home.Home{Dir: dir, Chosen: true}, 0); err == nil {
			tb.Cleanup(p.Client.Close)
			return p
		}
		if time.Now().After(deadline) {
			tb.Fatal(err)
		}
	}
}

// Kill ends the process as kill -9 does.
func (p *Process) Kill() {
	_ = p.Process.Kill() // it may have ended already
	_ = p.Wait()
}
