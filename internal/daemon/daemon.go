// Package daemon wires skilld together and runs it.
package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"slices"
	"strconv"
	"sync"
	"syscall"
	"time"

	"github.com/viterin/vek"

	"skill/internal/acquire"
	"skill/internal/analysis"
	"skill/internal/api"
	"skill/internal/custody"
	"skill/internal/export"
	"skill/internal/home"
	"skill/internal/labeling"
	"skill/internal/nights"
	"skill/internal/protocol"
)

// Options override the preferences.
type Options struct {
	Home       home.Home
	SourceSpec string
	// Source, if set, is recorded in place of what SourceSpec names.
	Source acquire.Source
	Port   *int
	Log    *slog.Logger
	// MDNS lets the daemon announce itself, as far as the preference says.
	MDNS bool
	// Ready, if set, is called once clients can connect.
	Ready func(protocol.Daemon)
}

// Run serves until the context ends, and returns once everything is stored.
func Run(ctx context.Context, options Options) (err error) {
	folder, err := openFolder(options.Home, options.Log)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, folder.close()) }()
	d := &daemon{Options: options, folder: folder, events: api.NewHub(options.Log)}
	return d.run(ctx)
}

type daemon struct {
	Options
	folder   *folder
	events   *api.Hub
	warnings []string
}

func (d *daemon) run(ctx context.Context) (err error) {
	access := api.Access{Mode: d.folder.preferences.Auth}
	if access.Token, access.TokenPath, err = ensureToken(d.Home); err != nil {
		return fmt.Errorf("cannot keep the token: %w", err)
	}
	port, err := d.listenOnPort()
	if err != nil {
		return err
	}
	defer port.Close()
	socket, err := d.Home.Listen()
	if err != nil {
		return fmt.Errorf("cannot open the socket: %w", err)
	}
	defer os.Remove(d.Home.SocketPath())
	defer socket.Close()

	// The source ends first, and the index last, so that each stores what the one before left.
	indexing, stopIndexing := context.WithCancel(context.WithoutCancel(ctx))
	var indexer, workers sync.WaitGroup
	indexer.Go(func() { d.folder.index.Run(indexing) })
	defer indexer.Wait()
	defer stopIndexing()
	ctx, stop := context.WithCancel(ctx)
	defer stop()

	owner := &owner{
		ctx: ctx, log: d.Log, folder: d.folder, device: newDevice(d.events), publisher: &publisher{home: d.Home.Dir, log: d.Log},
		settings: newSettings(d.Home.Path(preferencesFile), d.folder.preferences),
	}
	owner.retention = &custody.Retention{
		Archive: d.folder.archive, Days: func() int { return owner.settings.current().RawRetentionDays },
		State: d.Home.Path("retention.json"), Preferences: owner.settings.path, Log: d.Log,
	}
	defer func() { err = errors.Join(err, owner.close()) }()
	if err := owner.start(d.SourceSpec, d.Source); err != nil {
		return err
	}
	workers.Go(func() { owner.device.announce(ctx) })
	workers.Go(func() { owner.retention.Run(ctx) })

	service := d.newService(port.Addr().(*net.TCPAddr).Port, owner)
	described, _ := service.Describe()
	defer d.announce(described.Port)()
	d.Log.Info("skilld is ready", "address", port.Addr().String(), "home", d.Home.Dir, "source", described.Source)
	if d.Ready != nil {
		d.Ready(described)
	}
	err = api.NewServer(service, access, d.Log).Serve(ctx, port, socket)
	stop()
	workers.Wait()
	return err
}

// listenOnPort binds to loopback. Only the default port may give way to a free one: NeuroSkill may hold it.
func (d *daemon) listenOnPort() (net.Listener, error) {
	port := *cmp.Or(d.Port, &d.folder.preferences.Port)
	listener, err := listenOnLoopback(port)
	if err == nil || !isAddressInUse(err) {
		return listener, err
	}
	if d.Port != nil || port != protocol.DefaultPort {
		return nil, fmt.Errorf("port %d is already in use by another program: choose another with --port, or --port 0 for a free one", port)
	}
	if listener, err = listenOnLoopback(0); err == nil {
		d.warnings = append(d.warnings, fmt.Sprintf("port %d is already in use by another program, so this daemon listens on %s", port, listener.Addr()))
		d.Log.Warn(d.warnings[len(d.warnings)-1])
	}
	return listener, err
}

func listenOnLoopback(port int) (net.Listener, error) {
	return net.Listen("tcp4", net.JoinHostPort("127.0.0.1", strconv.Itoa(port)))
}

func isAddressInUse(err error) bool {
	const onWindows = syscall.Errno(10048)
	return errors.Is(err, syscall.EADDRINUSE) || errors.Is(err, onWindows)
}

func (d *daemon) newService(port int, owner *owner) *api.Service {
	self := protocol.Daemon{
		Version: protocol.Version, PID: os.Getpid(), Port: port, Socket: d.Home.SocketPath(), Home: d.Home.Dir,
		Started: protocol.SecondsOf(time.Now()), Vectorised: vek.Info().Acceleration,
	}
	archive, ingester := d.folder.archive, d.folder.ingester
	keeper := &custody.Keeper{
		Archive: archive, Index: d.folder.index, Retention: owner.retention,
		Preferences: owner.settings.path, Schedule: d.Home.Path("sleep_schedule.json"), Exports: d.Home.Path("exports"),
	}
	return &api.Service{
		Keeper:    keeper,
		Analyst:   analysis.New(archive, d.folder.index, ingester.Pipeline.Models()),
		Nights:    d.folder.nights,
		Schedule:  &nights.Schedule{Path: keeper.Schedule},
		Labels:    labeling.Book{Archive: archive},
		Devices:   owner,
		Config:    owner,
		Ingester:  owner.ingester,
		Labelled:  owner.publisher.label,
		Events:    d.events,
		Exporter:  export.Exporter{Archive: archive, Nights: d.folder.nights},
		ExportDir: keeper.Exports,
		Checks:    owner.checks,
		Describe: func() (protocol.Daemon, protocol.Live) {
			described := self
			described.Warnings = append([]string{}, slices.Concat(d.warnings, archive.Warnings(), owner.warnings(), owner.retention.Warnings())...)
			live := owner.live()
			described.Source = sourceOf(live.Device)
			return described, live
		},
	}
}
