package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"skill/internal/acquire/devices"
	"skill/internal/acquire/sim"
	"skill/internal/eeg"
	"skill/internal/home"
	"skill/internal/labeling"
	"skill/internal/protocol"
	"skill/internal/sleep"
)

const (
	seededSessionLength = 10 * time.Minute
	// seededMorning is the time after the night that holds its sessions.
	seededMorning = 75 * time.Minute
)

var seededSessions = []struct {
	// sinceBedtime leaves the night itself out.
	sinceBedtime time.Duration
	state        sim.State
	label        string
}{
	{-37 * time.Hour, sim.Focused, "writing code"},
	{-27 * time.Hour, sim.Relaxed, "eyes closed on the sofa"},
	{-9 * time.Hour, sim.Drowsy, "after lunch"},
	{-time.Hour, sim.Neutral, "reading the news"},
	{20 * time.Minute, sim.Relaxed, "breathing exercise"},
	{50 * time.Minute, sim.Focused, "solving a puzzle"},
}

// Seed fills an empty data folder with a few days of simulated, labelled sessions, and last night.
func Seed(ctx context.Context, dir home.Home, now time.Time, log *slog.Logger) (err error) {
	folder, err := openFolder(dir, log)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, folder.close()) }()
	if len(folder.archive.Recordings()) > 0 {
		return fmt.Errorf("%s already holds recordings: seed an empty folder, named with --home", dir.Dir)
	}
	night := sim.Options{Seed: devices.SimSeed, Night: true}
	nightLength := time.Duration(len(sim.NightHypnogram(night.Seed))) * sleep.EpochDuration
	bedtime := lastBedtime(now, nightLength)
	if err := folder.simulate(ctx, night, bedtime, nightLength); err != nil {
		return err
	}
	for i, session := range seededSessions {
		start := bedtime.Add(session.sinceBedtime)
		if session.sinceBedtime > 0 {
			start = start.Add(nightLength).Truncate(time.Minute)
		}
		if err := folder.simulate(ctx, sim.Options{Seed: devices.SimSeed + 1 + uint64(i), State: session.state}, start, seededSessionLength); err != nil {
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
	log.Info("stored a simulated night and sessions", "sessions", len(seededSessions), "home", dir.Dir)
	return nil
}

// lastBedtime is 23:00 yesterday, or earlier if the night and the morning's sessions would not be over by now.
func lastBedtime(now time.Time, nightLength time.Duration) time.Time {
	year, month, day := now.Date()
	usual := time.Date(year, month, day-1, 23, 0, 0, 0, now.Location())
	if latest := now.Add(-nightLength - seededMorning).Truncate(time.Minute); latest.Before(usual) {
		return latest
	}
	return usual
}

func (f *folder) simulate(ctx context.Context, options sim.Options, start time.Time, length time.Duration) error {
	generator := sim.NewGenerator(options)
	return f.ingester.Store(ctx, generator.Recording(start), func() (eeg.Packet, error) {
		if generator.Elapsed() > length+time.Second {
			return nil, io.EOF
		}
		return generator.Next(), nil
	})
}
