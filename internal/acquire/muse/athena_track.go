package muse

import (
	"math"
	"time"
)

// track numbers the samples of one of an Athena's streams.
//
// A part's counter has 8 bits, and wraps in as little as 2 s. The packets'
// counter tells how many wraps a loss hid.
type track struct {
	// tag is that of the session's parts, or 0 between sessions.
	tag byte
	// origin is the first sample of part 0, which came in firstPacket.
	origin, firstPacket int64

	newest, newestPacket int64
	newestCounter        byte
	end                  int64
	newestAt             time.Time
}

func (t *track) restart() { t.tag = 0 }

// place gives the number of a part's first sample.
func (t *track) place(p part, packet numbered) int64 {
	length := int64(p.format.length)
	if p.tag != t.tag {
		origin := int64(0)
		if !t.newestAt.IsZero() { // only the time says how long the pause between sessions was
			origin = t.end + max(0, int64(packet.At.Sub(t.newestAt).Seconds()*p.format.rate)-length)
		}
		*t = track{tag: p.tag, origin: origin, firstPacket: packet.number, newestPacket: packet.number, newestCounter: p.counter}
	}
	partsAPacket := float64(t.newest+1) / float64(max(1, t.newestPacket-t.firstPacket+1))
	expected := int64(math.Round(float64(packet.number-t.newestPacket) * partsAPacket))
	number := t.newest + expected + int64(int8(p.counter-t.newestCounter-byte(expected)))
	first := t.origin + number*length
	if number >= t.newest {
		t.newest, t.newestPacket, t.newestCounter = number, packet.number, p.counter
		t.end, t.newestAt = first+length, packet.At
	}
	return first
}
