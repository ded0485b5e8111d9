package lslsource

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"sync"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg"
	"skill/internal/eeg/lslplan"
	"skill/internal/lsl"
)

const (
	firstSampleWait = 5 * time.Second
	// holdLimit is how long samples in doubt wait for more, once their stream has gone quiet.
	holdLimit = 500 * time.Millisecond
)

// link merges the inlets of one recording. Each has a goroutine that reads it,
// one more looks for new streams, and Receive does the rest.
type link struct {
	description acquire.Description
	events      chan event
	alive       context.Context
	end         context.CancelFunc
	running     sync.WaitGroup

	signals []*signalFeed // the EEG's is first
	ready   []acquire.Delivery
	lost    error
}

// event is a chunk for a feed, or else the end of the link.
type event struct {
	feed  feed
	chunk chunk
	err   error
}

func connect(ctx context.Context, info lsl.Info, streams []lsl.Info, lan bool) (*link, error) {
	info, err := lsl.Describe(ctx, info)
	if err != nil {
		return nil, err
	}
	p, err := lslplan.ForEEG(info)
	if err != nil {
		return nil, err
	}
	l := &link{events: make(chan event, 64)}
	l.alive, l.end = context.WithCancel(context.WithoutCancel(ctx))
	l.description.Device = eeg.Device{Kind: kind, Name: lslplan.Plain(info.Name), ID: lslplan.Plain(info.SourceID), Address: info.Data.Addr().String()}
	signal := l.addSignal(p, info.Rate)
	others := newCompanions(l, info)
	others.gather(ctx, streams) // first, so that no marker of the first samples is missed
	if err = l.subscribe(ctx, info, signal, func(err error) { l.report(event{err: streamEnded(info, err)}) }); err == nil {
		err = l.awaitEEG(ctx)
	}
	if err != nil {
		l.Close()
		return nil, err
	}
	l.running.Go(func() { others.watch(lan) })
	return l, nil
}

func streamEnded(info lsl.Info, cause error) error {
	if errors.Is(cause, io.EOF) {
		return fmt.Errorf("the LSL stream %q has ended", info.Name)
	}
	return fmt.Errorf("the LSL stream %q has ended: %w", info.Name, cause)
}

// addSignal adds to the recording those of a plan's streams that it lacks.
func (l *link) addSignal(p lslplan.Plan, rate float64) *signalFeed {
	f := &signalFeed{numbering: numbering{rate: rate}}
	for stream, picks := range p {
		if len(picks) > 0 && !l.description.Streams[stream].Present() {
			f.plan[stream], l.description.Streams[stream] = picks, lslplan.Layout(picks, rate)
		}
	}
	l.signals = append(l.signals, f)
	return f
}

// subscribe passes a stream to a feed until either it or the link ends.
func (l *link) subscribe(ctx context.Context, info lsl.Info, f feed, ended func(error)) error {
	inlet, err := lsl.OpenInlet(ctx, info)
	if err != nil {
		return err
	}
	l.running.Go(func() {
		defer inlet.Close()
		defer context.AfterFunc(l.alive, inlet.Close)()
		for {
			samples, err := inlet.Read()
			c := chunk{samples: samples, arrived: time.Now(), offset: math.NaN()}
			if offset, known := inlet.ClockOffset(); known {
				c.offset = offset
			}
			if len(samples) > 0 {
				l.report(event{feed: f, chunk: c})
			}
			if err != nil {
				ended(err)
				return
			}
		}
	})
	return nil
}

func (l *link) report(e event) {
	select {
	case l.events <- e:
	case <-l.alive.Done():
	}
}

// awaitEEG learns from the first sample whether the stamps can be believed. What comes before it is dropped, except markers.
func (l *link) awaitEEG(ctx context.Context) error {
	const earlyMarkers = 64
	for timeout := time.After(firstSampleWait); ; {
		select {
		case e := <-l.events:
			if e.err != nil {
				return e.err
			}
			if e.feed == feed(l.signals[0]) {
				_, l.description.Stamped = e.chunk.taken(e.chunk.samples[0])
				l.handle(e)
				return nil
			}
			if _, isMarker := e.feed.(*markerFeed); isMarker && len(l.ready) < earlyMarkers {
				l.handle(e)
			}
		case <-timeout:
			return fmt.Errorf("samples %w: start the recording in the program that sends it", acquire.ErrNotFound)
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (l *link) Describe() acquire.Description { return l.description }

func (l *link) Receive(ctx context.Context) (acquire.Delivery, error) {
	for len(l.ready) == 0 {
		if l.lost != nil {
			return acquire.Delivery{}, l.lost
		}
		select {
		case e := <-l.events:
			l.handle(e)
		case <-l.nextRelease():
			l.releaseQuiet()
		case <-ctx.Done():
			return acquire.Delivery{}, ctx.Err()
		}
	}
	delivery := l.ready[0]
	l.ready[0], l.ready = acquire.Delivery{}, l.ready[1:]
	return delivery, nil
}

func (l *link) handle(e event) {
	if e.err == nil {
		l.ready = append(l.ready, e.feed.add(e.chunk)...)
		return
	}
	l.lost = e.err
	for _, f := range l.signals {
		l.ready = append(l.ready, f.release(true)...)
	}
}

// nextRelease never fires while nothing is held, nor before the chunks that wait have been seen.
func (l *link) nextRelease() <-chan time.Time {
	wait := time.Duration(math.MaxInt64)
	for _, f := range l.signals {
		if len(f.held) > 0 {
			wait = min(wait, holdLimit-time.Since(f.arrived))
		}
	}
	if wait > holdLimit || len(l.events) > 0 {
		return nil
	}
	return time.After(wait)
}

func (l *link) releaseQuiet() {
	for _, f := range l.signals {
		l.ready = append(l.ready, f.release(time.Since(f.arrived) >= holdLimit)...)
	}
}

func (l *link) Close() error {
	l.end()
	l.running.Wait()
	return nil
}
