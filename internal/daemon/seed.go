package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"skill/internal/acquire/sim"
	"skill/internal/eeg"
	"skill/internal/home"
	"skill/internal/labeling"
	"skill/internal/protocol"
)

const seededSessionLength = 10 * time.Minute

var seededSessions = []struct {
	ago   time.Duration
	state sim.State
	label string
}{
	{50 * time.Hour, sim.Focused, "writing code"},
	{46 * time.Hour, sim.Relaxed, "eyes closed on the sofa"},
	{27 * time.Hour, sim.Drowsy, "after lunch"},
	{22 * time.Hour, sim.Neutral, "reading the news"},
	{3 * time.Hour, sim.Relaxed, "breathing exercise"},
	{1 * time.Hour, sim.Focused, "solving a puzzle"},
}

// Seed fills an empty data folder with a few days of simulated, labelled sessions.
func Seed(ctx context.Context, dir home.Home, now time.Time, log *slog.Logger) (err error) {
	folder, err := openFolder(dir, log)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, folder.close()) }()
	if len(folder.archive.Recordings()) > 0 {
		return fmt.Errorf("%s already holds recordings: seed an empty folder, named with --home", dir.Dir)
	}
	for i, session := range seededSessions {
		start := now.Add(-session.ago).Truncate(time.Minute)
		generator := sim.NewGenerator(sim.Options{Seed: liveSimSeed + 1 + uint64(i), State: session.state})
		err := folder.ingester.Store(ctx, generator.Recording(start), func() (eeg.Packet, error) {
			if generator.Elapsed() > seededSessionLength+time.Second {
				return nil, io.EOF
			}
			return generator.Next(), nil
		})
		if err != nil {
			return err
		}
		_, err = labeling.Book{Archive: folder.archive}.Add(ctx, protocol.LabelParams{
			Text: session.label, Context: "simulated",
			Start: new(protocol.SecondsOf(start)), End: new(protocol.SecondsOf(start.Add(seededSessionLength))),
		})
		if err != nil {
			return err
		}
	}
	log.Info("stored simulated sessions", "sessions", len(seededSessions), "home", dir.Dir)
	return nil
}
