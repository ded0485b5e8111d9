package openbci

import "bytes"

// maxStride is the most that the counter may move between a doubtful packet and the one that confirms it.
const maxStride = 16

// framer finds packets in a stream of bytes. Header and footer bytes also occur
// within samples, so a packet counts only if the counter vouches for it: it
// directly follows the packet before, or the packet after follows it.
type framer struct {
	board   Board
	pending []byte
	last    Packet // zero before the first
	// adrift says that bytes were skipped since last.
	adrift bool
}

// feed calls found for each packet that the bytes complete or confirm. The result does not depend on how they are cut.
func (f *framer) feed(data []byte, found func(*Packet)) {
	f.pending = append(f.pending, data...)
	rest := f.pending
	for len(rest) >= PacketSize {
		p := (*Packet)(rest)
		genuine := p.framed()
		if genuine && !f.expected(p) {
			witnesses := f.board.packetsPerStep()
			if len(rest) < (1+witnesses)*PacketSize {
				break
			}
			genuine = f.confirmed(p, rest[PacketSize:(1+witnesses)*PacketSize])
		}
		if !genuine {
			rest, f.adrift = rest[1:], true
			continue
		}
		f.last, f.adrift = *p, false
		found(p)
		rest = rest[PacketSize:]
	}
	f.pending = f.pending[:copy(f.pending, rest)]
}

// expected reports whether p plainly continues the stream, and so need not wait for the next packet.
func (f *framer) expected(p *Packet) bool {
	if f.adrift || p.footer() != f.last.footer() {
		return false
	}
	stride := f.stride(&f.last, p)
	if stride != 1 && (stride != 0 || f.board.halves != paired) {
		return false
	}
	// A packet that was cut short has the start of the next one inside it.
	next := byte((p.counter() + 1) % f.board.modulus)
	return !bytes.Contains(p[1:], []byte{header, next}) && !bytes.Contains(p[1:], []byte{header, p[1]})
}

// confirmed reports whether the packets after p follow it. Out of step, where
// p may be a run of samples, they must follow it directly.
func (f *framer) confirmed(p *Packet, after []byte) bool {
	var stride int64
	for ; len(after) > 0; after = after[PacketSize:] {
		witness := (*Packet)(after)
		if !witness.framed() {
			return false
		}
		stride = f.stride(p, witness)
	}
	return p.counter() < f.board.modulus && (stride == 1 || !f.adrift && stride > 1 && stride <= maxStride)
}

func (f *framer) stride(from, to *Packet) int64 {
	if to.counter() >= f.board.modulus {
		return -1
	}
	return (to.counter() - from.counter() + f.board.modulus) % f.board.modulus
}
