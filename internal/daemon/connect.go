package daemon

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/devices"
	"skill/internal/eeg"
	"skill/internal/protocol"
)

const (
	defaultConnectSeconds = 20
	maxConnectSeconds     = 600
)

func badRequest(err error) error { return protocol.Errorf(protocol.BadRequest, "%v", err) }

// seconds checks an optional parameter.
func seconds(name string, given *int, otherwise, most int) (time.Duration, error) {
	if given == nil {
		given = &otherwise
	}
	if *given < 1 || *given > most {
		return 0, protocol.Errorf(protocol.BadRequest, "%s must be 1-%d, not %d", name, most, *given)
	}
	return time.Duration(*given) * time.Second, nil
}

// Connect switches the source, and waits for its samples. If none come, it goes back to the device before.
func (o *owner) Connect(ctx context.Context, params protocol.ConnectParams) (protocol.DeviceReply, error) {
	patience, err := seconds("timeout_secs", params.Seconds, defaultConnectSeconds, maxConnectSeconds)
	if err != nil {
		return protocol.DeviceReply{}, err
	}
	if params.Montage != "" && params.Montage != protocol.DefaultMontage {
		if _, err := devices.ParseMontage(params.Montage); err != nil {
			return protocol.DeviceReply{}, badRequest(err)
		}
	}
	spec, err := o.choose(ctx, params.Source)
	if err != nil {
		return protocol.DeviceReply{}, err
	}
	if spec.Kind == devices.None {
		return o.Disconnect(), nil
	}
	asked := spec
	l, connected := o.device.connection()
	staying := connected && l.isNamedBy(asked)
	if !staying {
		spec = o.settings.current().ownDevice(asked)
	}
	t := o.newTarget(spec)
	t.montage = params.Montage
	t.strict.Store(true)
	if connected && l.spec.IsDevice() && !staying {
		t.hurried = params.Seconds == nil && spec.Kind != devices.TCP // whose sender is started afterwards
	}
	r, err := o.switchTo(t)
	if err == nil && r != nil {
		err = o.settle(r, t, spec, awaitSamples(ctx, r, patience))
	}
	if err != nil && spec != asked && protocol.CodeOf(err) == protocol.NotFound {
		err = protocol.Errorf(protocol.NotFound, "%v\n%s was taken for your preferred device; for another, give the SPEC that `skill devices` lists", err, asked)
	}
	if err != nil {
		return protocol.DeviceReply{}, err
	}
	notes := o.warnings()
	if spec.Kind == devices.Sim {
		notes = append(notes, "simulated signal goes into this archive until `skill disconnect`; the simulator is not remembered")
	}
	return o.reply(notes...), nil
}

// switchTo gives no recorder if the device is already streaming as asked.
func (o *owner) switchTo(t *target) (*recorder, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if l, connected := o.device.connection(); connected && l.isNamedBy(t.spec) {
		renamed := l.recording
		if t.montage != "" {
			if err := applyMontage(&renamed, t.montage); err != nil {
				return nil, badRequest(err)
			}
		}
		unchanged := t.montage != protocol.DefaultMontage && slices.Equal(renamed.Streams[eeg.EEG].Channels, l.recording.Streams[eeg.EEG].Channels)
		if unchanged && fresh(l.arrived[eeg.EEG]) {
			if t.prefer {
				return nil, o.settings.prefer(l.spec, l.recording.Device, t.montage)
			}
			return nil, nil
		}
		t.spec, t.Handle = l.spec, o.newTarget(l.spec).Handle
	}
	if t.spec.String() == o.settings.current().Source {
		t.trusted = true
		if err := o.settings.change(map[string]any{keyAutoConnect: true}); err != nil {
			o.log.Warn("cannot keep auto_connect", "error", err) // the recording matters more
		}
	}
	fallback := worthResuming(o.halt())
	r := o.run(t)
	r.fallback = fallback
	return r, nil
}

func (l *link) isNamedBy(spec devices.Spec) bool {
	made := l.recording.Device
	return spec == l.spec || spec == devices.Spec{Kind: l.spec.Kind} || spec.Names(made.Kind, made.Name, made.ID)
}

func awaitSamples(ctx context.Context, r *recorder, patience time.Duration) error {
	select {
	case err := <-r.verdict:
		return err
	case <-r.done:
		return errSuperseded
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(patience):
	}
	switch state := r.supervisor.State(); {
	case state.Phase == acquire.Recording:
		return nil
	case state.Err != nil:
		return state.Err
	}
	return fmt.Errorf("it was %w within %v", acquire.ErrNotFound, patience)
}

// settle decides what the daemon does after a wait for samples, and says so.
func (o *owner) settle(r *recorder, t *target, spec devices.Spec, failure error) error {
	o.mu.Lock()
	defer o.mu.Unlock()
	defer t.strict.Store(false)
	if o.ctx.Err() != nil {
		return protocol.Errorf(protocol.Failed, "cannot connect to %s: skilld is stopping", spec)
	}
	if o.recorder != r {
		return protocol.Errorf(protocol.Failed, "cannot connect to %s: %v", spec, errSuperseded)
	}
	fallback := r.fallback
	r.fallback = nil
	if errors.Is(failure, errMontageCount) {
		o.halt()
		o.run(fallback...)
		return badRequest(failure)
	}
	if failure == nil {
		return nil
	}
	next := "skilld keeps trying, until `skill disconnect`"
	if fallback = slices.DeleteFunc(fallback, func(other *target) bool { return other.spec == spec }); len(fallback) > 0 {
		before := strings.Join(specsOf(fallback), " or ")
		next = fmt.Sprintf("skilld goes back to %s; while that is off, it keeps trying both", before)
		o.run(append(fallback, o.halt()...)...)
	}
	code := protocol.Failed
	if errors.Is(failure, acquire.ErrNotFound) {
		code = protocol.NotFound
	}
	return protocol.Errorf(code, "cannot connect to %s: %v\n%s", spec, failure, next)
}

// Disconnect lasts until the next Connect, also through a restart.
func (o *owner) Disconnect() protocol.DeviceReply {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.halt()
	if o.settings.current().Source != devices.None {
		if err := o.settings.change(map[string]any{keyAutoConnect: false}); err != nil {
			return o.reply(fmt.Sprintf("the preferred device will be picked up again after a restart: %v", err))
		}
	}
	return o.reply()
}

// Forget also lets go of any device. A simulation or a replay goes on, unless it was the preferred one.
func (o *owner) Forget() (protocol.ForgetReply, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if l, connected := o.device.connection(); !connected || l.spec.IsDevice() || l.spec == o.settings.current().preferred() {
		o.halt()
	}
	forgotten := o.live().Device.Preferred
	if err := o.settings.forget(); err != nil {
		return protocol.ForgetReply{}, err
	}
	return protocol.ForgetReply{Forgotten: forgotten, DeviceReply: o.reply()}, nil
}
