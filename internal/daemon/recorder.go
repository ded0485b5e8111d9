package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"

	"skill/internal/acquire"
	"skill/internal/ingest"
	"skill/internal/pipeline"
)

// recorder moves one live recording from its source into the archive.
type recorder struct {
	source acquire.Source
	live   *ingest.Live
	device *device
	log    *slog.Logger
}

// startRecorder opens the source. The caller must then call run, which closes it.
func startRecorder(ctx context.Context, source acquire.Source, ingester *ingest.Ingester, device *device) (*recorder, error) {
	recording, err := source.Open(ctx)
	if err != nil {
		return nil, err
	}
	if err := recording.Validate(); err != nil {
		return nil, errors.Join(err, source.Close())
	}
	live := ingester.Record(recording, pipeline.Handlers{
		Live: device.onReading, Watched: device.events.HasListeners, Epoch: device.onEpoch, Gap: device.onGap,
	})
	device.connect(recording, live.Warnings)
	ingester.Log.Info("recording", "device", recording.Device.Name, "simulated", recording.Device.Simulated)
	return &recorder{source, live, device, ingester.Log}, nil
}

// run records until the source or the context ends. It fails only if signal could not be stored.
func (r *recorder) run(ctx context.Context) error {
	cause := r.pump(ctx)
	if errors.Is(cause, io.EOF) || ctx.Err() != nil {
		cause = nil
	}
	cause = errors.Join(cause, r.source.Close())
	err := r.live.Close()
	if err != nil {
		err = fmt.Errorf("the end of the recording is lost: %w", err)
	}
	if problem := errors.Join(cause, err); problem != nil {
		r.log.Error("the recording has stopped", "error", problem)
		r.device.disconnect(problem)
	} else {
		r.log.Info("the recording has ended")
		r.device.disconnect(nil)
	}
	return err
}

func (r *recorder) pump(ctx context.Context) error {
	refused := false
	for {
		packet, err := r.source.Read(ctx)
		if err != nil {
			return err
		}
		if err := r.live.Push(packet); err == nil {
			r.device.onPacket(packet)
		} else if !refused {
			refused = true
			r.log.Warn("leaving out a packet; later ones like it are not logged", "reason", err)
		}
	}
}
