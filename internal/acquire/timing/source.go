// Package timing makes an acquire.Source of an acquire.Driver. Each stream's
// blocks pass three stages: a sequencer puts them in order, a gate tells a
// backlog from a loss that the counter hides, and a fit of the sample clock
// gives them their time. Inside, times are seconds of the monotonic clock since
// the link was made.
package timing

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg"
)

const (
	firstEEGTimeout = 10 * time.Second
	// idleTimeout is how often held blocks are looked at while nothing arrives.
	idleTimeout = 100 * time.Millisecond
)

// ErrClockStepped ends a recording whose times would be wrong from here on.
var ErrClockStepped = errors.New("the computer slept, or a clock was set")

// Source is an acquire.Source and an acquire.Drainer. It never gives io.EOF, since a device can always come back.
type Source struct {
	driver   acquire.Driver
	readWall wallReader
	counters [eeg.StreamCount]counters

	link     acquire.Link // nil unless open
	timeline *timeline
	ended    error // given once the timeline is empty
}

// NewSource makes a Source, which does not touch the driver before Open.
func NewSource(driver acquire.Driver) *Source { return &Source{driver: driver, readWall: wallLead} }

// Open connects, and waits for the first EEG, whose first sample starts the recording.
func (s *Source) Open(ctx context.Context) (eeg.Recording, error) {
	link, err := s.driver.Connect(ctx)
	if err != nil {
		return eeg.Recording{}, err
	}
	s.link, s.ended = link, nil
	opened := false
	defer func() { // also after a panic
		if !opened {
			_ = s.Close()
		}
	}()
	description := link.Describe()
	recording := eeg.Recording{Device: description.Device, Streams: description.Streams}
	if err := recording.Validate(); err != nil {
		return eeg.Recording{}, fmt.Errorf("the device cannot be recorded: %w", err)
	}
	for stream := range s.counters {
		s.counters[stream].reset()
	}
	s.timeline = newTimeline(description, &s.counters, s.readWall)
	if err := s.settle(ctx); err != nil {
		return eeg.Recording{}, err
	}
	recording.Start, opened = s.timeline.begin(), true
	return recording, nil
}

func (s *Source) settle(ctx context.Context) error {
	limited, cancel := context.WithTimeout(ctx, firstEEGTimeout)
	defer cancel()
	for s.ended == nil && !s.timeline.settled() && limited.Err() == nil {
		s.receive(limited)
	}
	switch {
	case ctx.Err() != nil:
		return fmt.Errorf("waiting for the first EEG: %w", ctx.Err())
	case s.timeline.hasEEG():
		return nil
	case s.ended != nil:
		return s.ended
	}
	return errors.New("the device connected, but sent no EEG: switch it off and on again")
}

// Read gives the next packet. What arrived before a link was lost comes before the error.
func (s *Source) Read(ctx context.Context) (eeg.Packet, error) {
	if s.link == nil {
		return nil, errors.New("the device is not connected")
	}
	for ctx.Err() == nil {
		if packet := s.timeline.next(); packet != nil {
			return packet, nil
		}
		if s.ended != nil {
			return nil, s.ended
		}
		s.receive(ctx)
	}
	return nil, ctx.Err()
}

// receive waits for one delivery, or until it is time to look at what is held.
func (s *Source) receive(ctx context.Context) {
	wait := ctx
	if s.timeline.waiting() {
		var cancel context.CancelFunc
		wait, cancel = context.WithTimeout(ctx, idleTimeout)
		defer cancel()
	}
	delivery, err := s.link.Receive(wait)
	switch {
	case err == nil:
		s.ended = s.timeline.add(delivery)
	case wait.Err() != nil && errors.Is(err, wait.Err()):
		if ctx.Err() == nil {
			s.ended = s.timeline.pass(idleTimeout.Seconds())
		}
	case errors.Is(err, io.EOF): // which from a Source would mean "for good"
		s.ended = errors.New("the device closed the connection: " + err.Error())
	default:
		s.ended = err
	}
	if s.ended != nil {
		s.timeline.flush()
	}
}

// Drain implements acquire.Drainer.
func (s *Source) Drain() []eeg.Packet {
	if s.link == nil {
		return nil
	}
	s.timeline.flush()
	var packets []eeg.Packet
	for packet := s.timeline.next(); packet != nil; packet = s.timeline.next() {
		packets = append(packets, packet)
	}
	return packets
}

// Close closes the link, if there is one.
func (s *Source) Close() error {
	link := s.link
	if link == nil {
		return nil
	}
	s.link, s.timeline = nil, nil
	return link.Close()
}

// Counts is how one stream has fared in the latest recording.
type Counts struct {
	// Samples were passed on, and Lost ones lie in the gaps between them. Both count one channel.
	Samples, Lost int64
	// Incomplete samples were passed on with a channel missing, as when a Muse loses one electrode's packet.
	Incomplete int64
	// Reordered packets were put back in their place, and Repeated ones left out.
	Reordered, Repeated int64
	// Discarded packets were malformed, had a senseless counter, or came too late.
	Discarded int64
}

// Counts may be called from any goroutine.
func (s *Source) Counts() (counts [eeg.StreamCount]Counts) {
	for stream := range counts {
		c := &s.counters[stream]
		counts[stream] = Counts{c.samples.Load(), c.lost.Load(), c.incomplete.Load(), c.reordered.Load(), c.repeated.Load(), c.discarded.Load()}
	}
	return counts
}

type counters struct{ samples, lost, incomplete, reordered, repeated, discarded atomic.Int64 }

func (c *counters) reset() {
	for _, counter := range []*atomic.Int64{&c.samples, &c.lost, &c.incomplete, &c.reordered, &c.repeated, &c.discarded} {
		counter.Store(0)
	}
}
