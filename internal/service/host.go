package service

import (
	"context"
	"os"
	"runtime"

	kardianos "github.com/kardianos/service"
)

// Host calls run, whose context ends when the service manager says stop.
// Windows's does so by a protocol; the others send SIGTERM, which is the caller's to catch.
func Host(ctx context.Context, run func(context.Context) error) error {
	if runtime.GOOS != "windows" || kardianos.Interactive() {
		return run(ctx)
	}
	// Windows restarts only a service that dies without saying that it has stopped.
	hosted, err := kardianos.New(&guest{ctx: ctx, run: run, died: func() { os.Exit(1) }}, &kardianos.Config{Name: serviceName})
	if err != nil {
		return err
	}
	return hosted.Run()
}

// guest is the daemon as the Windows service manager sees it.
type guest struct {
	ctx   context.Context
	run   func(context.Context) error
	died  func()
	stop  context.CancelFunc
	ended chan error
}

func (g *guest) Start(kardianos.Service) error {
	var ctx context.Context
	// Signals are for consoles: a user's logoff must not end the service.
	ctx, g.stop = context.WithCancel(context.WithoutCancel(g.ctx))
	g.ended = make(chan error, 1)
	go func() {
		err := g.run(ctx)
		if ctx.Err() == nil {
			g.died()
		}
		g.ended <- err
	}()
	return nil
}

// Stop returns once everything is stored.
func (g *guest) Stop(kardianos.Service) error {
	g.stop()
	return <-g.ended
}
