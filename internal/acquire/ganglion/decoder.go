package ganglion

import (
	"slices"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg"
)

const (
	eegRate            = 200
	microvoltsPerCount = 1.2e6 / (8388607 * 1.5 * 51)
	gPerCount          = 0.016

	// cycleSamples are taken before the packets' ids repeat. Firmware 3 never sends the last of them.
	cycleSamples = 201
	cycleAccels  = 10
	accelRate    = float64(eegRate*cycleAccels) / cycleSamples

	// trustedStep is the largest step of the id, either way, that one packet proves.
	trustedStep = 8
	// longestPause is too short to hide the loss of a whole cycle, after which the ids would look unbroken.
	longestPause = 500 * time.Millisecond
)

type decoder struct {
	// differences is true of firmware 2, whose packets build on those before them.
	differences bool
	// skipped is the number of the first packet to decode.
	skipped int64

	counter acquire.Counter
	newest  int64
	heard   time.Time
	// stray is far from the others. It waits for the next to confirm it, so that garbage cannot move the count.
	stray *packet

	// last is the sample that packet next builds on, while the chain is whole.
	last  sample
	next  int64
	whole bool

	accel      [3]float32
	accelIndex int64
	accelAxes  int // a bit for each that has come
}

func newDecoder(differences bool) *decoder {
	d := &decoder{differences: differences, counter: acquire.Counter{Modulus: 100, Reorder: trustedStep}}
	if differences {
		d.counter.Modulus = 101
	}
	return d
}

func (d *decoder) decode(value []byte, at time.Time) []acquire.Delivery {
	p, ok := parsePacket(value, d.differences)
	if !ok {
		return nil
	}
	p.at = at
	stray := d.stray
	d.stray = nil
	switch {
	case d.heard.IsZero() || d.near(p.place, d.newest):
		return d.accept(nil, p)
	case stray != nil && d.near(p.place, stray.place):
		return d.accept(d.accept(nil, *stray), p)
	}
	d.stray = &p
	return nil
}

func (d *decoder) near(place, to int64) bool {
	m := d.counter.Modulus
	return ((place-to+trustedStep)%m+m)%m <= 2*trustedStep
}

func (d *decoder) accept(out []acquire.Delivery, p packet) []acquire.Delivery {
	number := d.counter.Unwrap(p.place)
	if p.at.Sub(d.heard) > longestPause {
		d.whole, d.accelAxes = false, 0
	}
	d.newest, d.heard = max(d.newest, number), p.at
	if number < d.skipped {
		return out
	}
	cycle := number / d.counter.Modulus
	first, samples := cycle*cycleSamples+2*p.place, p.fields
	if d.differences {
		first, samples = cycle*cycleSamples+max(0, 2*p.place-1), d.accumulate(p, number)
	} else {
		for i := range 2 * channels {
			samples[i/channels][i%channels] <<= 24 - p.bits
		}
	}
	if len(samples) > 0 {
		unsent := 0
		if !d.differences && p.place == 0 && number > d.skipped {
			unsent = 1 // as a gap, it would be waited for
		}
		out = append(out, acquire.Delivery{Packet: eegBlock(first, unsent, samples), At: p.at})
	}
	if block, ok := d.gatherAccel(p, cycle); ok {
		out = append(out, acquire.Delivery{Packet: block, At: p.at})
	}
	return out
}

// accumulate gives nothing from the first packet that is out of turn until the next absolute sample.
func (d *decoder) accumulate(p packet, number int64) []sample {
	d.whole = p.place == 0 || d.whole && number == d.next
	d.next = number + 1
	if !d.whole {
		return nil
	}
	for i, field := range p.fields {
		if p.place != 0 {
			for channel := range field {
				p.fields[i][channel] = d.last[channel] - field[channel]
			}
		}
		d.last = p.fields[i]
	}
	return p.fields
}

// eegBlock puts that many lost samples before the first.
func eegBlock(first int64, lost int, samples []sample) eeg.Block {
	block := eeg.Block{Stream: eeg.EEG, First: first - int64(lost), Samples: make([][]float32, channels)}
	for channel := range block.Samples {
		block.Samples[channel] = slices.Repeat([]float32{eeg.Lost}, lost+len(samples))
		for i, counts := range samples {
			block.Samples[channel][lost+i] = float32(float64(counts[channel]) * microvoltsPerCount)
		}
	}
	return block
}

// gatherAccel joins the axes, which come in the first three of each ten packets.
func (d *decoder) gatherAccel(p packet, cycle int64) (eeg.Block, bool) {
	axis := p.place%10 - 1
	if p.bits != 18 || axis < 0 || axis > 2 {
		return eeg.Block{}, false
	}
	if index := cycle*cycleAccels + p.place/10; index != d.accelIndex {
		d.accelIndex, d.accelAxes = index, 0
	}
	d.accel[axis] = float32(p.accel) * gPerCount
	if d.accelAxes |= 1 << axis; d.accelAxes != 0b111 {
		return eeg.Block{}, false
	}
	d.accelAxes = 0
	return eeg.Block{Stream: eeg.Accel, First: d.accelIndex, Samples: [][]float32{{d.accel[0]}, {d.accel[1]}, {d.accel[2]}}}, true
}
