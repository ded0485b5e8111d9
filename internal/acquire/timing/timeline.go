package timing

import (
	"fmt"
	"math"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg"
)

const (
	// maxHeldBlocks bounds memory whatever a device sends. It is half a minute of the fastest board's packets.
	maxHeldBlocks = 1 << 16
	maxMarkers    = 1024
	// Some EEG is awaited before the start is fixed, since any one packet may be late; more if they are not calm.
	settleSeconds        = 0.3
	jitterySettleSeconds = 1
	maxSettleSeconds     = 2
	calmSeconds          = 0.002
)

// timeline turns one link's deliveries into the packets of a recording.
type timeline struct {
	streams   []*stream // those present; the EEG is first
	counters  *[eeg.StreamCount]counters
	markers   markers
	telemetry eeg.Packet // the latest, until it is given out
	wall      wallClock
	// now moves with the deliveries, not with their reader, whose delays therefore expire nothing.
	now      float64
	firstEEG float64
	start    float64 // of the recording, by the wall clock
	flushed  bool
}

func newTimeline(description acquire.Description, counters *[eeg.StreamCount]counters, readWall wallReader) *timeline {
	t := &timeline{counters: counters, wall: wallClock{read: readWall, origin: steadyNow()}, now: math.Inf(-1), firstEEG: math.Inf(1)}
	t.wall.lead = readWall(t.wall.origin)
	for id := range eeg.StreamCount {
		if description.Streams[id].Present() {
			t.streams = append(t.streams, newStream(id, description, &counters[id]))
		}
	}
	return t
}

func (t *timeline) hasEEG() bool { return t.streams[0].clock.known() }

func (t *timeline) settled() bool {
	signal, waited := t.streams[0], t.now-t.firstEEG
	watched := min(waited, float64(signal.gate.next)/signal.layout.Rate)
	enough := watched >= jitterySettleSeconds || waited >= maxSettleSeconds || watched >= settleSeconds && signal.meanLateness() < calmSeconds
	return t.hasEEG() && enough || t.held() > maxHeldBlocks
}

// begin fixes the start of the recording.
func (t *timeline) begin() time.Time {
	t.start = t.streams[0].clock.timeOf(0) + t.wall.lead.Seconds()
	return t.wall.origin.Add(duration(t.start))
}

// add takes a delivery. After an error the recording cannot go on.
func (t *timeline) add(delivery acquire.Delivery) error {
	at, arrived := delivery.At.Sub(t.wall.origin).Seconds(), time.Since(t.wall.origin).Seconds()
	if !t.streams[0].gate.stamped {
		arrived = min(arrived, at)
	}
	t.now = max(t.now, arrived)
	switch packet := delivery.Packet.(type) {
	case eeg.Block:
		t.addBlock(packet, at)
	case eeg.Marker:
		if len(t.markers.pending) < 2*maxMarkers {
			t.markers.pending = append(t.markers.pending, pendingMarker{packet, at})
		} else {
			t.counters[eeg.EEG].discarded.Add(1)
		}
	case eeg.Telemetry:
		t.telemetry = packet
	}
	return t.pass(0)
}

func (t *timeline) addBlock(block eeg.Block, at float64) {
	for _, s := range t.streams {
		if s.id == block.Stream && s.fits(block) {
			if s.id == eeg.EEG {
				t.firstEEG = min(t.firstEEG, t.now)
			}
			s.sequencer.add(arrival{counted: block.First, samples: block.Samples, at: at, seen: t.now})
			return
		}
	}
	if block.Stream < eeg.StreamCount {
		t.counters[block.Stream].discarded.Add(1)
	}
}

// pass lets time go by. After an error the recording cannot go on.
func (t *timeline) pass(seconds float64) error {
	t.now += seconds
	now := t.now
	if t.held() > maxHeldBlocks {
		now = math.Inf(1)
	}
	for _, s := range t.streams {
		s.sequencer.expire(now)
		if s.gate.expire(now); s.gate.jumped {
			return fmt.Errorf("%w: the times of the %s samples jumped", ErrClockStepped, s.id)
		}
	}
	return t.wall.follow()
}

func (t *timeline) held() (blocks int) {
	for _, s := range t.streams {
		blocks += len(s.gate.held) + len(s.ready)
	}
	return blocks
}

// waiting reports whether the passing of time alone could bring something out.
func (t *timeline) waiting() bool {
	for _, s := range t.streams {
		if s.sequencer.waiting() || len(s.gate.held)+len(s.ready) > 0 {
			return true
		}
	}
	return false
}

// flush makes everything ready, since no more will come.
func (t *timeline) flush() {
	t.flushed = true
	for _, s := range t.streams {
		s.sequencer.flush()
		s.gate.expire(math.Inf(1))
	}
}

// next gives the next packet, or nil if none is ready.
func (t *timeline) next() eeg.Packet {
	if packet := t.telemetry; packet != nil {
		t.telemetry = nil
		return packet
	}
	signal := t.streams[0]
	if s := t.earliest(); s != nil {
		if s == signal {
			t.markers.note(s.ready[0])
		}
		return s.take(t.start - t.wall.lead.Seconds())
	}
	// While EEG is held or astray, its numbering may be about to change.
	steady := len(signal.ready)+len(signal.gate.held)+len(signal.sequencer.strays) == 0
	if force := t.flushed || len(t.markers.pending) > maxMarkers; signal.begun && (steady || force) {
		if marker, ok := t.markers.take(signal, force); ok {
			return marker
		}
	}
	return nil
}

// earliest picks the stream whose ready block is oldest. What came after a gate
// closed waits for it, so that the streams come out of a backlog in step.
func (t *timeline) earliest() (earliest *stream) {
	closed, oldest := math.Inf(1), math.Inf(1)
	for _, s := range t.streams {
		if len(s.gate.held) > 0 {
			closed = min(closed, s.gate.held[0].seen)
		}
	}
	for _, s := range t.streams {
		if len(s.ready) > 0 && s.ready[0].seen < closed {
			if at := s.clock.timeOf(s.ready[0].first); at < oldest {
				earliest, oldest = s, at
			}
		}
	}
	return earliest
}
