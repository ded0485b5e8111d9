package daemon

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"skill/internal/acquire/devices"
	"skill/internal/eeg"
	"skill/internal/protocol"
)

const impedanceTimeout = 90 * time.Second

// MeasureImpedance pauses the recording, and resumes it whatever the outcome.
func (o *owner) MeasureImpedance(ctx context.Context) (protocol.ImpedanceReply, error) {
	reply := protocol.ImpedanceReply{Notes: []string{}}
	o.mu.Lock()
	defer o.mu.Unlock()
	l, connected := o.device.connection()
	if !connected {
		return reply, protocol.Errorf(protocol.NotFound, "no device is connected: run `skill connect` first")
	}
	if devices.New(l.spec, false).Meter == nil {
		return reply, protocol.Errorf(protocol.BadRequest,
			"%s cannot measure impedance; a Cyton on its dongle and a Ganglion over Bluetooth can. `skill fit` judges contact from the signal", l.recording.Device.Name)
	}
	targets := o.halt()
	if len(targets) == 0 { // the daemon is stopping
		return reply, errSuperseded
	}
	t, names := targets[len(targets)-1], l.recording.Streams[eeg.EEG].Channels
	ohms, err := o.measureAndResume(ctx, t)
	if err == nil && len(ohms) != len(names) {
		err = errors.New("the board's channels have changed: try again")
	}
	if err != nil {
		return reply, fmt.Errorf("cannot measure impedance: %w", err)
	}
	for i, name := range names {
		electrode := protocol.Impedance{Name: name}
		if !math.IsNaN(ohms[i]) && !math.IsInf(ohms[i], 0) {
			electrode.Ohms = new(math.Round(ohms[i]))
		}
		reply.Electrodes = append(reply.Electrodes, electrode)
	}
	if err := awaitSamples(ctx, o.recorder, defaultConnectSeconds*time.Second); err != nil {
		reply.Notes = append(reply.Notes, fmt.Sprintf("the recording has not resumed yet, and skilld keeps trying: %v", err))
	}
	return reply, nil
}

func (o *owner) measureAndResume(ctx context.Context, t *target) ([]float64, error) {
	defer o.run(t)
	ctx, cancel := context.WithTimeout(ctx, impedanceTimeout)
	defer cancel()
	return t.Meter.MeasureImpedance(ctx)
}
