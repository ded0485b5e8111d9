package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/devices"
	"skill/internal/custody"
	"skill/internal/ingest"
	"skill/internal/protocol"
)

// owner holds the daemon's one source, and switches it on command. It is the api.Devices and the api.Config.
type owner struct {
	// ctx is the daemon's life: a recording outlasts the command that began it.
	ctx       context.Context
	log       *slog.Logger
	folder    *folder
	settings  *settings
	device    *device
	publisher *publisher
	retention *custody.Retention
	backlog   ingest.Backlog

	// mu is held through each switch, and never by a recorder's goroutine or for the status.
	mu       sync.Mutex
	recorder *recorder // nil without a source
}

// start takes up the source of the flag, else of the preferences. It fails only for a replay that cannot be read.
func (o *owner) start(flag string, given acquire.Source) error {
	preferences := o.settings.current()
	o.publisher.reach(preferences.LSLOutlet)
	spec := preferences.preferred()
	if flag != "" {
		var err error
		if spec, err = devices.Parse(flag); err != nil {
			return err
		}
	}
	var t *target
	switch {
	case given != nil:
		t = &target{Handle: devices.Handle{Source: given}, spec: devices.Spec{Kind: devices.None}}
	case spec.Kind == devices.None, flag == "" && !preferences.AutoConnect:
		return nil
	default:
		t = o.newTarget(spec)
		t.prefer = t.prefer && flag == ""
	}
	t.trusted = true
	r := o.run(t)
	if given != nil || spec.IsDevice() {
		return nil
	}
	select {
	case <-r.started:
	case <-r.done:
	case err := <-r.verdict:
		if err != nil {
			return fmt.Errorf("cannot open the source %s: %w", spec, err)
		}
	}
	return nil
}

func (o *owner) newTarget(spec devices.Spec) *target {
	return &target{Handle: devices.New(spec, o.settings.current().LSLSearch == reachLAN), spec: spec, prefer: spec.IsDevice()}
}

// run needs the lock, and no recorder.
func (o *owner) run(targets ...*target) *recorder {
	if len(targets) > 0 {
		o.recorder = startRecorder(o.ctx, o, targets)
	}
	return o.recorder
}

// halt needs the lock. It stores everything, and gives the targets that were in use or in reserve.
func (o *owner) halt() []*target {
	r := o.recorder
	if o.recorder = nil; r == nil {
		return nil
	}
	finished := r.ended()
	targets := r.stop()
	o.device.setState(acquire.State{}, nil)
	if finished {
		return nil
	}
	return append(r.fallback, targets...)
}

// close ends the recording, and fails if any signal could not be stored.
func (o *owner) close() error {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.halt()
	o.publisher.reach(reachOff)
	return o.backlog.Close()
}

// ingester follows the preferences as they are now.
func (o *owner) ingester() *ingest.Ingester {
	ingester, preferences := *o.folder.ingester, o.settings.current()
	ingester.KeepRaw, ingester.Pipeline.MainsHz = preferences.StoreRaw, preferences.MainsHz
	ingester.RawSince = custody.RawSince(time.Now(), preferences.RawRetentionDays)
	return &ingester
}

func (o *owner) live() protocol.Live {
	live, _ := o.device.snapshot()
	if source := o.settings.current().Source; source != devices.None {
		live.Device.Preferred = &source
	}
	return live
}

// sourceOf gives the SPEC that is recorded or tried.
func sourceOf(d protocol.Device) string {
	switch {
	case d.Source != nil:
		return *d.Source
	case len(d.WaitingFor) > 0:
		return d.WaitingFor[0]
	}
	return devices.None
}

func (o *owner) warnings() []string {
	warnings := append(o.publisher.warnings(), o.backlog.Warnings()...)
	if l, connected := o.device.connection(); connected {
		warnings = slices.Concat(warnings, l.warnings(), l.wrongRate())
	}
	return warnings
}

func (o *owner) reply(notes ...string) protocol.DeviceReply {
	return protocol.DeviceReply{Device: o.live().Device, Notes: append([]string{}, notes...)}
}

var errSuperseded = errors.New("another command changed the device meanwhile")
