package tcp

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg"
)

// link is one sender's connection. A goroutine reads it, so that arrival times do not depend on Receive.
type link struct {
	conn       net.Conn
	header     header
	frames     *frames
	yield      func() // lets the next sender in
	deliveries chan acquire.Delivery
	lost       error // set before deliveries is closed
	closed     chan struct{}
	closing    sync.Once
	reading    sync.WaitGroup
}

func newLink(conn net.Conn, from *bufio.Reader, h header) *link {
	const queued = 32 // frames; beyond that, TCP makes the sender wait
	warn := sync.OnceFunc(func() {
		reply(conn, fmt.Errorf("skipping bytes that begin no valid frame; a DATA frame holds count × %d float32 values, "+
			"little-endian, and at most %d bytes", len(h.Channels), maxPayload))
	})
	return &link{
		conn: conn, header: h, frames: newFrames(from, h, warn),
		deliveries: make(chan acquire.Delivery, queued), closed: make(chan struct{}),
	}
}

// start tells the sender to begin.
func (l *link) start() {
	reply(l.conn, nil)
	l.reading.Go(func() {
		l.lost = l.read()
		close(l.deliveries)
	})
}

func (l *link) read() error {
	for {
		packet, err := l.frames.next()
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return errors.New("the sender closed the connection")
		} else if err != nil {
			return fmt.Errorf("the connection to the sender broke: %w", err)
		}
		select {
		case l.deliveries <- acquire.Delivery{Packet: packet, At: time.Now()}:
		case <-l.closed:
			return net.ErrClosed
		}
	}
}

func (l *link) Describe() acquire.Description {
	layout := eeg.Layout{Rate: l.header.Rate}
	for _, column := range l.frames.columns {
		layout.Channels = append(layout.Channels, l.header.Channels[column])
	}
	return acquire.Description{
		Device:  eeg.Device{Kind: "tcp", Name: cmp.Or(l.header.Name, "TCP sender"), Address: l.conn.LocalAddr().String()},
		Streams: [eeg.StreamCount]eeg.Layout{eeg.EEG: layout},
	}
}

func (l *link) Receive(ctx context.Context) (acquire.Delivery, error) {
	select {
	case delivery, open := <-l.deliveries:
		if !open {
			return delivery, l.lost
		}
		return delivery, nil
	case <-ctx.Done():
		return acquire.Delivery{}, ctx.Err()
	}
}

func (l *link) Close() error {
	l.closing.Do(func() {
		close(l.closed)
		l.conn.Close()
		l.reading.Wait()
		l.yield()
	})
	return nil
}
