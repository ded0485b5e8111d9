package openbcitest

import (
	"cmp"
	"encoding/binary"
	"math"
)

// Accel is a Cyton's accelerometer reading in g. It takes one at every tenth conversion.
func Accel(axis int, reading int64) float64 {
	return [3]float64{0.1, -0.2, 0.96}[axis] + 0.002*float64(reading%7)
}

// OverRadio is the µV that a Cyton + Daisy sends through its dongle as a channel's nth sample.
func OverRadio(channel int, sample int64) float64 {
	last := 2*sample + 1
	if channel >= 8 {
		last--
	}
	return (Microvolts(channel, last-1) + Microvolts(channel, last)) / 2
}

// RadioPacket gives what the dongle receives for a conversion.
func (c *Cyton) RadioPacket(n int64) []byte {
	if !c.Daisy {
		return c.packet(n, 0, func(channel int) float64 { return c.input(channel, n) })
	}
	return c.packet(n, int(8-n%2*8), func(channel int) float64 {
		if n == 0 {
			return 99999 // there is no conversion before it to average with
		}
		return (c.input(channel, n-1) + c.input(channel, n)) / 2
	})
}

// ShieldPackets gives what the WiFi Shield receives for a conversion.
func (c *Cyton) ShieldPackets(n int64) []byte {
	input := func(channel int) float64 { return c.input(channel, n) }
	if c.Daisy {
		return append(c.packet(n, 0, input), c.packet(n, 8, input)...)
	}
	return c.packet(n, 0, input)
}

func (c *Cyton) input(channel int, n int64) float64 {
	microvolts := Microvolts(channel, n)
	if c.driven[channel] && channel < len(c.Ohms) {
		microvolts += 6e-3 * (c.Ohms[channel] + 2200) * math.Sin(2*math.Pi*float64(n)/8+1)
	}
	return microvolts
}

func (c *Cyton) packet(n int64, firstChannel int, input func(channel int) float64) []byte {
	packet := []byte{0xA0, byte(n)}
	for channel := firstChannel; channel < firstChannel+8; channel++ {
		packet = AppendCount(packet, input(channel), ADS1299Step/cmp.Or(c.gains[channel], 24))
	}
	words, footer := c.auxWords(n), byte(0xC0)
	if c.Mode != "" {
		footer = 0xC1
	}
	if c.TimeStamps {
		footer = 0xC4 + 2*(footer&1)
		if n == 0 {
			footer--
		}
		words[1], words[2] = uint16(4*n>>16), uint16(4*n)
	}
	for _, word := range words {
		packet = binary.BigEndian.AppendUint16(packet, word)
	}
	return append(packet, footer)
}

func (c *Cyton) auxWords(n int64) (words [3]uint16) {
	word := func(axis int) uint16 { return uint16(int16(math.Round(Accel(axis, n/10) * 8000))) }
	switch axis := int(byte(n)%10) - 7; {
	case c.Mode != "":
		if c.Aux != nil {
			words = c.Aux(n)
		}
	case c.TimeStamps:
		if axis >= 0 {
			words[0] = word(axis)
		}
	case n%10 == 0 || c.firmware() == 1: // which repeats its last reading
		words = [3]uint16{word(0), word(1), word(2)}
	}
	return words
}
