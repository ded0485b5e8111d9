// Package daemonkit runs a real daemon for a test, on loopback and in a folder of its own.
package daemonkit

import (
	"context"
	"log/slog"
	"sync"
	"testing"

	"skill/internal/acquire"
	"skill/internal/client"
	"skill/internal/daemon"
	"skill/internal/home"
	"skill/internal/protocol"
	"skill/internal/testkit"
)

// Daemon is a daemon inside the test's process.
type Daemon struct {
	Home   home.Home
	Port   int
	Client *client.Client
	// Stop waits for a clean end. The test's end calls it too.
	Stop func()
}

// Start runs a daemon on a folder. The source may be nil.
func Start(tb testing.TB, dir string, source acquire.Source) *Daemon {
	tb.Helper()
	d := &Daemon{Home: home.Home{Dir: dir, Chosen: true}}
	ctx, cancel := context.WithCancel(context.Background())
	ready, ended := make(chan protocol.Daemon, 1), make(chan error, 1)
	go func() {
		ended <- daemon.Run(ctx, daemon.Options{
			Home: d.Home, Source: source, Port: new(0), Log: slog.New(slog.DiscardHandler),
			Ready: func(self protocol.Daemon) { ready <- self },
		})
	}()
	select {
	case self := <-ready:
		d.Port = self.Port
	case err := <-ended:
		cancel()
		tb.Fatalf("the daemon did not start: %v", err)
	}
	d.Stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			tb.Errorf("the daemon ended badly: %v", err)
		}
	})
	tb.Cleanup(d.Stop)
	var err error
	d.Client, err = client.Connect(ctx, d.Home, 0)
	testkit.Check(tb, err)
	tb.Cleanup(d.Client.Close)
	return d
}
