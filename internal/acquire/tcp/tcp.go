// Package tcp takes EEG from a program on this machine, such as a MATLAB
// script or a bridge to an amplifier's software. docs/devices/tcp.md has the framing.
package tcp

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync"
	"time"

	"skill/internal/acquire"
)

const (
	// senderWait is how long Connect waits before it says that no one is sending.
	senderWait = 3 * time.Second
	// maxCallers bounds the connections that have yet to be accepted or refused.
	maxCallers = 16
)

// Driver listens on loopback for one sender at a time. The port stays open from the first Connect until Close.
type Driver struct {
	address netip.AddrPort
	offers  chan *link
	// turn is held by the sender that streams, or that will next.
	turn chan struct{}

	mu      sync.Mutex
	stop    context.CancelFunc // nil while the port is closed
	running sync.WaitGroup
}

// New makes a driver for a port, which it does not open yet.
func New(port int) *Driver {
	return &Driver{
		address: netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), uint16(port)),
		offers:  make(chan *link), turn: make(chan struct{}, 1),
	}
}

// Connect takes the sender that waits, or one that comes soon.
func (d *Driver) Connect(ctx context.Context) (acquire.Link, error) {
	if err := errors.Join(ctx.Err(), d.listen()); err != nil {
		return nil, err
	}
	select {
	case l := <-d.offers:
		l.start()
		return l, nil
	case <-time.After(senderWait):
		return nil, fmt.Errorf("sender %w: start a program that sends to %v", acquire.ErrNotFound, d.address)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// Close releases the port, and hangs up on senders that wait. An open link goes on.
func (d *Driver) Close() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.stop != nil {
		d.stop()
		d.running.Wait()
		d.stop = nil
	}
	return nil
}

func (d *Driver) listen() error {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.stop != nil {
		return nil
	}
	listener, err := net.ListenTCP("tcp4", net.TCPAddrFromAddrPort(d.address))
	if err != nil {
		return fmt.Errorf("cannot listen on port %d; choose another, or close the program that has it: %w", d.address.Port(), err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	d.stop = func() {
		cancel()
		listener.Close()
	}
	d.running.Go(func() { d.accept(ctx, listener) })
	return nil
}

func (d *Driver) accept(ctx context.Context, listener *net.TCPListener) {
	callers := make(chan struct{}, maxCallers)
	for ctx.Err() == nil {
		conn, err := listener.AcceptTCP()
		if err != nil {
			_ = acquire.SleepUntil(ctx, time.Now().Add(100*time.Millisecond)) // out of file descriptors, or closed
			continue
		}
		select {
		case callers <- struct{}{}:
			d.running.Go(func() {
				d.greet(ctx, conn)
				<-callers
			})
		default:
			conn.Close()
		}
	}
}
