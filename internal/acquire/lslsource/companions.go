package lslsource

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg/lslplan"
	"skill/internal/eeg/sensor"
	"skill/internal/lsl"
)

const (
	searchInterval = time.Second
	// joinTimeout keeps a stream that does not answer from holding up the EEG.
	joinTimeout      = 3 * time.Second
	maxMarkerStreams = 32
	maxTries         = 3
)

// companions keeps a link subscribed to the streams that go with its EEG.
type companions struct {
	link *link
	eeg  lsl.Info
	// settled is set once the link has been described, after which it can take no new sensor.
	settled bool
	members []*member
	// tries counts by uid how often a stream that is still there was tried without being of use.
	tries map[string]int
}

// member is a stream that was subscribed to.
type member struct {
	info  lsl.Info
	feed  feed
	ended atomic.Bool
}

func newCompanions(l *link, eeg lsl.Info) *companions { return &companions{link: l, eeg: eeg} }

func (c *companions) watch(lan bool) {
	c.settled = true
	for ctx := c.link.alive; acquire.SleepUntil(ctx, time.Now().Add(searchInterval)) == nil; {
		if streams, err := lsl.Resolve(ctx, lan, searchTime); err == nil {
			c.gather(ctx, streams)
		}
	}
}

func (c *companions) gather(ctx context.Context, streams []lsl.Info) {
	c.members = slices.DeleteFunc(c.members, func(m *member) bool { return lslplan.IsMarkers(m.info) && m.ended.Load() })
	ctx, cancel := context.WithTimeout(ctx, joinTimeout)
	defer cancel()
	tries := map[string]int{}
	for _, info := range streams {
		if tries[info.UID] = c.tries[info.UID]; !c.wants(info) || tries[info.UID] >= maxTries || ctx.Err() != nil {
			continue
		}
		if err := c.join(ctx, info); err != nil {
			if tries[info.UID]++; tries[info.UID] == maxTries {
				slog.Warn("leaving out an LSL stream", "name", info.Name, "type", info.Type, "reason", err)
			}
		}
	}
	c.tries = tries
}

func (c *companions) wants(info lsl.Info) bool {
	switch {
	case info.UID == c.eeg.UID, slices.ContainsFunc(c.members, func(m *member) bool { return m.info.UID == info.UID && !m.ended.Load() }):
		return false
	case lslplan.IsMarkers(info) && !fromSkilld(info): // our own would go round for ever
		return true
	}
	return (lslplan.IsSensor(info) || lslplan.IsMarkers(info)) && lslplan.SameDevice(c.eeg, info)
}

func (c *companions) join(ctx context.Context, info lsl.Info) error {
	if lslplan.IsMarkers(info) {
		if len(c.members) >= maxMarkerStreams {
			return fmt.Errorf("%d streams are being read already", len(c.members))
		}
		return c.subscribe(ctx, &member{info: info, feed: &markerFeed{lslplan.TextsFor(info)}})
	}
	info, err := lsl.Describe(ctx, info)
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(c.members, func(m *member) bool { return m.ended.Load() && sameLayout(m.info, info) }); i >= 0 {
		if err := c.subscribe(ctx, &member{info: info, feed: c.members[i].feed}); err != nil {
			return err
		}
		c.members = slices.Delete(c.members, i, i+1)
		return nil
	}
	return c.joinNewSensor(ctx, info)
}

func (c *companions) joinNewSensor(ctx context.Context, info lsl.Info) error {
	p, adds := lslplan.For(info, sensor.RoleOf(info.Type)), false
	for stream, picks := range p {
		adds = adds || len(picks) > 0 && !c.link.description.Streams[stream].Present()
	}
	if !adds {
		return errors.New("it lacks a regular rate, three axes or a known unit, or the recording has that sensor already")
	}
	// Only a stream that can be read is worth a place in the recording, or a new recording.
	trial, err := lsl.OpenInlet(ctx, info)
	if err != nil {
		return err
	}
	trial.Close()
	if c.settled {
		c.link.report(event{err: fmt.Errorf("the device's %.20q stream has appeared, and a new recording will include it", info.Type)})
		return nil
	}
	m := &member{info: info, feed: c.link.addSignal(p, info.Rate)}
	if err = c.subscribe(ctx, m); err != nil {
		m.ended.Store(true) // to be tried again
		c.members = append(c.members, m)
	}
	return err
}

func (c *companions) subscribe(ctx context.Context, m *member) error {
	err := c.link.subscribe(ctx, m.info, m.feed, func(error) { m.ended.Store(true) })
	if err == nil {
		c.members = append(c.members, m)
	}
	return err
}

func sameLayout(a, b lsl.Info) bool {
	return a.Type == b.Type && a.Rate == b.Rate && a.Format == b.Format && a.ChannelCount == b.ChannelCount && slices.Equal(a.Channels, b.Channels)
}
