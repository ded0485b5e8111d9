package openbci

import (
	"skill/internal/acquire"
	"skill/internal/eeg"
)

// Decoder turns the bytes of one stream, from its start, into samples and markers.
type Decoder struct {
	board   Board
	framer  framer
	counter acquire.Counter
	aux     auxReader
	batch   Batch

	// sample is being filled while open, and waits for its other half.
	sample []float32
	index  int64
	open   bool
}

// NewDecoder makes a Decoder for a board in a mode.
func NewDecoder(board Board, mode Mode) *Decoder {
	return &Decoder{
		board:   board,
		framer:  framer{board: board},
		counter: acquire.Counter{Modulus: board.modulus},
		aux:     auxReader{board: board, mode: mode},
		sample:  make([]float32, len(board.channels)),
	}
}

// Decode takes the next bytes, cut anywhere, and gives what they complete. It skips garbage.
func (d *Decoder) Decode(data []byte) []eeg.Packet {
	d.framer.feed(data, d.take)
	return d.batch.Take()
}

func (d *Decoder) take(p *Packet) {
	if d.board.reportsText && p.footer() == footerText {
		return
	}
	step := d.counter.Unwrap(p.counter())
	switch d.board.halves {
	case whole:
		d.index = step
		d.fill(d.sample, p)
		d.emit()
	case alternating:
		// Each value is the mean of two conversions, which the first packet cannot have.
		if step < 2 {
			return
		}
		d.takeAlternating(step, p)
	case paired:
		d.takePaired(step, p)
	}
	d.aux.read(step, p, &d.batch)
}

// takeAlternating joins an even packet to the odd one right after it. A half without its neighbour leaves the other channels lost.
func (d *Decoder) takeAlternating(step int64, p *Packet) {
	if d.open && d.index != step/2 {
		d.emit()
	}
	if !d.open {
		d.index, d.open = step/2, true
		for channel := range d.sample {
			d.sample[channel] = eeg.Lost
		}
	}
	if step%2 == 0 {
		d.fill(d.sample[packetChannels:], p)
		return
	}
	d.fill(d.sample[:packetChannels], p)
	d.emit()
}

// takePaired joins two packets with one counter. Nothing says which half a lone packet is, so it is dropped.
func (d *Decoder) takePaired(step int64, p *Packet) {
	if d.open && d.index == step {
		d.fill(d.sample[packetChannels:], p)
		d.emit()
		return
	}
	d.index, d.open = step, true
	d.fill(d.sample[:packetChannels], p)
}

func (d *Decoder) fill(values []float32, p *Packet) {
	for channel := range values {
		values[channel] = float32(float64(p.count(channel)) * d.board.microvolts)
	}
}

func (d *Decoder) emit() {
	d.batch.AddSample(eeg.EEG, d.index, d.sample)
	d.open = false
}
