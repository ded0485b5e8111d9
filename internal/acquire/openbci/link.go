package openbci

import (
	"context"
	"fmt"
	"sync"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg"
)

// Link is an acquire.Link to a board that has been told to stream.
type Link struct {
	Description acquire.Description
	Inbox       *Inbox
	// Decode gives what the next chunk completes.
	Decode func([]byte) []eeg.Packet
	// Stop tells the board to stop, if it can still be reached.
	Stop func()

	queue   []eeg.Packet
	arrived time.Time
	closed  sync.Once
}

// Describe implements acquire.Link.
func (l *Link) Describe() acquire.Description { return l.Description }

// Load makes a chunk the next to be received. A driver calls it for one that it took from the Inbox while connecting.
func (l *Link) Load(chunk Chunk) { l.queue, l.arrived = l.Decode(chunk.Bytes), chunk.At }

// Receive implements acquire.Link.
func (l *Link) Receive(ctx context.Context) (acquire.Delivery, error) {
	if err := ctx.Err(); err != nil {
		return acquire.Delivery{}, err
	}
	for len(l.queue) == 0 {
		chunk, err := l.Inbox.Next(ctx)
		if err != nil {
			if ctx.Err() != nil {
				return acquire.Delivery{}, ctx.Err()
			}
			return acquire.Delivery{}, fmt.Errorf("lost the connection to %s (%s)", l.Description.Device.Address, err.Error())
		}
		l.Load(chunk)
	}
	packet := l.queue[0]
	l.queue = l.queue[1:]
	return acquire.Delivery{Packet: packet, At: l.arrived}, nil
}

// Close implements acquire.Link.
func (l *Link) Close() (err error) {
	l.closed.Do(func() {
		l.Stop()
		err = l.Inbox.Close()
	})
	return err
}
