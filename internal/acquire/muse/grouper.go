package muse

import (
	"cmp"
	"encoding/binary"
	"slices"
	"time"

	"skill/internal/acquire/ble"
	"skill/internal/eeg"
)

// groupWindow is how much later signal must arrive before a channel's packet is given up.
const groupWindow = 400 * time.Millisecond

// grouper joins the packets of a stream's channels that share a counter, and gives the blocks in order.
type grouper struct {
	stream   eeg.Stream
	channels []ble.UUID
	length   int
	unpack   func(payload []byte, samples []float32)
	// expected has a bit for each channel that the headset offers.
	expected uint

	packets sequence
	waiting []group // by number
	next    int64   // after the last one released
}

type group struct {
	number int64
	block  eeg.Block
	have   uint
	at     time.Time // of the first packet, which is the nearest to when the samples were taken
}

func newGrouper(stream eeg.Stream, channels []ble.UUID, has func(ble.UUID) bool, length, rate int, unpack func([]byte, []float32)) *grouper {
	g := &grouper{stream: stream, channels: channels, length: length, unpack: unpack}
	g.packets.period = time.Duration(length) * time.Second / time.Duration(rate)
	for channel, uuid := range channels {
		if has(uuid) {
			g.expected |= 1 << channel
		}
	}
	return g
}

func (g *grouper) add(n ble.Notification, out *outbox) {
	g.packets.place(binary.BigEndian.Uint16(n.Value), n, g.file)
	for len(g.waiting) > 0 && g.ripe(g.waiting[0]) {
		g.release(out)
	}
}

func (g *grouper) ripe(oldest group) bool {
	inTurn := oldest.number <= g.next
	return inTurn && oldest.have == g.expected || g.packets.newest-oldest.number > int64(groupWindow/g.packets.period)
}

func (g *grouper) file(p numbered) {
	i, found := slices.BinarySearchFunc(g.waiting, p.number, func(w group, number int64) int { return cmp.Compare(w.number, number) })
	if !found {
		block := newBlock(g.stream, p.number*int64(g.length), len(g.channels), g.length)
		g.waiting = slices.Insert(g.waiting, i, group{number: p.number, block: block, at: p.At})
	}
	channel := slices.Index(g.channels, p.Characteristic)
	g.unpack(p.Value[2:], g.waiting[i].block.Samples[channel])
	g.waiting[i].have |= 1 << channel
}

func (g *grouper) release(out *outbox) {
	out.add(g.waiting[0].block, g.waiting[0].at)
	g.next = max(g.next, g.waiting[0].number+1)
	g.waiting = slices.Delete(g.waiting, 0, 1)
}

func (g *grouper) flush(out *outbox) {
	for len(g.waiting) > 0 {
		g.release(out)
	}
}
