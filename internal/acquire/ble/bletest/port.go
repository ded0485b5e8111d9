package bletest

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"time"

	"skill/internal/acquire/ble"
)

// Radio is what befalls streamed packets on their way. The zero Radio is perfect.
type Radio struct {
	// Loss is the share of packets that never arrive.
	Loss float64
	// Reorder is the share that are overtaken, by up to MaxOvertaking later ones.
	Reorder float64
	// Latency delays every packet. Jitter adds a random delay of up to that much.
	Latency, Jitter time.Duration
	Seed            uint64
}

// MaxOvertaking is the most packets that overtake a reordered one.
const MaxOvertaking = 8

// Written is a value that the host wrote.
type Written struct {
	Characteristic ble.UUID
	Value          []byte
}

// Port is the firmware's end of a connection.
type Port struct {
	device  *Peripheral
	deliver func(ble.UUID, []byte) bool
	cancel  context.CancelFunc
	writes  chan Written
	done    chan struct{}

	// Only the firmware's goroutine uses these.
	random     *rand.Rand
	late       func()
	overtaking int

	mu           sync.Mutex
	subscribed   map[ble.UUID]bool
	stalledUntil time.Time
}

func newPort(device *Peripheral, deliver func(ble.UUID, []byte) bool, cancel context.CancelFunc) *Port {
	return &Port{
		device: device, deliver: deliver, cancel: cancel,
		writes: make(chan Written), done: make(chan struct{}), subscribed: map[ble.UUID]bool{},
		random: rand.New(rand.NewPCG(device.Radio.Seed, uint64(device.connections))),
	}
}

// Writes has what the host writes. The host waits until the firmware takes each.
func (p *Port) Writes() <-chan Written { return p.writes }

// Notify sends a value at once, cut to the MTU, and reports whether the host got it.
func (p *Port) Notify(characteristic ble.UUID, value []byte) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.subscribed[characteristic] && p.deliver(characteristic, slices.Clone(value[:min(len(value), p.device.mtu()-3)]))
}

// Stream is Notify through the Radio and any stall. It takes the value over, and calls delivered if the host gets it.
func (p *Port) Stream(characteristic ble.UUID, value []byte, delivered func()) {
	p.mu.Lock()
	stalled := time.Now().Before(p.stalledUntil)
	p.mu.Unlock()
	if stalled {
		p.late = nil
		return
	}
	send := func() {
		if p.Notify(characteristic, value) {
			delivered()
		}
	}
	switch radio := p.device.Radio; {
	case p.random.Float64() < radio.Loss:
	case p.late == nil && p.random.Float64() < radio.Reorder:
		p.late, p.overtaking = send, 1+p.random.IntN(MaxOvertaking)
	default:
		send()
		if p.overtaking--; p.late != nil && p.overtaking == 0 {
			p.late()
			p.late = nil
		}
	}
}

// Run is a firmware's main loop. It hands each write to obey, which returns false to
// disconnect. It calls send once the Radio's delay has passed since the time that next
// gives, which is zero while there is nothing to send.
func (p *Port) Run(ctx context.Context, obey func(Written) bool, next func() time.Time, send func()) {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for {
		timer.Stop()
		if due := next(); !due.IsZero() {
			radio := p.device.Radio
			timer.Reset(time.Until(due) + radio.Latency + time.Duration(p.random.Float64()*float64(radio.Jitter)))
		}
		select {
		case <-ctx.Done():
			return
		case written := <-p.writes:
			if !obey(written) {
				return
			}
		case <-timer.C:
			send()
		}
	}
}

func (p *Port) write(characteristic ble.UUID, value []byte, flag string) error {
	if !p.device.allows(characteristic, flag) || len(value) > p.device.mtu()-3 {
		return errNotSupported
	}
	select {
	case p.writes <- Written{characteristic, slices.Clone(value)}:
		return nil
	case <-p.done:
		return errUnreachable
	}
}

func (p *Port) subscribe(characteristic ble.UUID) error {
	if !p.device.allows(characteristic, Notify) {
		return errNotSupported
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.subscribed[characteristic] = true
	return nil
}

// close returns once the firmware has stopped and the host knows.
func (p *Port) close() {
	p.cancel()
	<-p.done
}
