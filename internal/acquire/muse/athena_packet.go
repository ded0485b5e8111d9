package muse

import (
	"encoding/binary"

	"skill/internal/eeg"
)

const (
	athenaHeaderSize = 9 // length, counter, clock
	partHeaderSize   = 5 // tag, counter, time offset
	athenaMicrovolts = 1450.0 / 16383
	athenaMidpoint   = 8192
	// keptChannels is how many of the EEG's, and of the light sensors', every preset has in common.
	keptChannels = 4
)

// format is what a tag stands for.
type format struct {
	size    int
	battery bool
	stream  eeg.Stream
	rate    float64
	// A payload holds length samples, each of width values. Those from firstKept on are used.
	length, width, firstKept int
}

var formats = map[byte]format{
	0x11: {size: 28, stream: eeg.EEG, rate: eegRate, length: 4, width: 4},
	0x12: {size: 28, stream: eeg.EEG, rate: eegRate, length: 2, width: 8}, // the last four are AUX inputs
	0x34: {size: 30, stream: eeg.PPG, rate: ppgRate, length: 3, width: 4},
	0x35: {size: 40, stream: eeg.PPG, rate: ppgRate, length: 2, width: 8, firstKept: 4},
	0x36: {size: 40, stream: eeg.PPG, rate: ppgRate, length: 1, width: 16, firstKept: 4},
	0x47: {size: 36, stream: eeg.Accel, rate: motionRate, length: 3, width: 6},
	0x53: {size: 24}, // the reference electrodes
	0x88: {size: 20, battery: true},
	0x98: {size: 20, battery: true},
}

// part is one tagged piece of a packet.
type part struct {
	tag, counter byte
	format       format
	payload      []byte
}

// splitPacket stops at an unknown tag, whose length cannot be known. It gives nothing for a packet whose parts overrun it.
func splitPacket(packet []byte) []part {
	var parts []part
	for rest := packet[athenaHeaderSize:]; len(rest) > 0; {
		f, known := formats[rest[0]]
		if !known {
			break
		}
		end := partHeaderSize + f.size
		if end > len(rest) {
			return nil
		}
		parts = append(parts, part{tag: rest[0], counter: rest[1], format: f, payload: rest[partHeaderSize:end]})
		rest = rest[end:]
	}
	return parts
}

// raw gives a value as the headset counted it.
func (p part) raw(sample, column int) int {
	index := sample*p.format.width + column
	switch p.format.stream {
	case eeg.EEG:
		return lowFirst(p.payload, index, 14)
	case eeg.PPG:
		return lowFirst(p.payload, index, 20)
	default:
		return int(int16(binary.LittleEndian.Uint16(p.payload[2*index:])))
	}
}

func (p part) batteryCounts() float64 { return float64(binary.LittleEndian.Uint16(p.payload)) }

// lowFirst reads one of the unsigned fields that are packed lowest bit first.
func lowFirst(payload []byte, index, bits int) int {
	var word [4]byte
	copy(word[:], payload[index*bits/8:])
	return int(binary.LittleEndian.Uint32(word[:]) >> (index * bits % 8) & (1<<bits - 1))
}

// blocks gives the part's signal, not yet numbered.
func (p part) blocks() []eeg.Block {
	switch {
	case p.format.length == 0:
		return nil
	case p.format.stream == eeg.EEG:
		return []eeg.Block{p.block(eeg.EEG, 0, keptChannels, func(_, raw int) float32 { return float32(float64(raw-athenaMidpoint) * athenaMicrovolts) })}
	case p.format.stream == eeg.PPG:
		return []eeg.Block{p.block(eeg.PPG, p.format.firstKept, keptChannels, func(_, raw int) float32 { return float32(raw) })}
	default:
		return []eeg.Block{
			p.block(eeg.Accel, 0, 3, func(axis, raw int) float32 { return float32(raw) * accelScale[axis] }),
			p.block(eeg.Gyro, 3, 3, func(axis, raw int) float32 { return float32(raw) * gyroScale[axis] }),
		}
	}
}

func (p part) block(stream eeg.Stream, firstColumn, channels int, convert func(channel, raw int) float32) eeg.Block {
	block := newBlock(stream, 0, channels, p.format.length)
	for channel, samples := range block.Samples {
		for i := range samples {
			samples[i] = convert(channel, p.raw(i, firstColumn+channel))
		}
	}
	return block
}
