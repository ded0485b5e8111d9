package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"skill/internal/acquire"
	"skill/internal/acquire/devices"
	"skill/internal/eeg"
	"skill/internal/protocol"
)

// target is a source that the user has asked for. While a recorder runs, only its goroutine may touch what can change.
type target struct {
	devices.Handle
	spec devices.Spec
	// montage was asked for, and is not yet in the preferences.
	montage string
	// strict refuses a montage that does not fit. It is set only while someone waits to be told: a night is worth more than its names.
	strict atomic.Bool
	// hurried gives up at the first search that finds nothing, because a recording was broken off for it.
	hurried bool
	// prefer makes it the preferred device once it has connected.
	prefer bool
	// trusted says that it is no typing mistake: it has connected, or was there at the start.
	trusted bool
}

// rota is a Source that tries its targets in turn, and stays with the first that connects.
type rota struct {
	targets  []*target
	turn     int
	settings *settings
	// misnamed says why the open recording lacks its montage.
	misnamed error
}

var errMontageCount = errors.New("give an electrode for each; " + devices.OtherChannels)

func (r *rota) current() *target { return r.targets[r.turn] }

func specsOf(targets []*target) []string {
	var specs []string
	for _, t := range targets {
		specs = append(specs, t.spec.String())
	}
	return specs
}

func (r *rota) Open(ctx context.Context) (eeg.Recording, error) {
	t := r.current()
	r.turn = (r.turn + 1) % len(r.targets)
	recording, err := t.Source.Open(ctx)
	if err != nil {
		return recording, err
	}
	pinned := t.spec.Pinned(recording.Device)
	montage := cmp.Or(t.montage, r.settings.current().montageOf(pinned, recording.Device))
	if r.misnamed = applyMontage(&recording, montage); r.misnamed != nil && t.montage != "" {
		if t.strict.Load() {
			_ = t.Source.Close() // the montage is what the user must hear of
			return recording, r.misnamed
		}
		t.montage = ""
	}
	for _, other := range r.targets {
		if other != t {
			other.Release()
		}
	}
	t.spec, t.trusted, t.hurried = pinned, true, false
	r.targets, r.turn = []*target{t}, 0
	return recording, nil
}

// applyMontage leaves the device's own names if the montage does not fit.
func applyMontage(recording *eeg.Recording, montage string) error {
	if montage == protocol.DefaultMontage {
		return nil
	}
	names, err := devices.ParseMontage(montage)
	if err != nil {
		return err
	}
	layout := &recording.Streams[eeg.EEG]
	if len(names) != len(layout.Channels) {
		return fmt.Errorf("%s has %d channels, and the montage names %d: %w", recording.Device.Name, len(layout.Channels), len(names), errMontageCount)
	}
	layout.Channels = names
	return nil
}

func (r *rota) Read(ctx context.Context) (eeg.Packet, error) { return r.current().Source.Read(ctx) }

func (r *rota) Drain() []eeg.Packet {
	if drainer, ok := r.current().Source.(acquire.Drainer); ok {
		return drainer.Drain()
	}
	return nil
}

func (r *rota) Close() error { return r.current().Source.Close() }

// worthResuming keeps the devices to go back to when another fails to connect.
func worthResuming(targets []*target) (kept []*target) {
	for _, t := range targets {
		if t.trusted && t.spec.IsDevice() && !slices.ContainsFunc(kept, func(other *target) bool { return other.spec == t.spec }) {
			kept = append(kept, t)
		}
	}
	return kept
}
