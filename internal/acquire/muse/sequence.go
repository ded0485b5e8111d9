package muse

import (
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/ble"
)

const (
	counterModulus = 1 << 16
	// trustedStep is the largest step of a counter, either way, that one packet proves.
	trustedStep = 16
	// longestBacklog is how late Bluetooth can deliver without dropping the connection.
	longestBacklog = 35 * time.Second
)

// sequence numbers packets by their 16-bit counter. A packet that fits neither
// the others nor the time waits for the next to confirm it, so that garbage cannot move the count.
type sequence struct {
	// period is the least time that a packet stands for.
	period time.Duration

	counter        acquire.Counter
	newest, offset int64
	newestAt       time.Time
	stray          numbered
}

// numbered is a packet with its place in a count that never wraps.
type numbered struct {
	ble.Notification
	number int64
	// restarted marks the first packet since the headset began to count anew. Its number is estimated from the time.
	restarted bool
}

// place calls accept for each packet whose number has become known.
func (s *sequence) place(value uint16, n ble.Notification, accept func(numbered)) {
	stray := s.stray
	s.stray = numbered{}
	switch {
	case s.newestAt.IsZero():
		s.begin(int64(value), int64(value))
	case near(value, s.newest-s.offset, 2*trustedStep, trustedStep):
	case near(value, s.newest-s.offset+int64(n.At.Sub(s.newestAt)/s.period), trustedStep, trustedStep):
		accept(s.jump(numbered{Notification: n, number: int64(value)}))
		return
	case stray.Value != nil && near(value, stray.number, trustedStep, trustedStep):
		accept(s.jump(stray))
	default:
		s.stray = numbered{Notification: n, number: int64(value)}
		return
	}
	accept(s.advance(int64(value), n))
}

func near(value uint16, to, behind, ahead int64) bool {
	step := int64(int16(value - uint16(to)))
	return step >= -behind && step <= ahead
}

func (s *sequence) begin(value, number int64) {
	s.counter = acquire.Counter{Modulus: counterModulus, Reorder: 2 * trustedStep}
	s.newest, s.offset = number, number-value
}

func (s *sequence) advance(value int64, n ble.Notification) numbered {
	number := s.counter.Unwrap(value) + s.offset
	if number >= s.newest {
		s.newest, s.newestAt = number, n.At
	}
	return numbered{Notification: n, number: number}
}

// jump follows the counter over a loss, or over a restart if no loss could explain it.
func (s *sequence) jump(stray numbered) numbered {
	elapsed := stray.At.Sub(s.newestAt)
	step := int64(uint16(stray.number - (s.newest - s.offset)))
	restarted := step > int64((elapsed+longestBacklog)/s.period)
	if restarted {
		s.begin(stray.number, s.newest+max(1, int64(elapsed/s.period)))
	}
	placed := s.advance(stray.number, stray.Notification)
	placed.restarted = restarted
	return placed
}
