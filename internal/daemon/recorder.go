package daemon

import (
	"context"
	"errors"
	"fmt"

	"skill/internal/acquire"
	"skill/internal/acquire/timing"
	"skill/internal/eeg"
	"skill/internal/ingest"
	"skill/internal/pipeline"
)

// faultsToGiveUp is how many tries may fail, for another reason than absence, before a waiting user is told.
const faultsToGiveUp = 3

// recorder keeps its targets connected, and moves their recordings into the archive, until it is stopped.
type recorder struct {
	owner      *owner
	rota       *rota
	supervisor acquire.Supervisor
	log        *quietLog
	cancel     context.CancelFunc
	// verdict gives nil at the first samples, or why there are none to expect.
	verdict chan error
	// started is closed once the first recording has begun, and done once everything is stored.
	started, done chan struct{}
	// fallback is where to go back to if the targets fail. It is guarded by the owner's lock.
	fallback []*target

	live    *ingest.Live
	faults  int
	refused bool
}

func startRecorder(ctx context.Context, o *owner, targets []*target) *recorder {
	r := &recorder{
		owner: o, rota: &rota{targets: targets, settings: o.settings}, log: newQuietLog(o.log),
		verdict: make(chan error, 1), started: make(chan struct{}), done: make(chan struct{}),
	}
	r.supervisor = acquire.Supervisor{Source: r.rota, Start: r.begin, Packet: r.take, End: r.end, Changed: r.changed}
	ctx, r.cancel = context.WithCancel(ctx)
	o.device.setState(acquire.State{Phase: acquire.Connecting, Attempt: 1}, specsOf(r.rota.targets))
	go func() {
		defer close(r.done)
		_ = r.supervisor.Run(ctx) // its last state has the error
		for _, t := range r.rota.targets {
			t.Release()
		}
	}()
	return r
}

// stop returns once everything is stored, and gives the targets that were still in use.
func (r *recorder) stop() []*target {
	r.cancel()
	<-r.done
	return r.rota.targets
}

func (r *recorder) ended() bool {
	select {
	case <-r.done:
		return true
	default:
		return false
	}
}

func (r *recorder) decide(verdict error) {
	select {
	case r.verdict <- verdict:
	default:
	}
}

func (r *recorder) changed(state acquire.State) {
	r.owner.device.setState(state, specsOf(r.rota.targets))
	if state.Phase != acquire.Waiting || state.Attempt == 0 {
		return
	}
	if !r.rota.current().spec.IsDevice() { // trying again would change nothing
		r.decide(state.Err)
		return
	}
	if errors.Is(state.Err, acquire.ErrNotFound) {
		r.log.infoOnce("waiting for the device", state.Err)
		if r.rota.current().hurried {
			r.decide(state.Err)
		}
		return
	}
	r.log.warnOnce("cannot connect; trying again", state.Err)
	if r.faults++; r.faults >= faultsToGiveUp || errors.Is(state.Err, errMontageCount) {
		r.decide(state.Err)
	}
}

func (r *recorder) begin(recording eeg.Recording) {
	o, t := r.owner, r.rota.current()
	var warnings []string
	if r.rota.misnamed != nil {
		warnings = append(warnings, fmt.Sprintf("the channels keep the device's own names: %v, by `skill connect --montage`", r.rota.misnamed))
	}
	if t.prefer {
		if err := o.settings.prefer(t.spec, recording.Device, t.montage); err != nil {
			warnings = append(warnings, err.Error())
		} else {
			t.montage, t.prefer = "", false
		}
	}
	live := o.ingester().Record(recording, pipeline.Handlers{
		Live: o.device.onReading, Watched: o.device.events.HasListeners, Gap: o.device.onGap,
		Epoch: func(epoch eeg.Epoch) {
			o.device.onEpoch(epoch)
			o.publisher.epoch(epoch)
		},
	})
	r.live, r.refused = live, false
	timed, _ := t.Source.(*timing.Source)
	o.publisher.begin(recording)
	o.device.connect(&link{spec: t.spec, recording: recording, timed: timed, warnings: func() []string { return append(live.Warnings(), warnings...) }})
	r.log.recording("device", recording.Device.Name, "source", t.spec.String(), "simulated", recording.Device.Simulated)
	select {
	case <-r.started:
	default:
		close(r.started)
	}
}

func (r *recorder) take(packet eeg.Packet) {
	if err := r.live.Push(packet); err != nil {
		if !r.refused {
			r.refused = true
			r.log.warnOnce("leaving out a packet; later ones like it are not logged", err)
		}
		return
	}
	r.owner.device.onPacket(packet)
	r.owner.publisher.packet(packet)
	if block, ok := packet.(eeg.Block); ok && block.Stream == eeg.EEG {
		r.decide(nil)
	}
}

func (r *recorder) end(cause error) {
	r.live.Close(&r.owner.backlog)
	r.live = nil
	r.owner.publisher.end()
	reason := "the recording has ended"
	if cause != nil {
		reason = cause.Error()
		r.log.warnOnce("the recording has stopped", cause)
	} else {
		r.owner.log.Info(reason)
	}
	r.owner.device.disconnect(reason, cause)
}
