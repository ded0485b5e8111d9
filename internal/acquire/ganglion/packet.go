package ganglion

import (
	"encoding/binary"
	"time"
)

const (
	packetSize = 20
	channels   = 4
)

// sample has each channel's counts.
type sample [channels]int32

// packet is one that carries signal.
type packet struct {
	// place counts packets from the start of the cycle.
	place int64
	// bits is the width of a field: 24 for firmware 2's one absolute sample, 18 beside the accelerometer, else 19.
	bits int
	// fields are differences in firmware 2, and the tops of samples in firmware 3.
	fields []sample
	accel  int8
	at     time.Time
}

// parsePacket reports false for text, impedance and garbage.
func parsePacket(value []byte, differences bool) (packet, bool) {
	if len(value) != packetSize {
		return packet{}, false
	}
	id, firstWide := int64(value[0]), int64(100)
	if differences {
		firstWide = 101
	}
	p := packet{place: id, bits: 18, accel: int8(value[packetSize-1])}
	switch {
	case differences && id == 0:
		var absolute sample
		for channel := range absolute {
			absolute[channel] = int32(binary.BigEndian.Uint32(value[1+3*channel:])) >> 8
		}
		return packet{bits: 24, fields: []sample{absolute}}, true
	case id >= firstWide+100:
		return packet{}, false
	case id >= firstWide:
		p.place, p.bits = id-100, 19
	}
	p.fields = unpackFields(value[1:], p.bits)
	for i := range 2 * channels {
		// The top of a sample has its sign at both ends; a difference that overflowed need not.
		if field := p.fields[i/channels][i%channels]; !differences && field>>(p.bits-1) != field>>31 {
			return packet{}, false
		}
	}
	return p, true
}

// unpackFields reads two samples' fields, top bit first. The lowest bit of each is its sign.
func unpackFields(payload []byte, bits int) []sample {
	fields := make([]sample, 2)
	for i := range 2 * channels {
		var word [4]byte
		copy(word[:], payload[i*bits/8:])
		field := int32(binary.BigEndian.Uint32(word[:]) << (i * bits % 8) >> (32 - bits))
		fields[i/channels][i%channels] = field - field&1<<bits
	}
	return fields
}
