package muse

import (
	"context"
	"sync"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/ble"
	"skill/internal/eeg"
)

const (
	keepAliveInterval = 10 * time.Second
	haltTime          = time.Second
	// holdTime is how long a block waits for a missing channel when nothing else arrives.
	holdTime = time.Second
)

// decoder turns one generation's notifications into deliveries.
type decoder interface {
	decode(n ble.Notification, out *outbox)
	// flush gives up waiting for the rest of any block.
	flush(out *outbox)
}

// outbox holds deliveries until they are received.
type outbox []acquire.Delivery

func (o *outbox) add(packet eeg.Packet, at time.Time) {
	*o = append(*o, acquire.Delivery{Packet: packet, At: at})
}

// addBattery allows for a full battery, which reads a little over 100%.
func (o *outbox) addBattery(percent float64, at time.Time) {
	if percent >= 0 && percent <= 105 {
		o.add(eeg.Telemetry{BatteryPercent: min(percent, 100)}, at)
	}
}

type link struct {
	control     *control
	decoder     decoder
	description acquire.Description

	out      outbox
	received int
	heard    time.Time
	silence  *time.Timer

	stop    context.CancelFunc
	workers sync.WaitGroup
}

func newLink(c *control, decoder decoder, description acquire.Description) *link {
	ctx, stop := context.WithCancel(context.Background())
	l := &link{control: c, decoder: decoder, description: description, silence: time.NewTimer(holdTime), stop: stop}
	if percent, known := c.battery(); known {
		l.out.addBattery(percent, time.Now())
	}
	l.workers.Go(func() { l.keepAlive(ctx) })
	return l
}

func (l *link) keepAlive(ctx context.Context) {
	ticker := time.NewTicker(keepAliveInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			_ = l.control.send(ctx, l.control.keepAlive) // a failure that matters shows as a drop or a stall
		}
	}
}

func (l *link) Describe() acquire.Description { return l.description }

func (l *link) Receive(ctx context.Context) (acquire.Delivery, error) {
	for l.received == len(l.out) {
		l.out, l.received = l.out[:0], 0
		if err := l.fill(ctx); err != nil {
			return acquire.Delivery{}, err
		}
	}
	l.received++
	return l.out[l.received-1], nil
}

func (l *link) fill(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	conn := l.control.conn
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-l.silence.C:
		wait := holdTime - time.Since(l.heard)
		if wait <= 0 {
			wait = holdTime
			if len(conn.Notifications()) == 0 { // else the reader was slow, and not the headset
				l.decoder.flush(&l.out)
			}
		}
		l.silence.Reset(wait)
	case n, ok := <-conn.Notifications():
		if !ok {
			if l.decoder.flush(&l.out); len(l.out) == 0 {
				return conn.Err()
			}
		} else if n.Characteristic != controlUUID {
			l.heard = n.At
			l.decoder.decode(n, &l.out)
		}
	}
	return nil
}

func (l *link) Close() error {
	l.stop()
	l.workers.Wait()
	l.silence.Stop()
	ctx, cancel := context.WithTimeout(context.Background(), haltTime)
	defer cancel()
	_ = l.control.send(ctx, "h") // it may be out of reach
	return l.control.conn.Close()
}
