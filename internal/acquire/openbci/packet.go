// Package openbci holds what OpenBCI's wired and network boards share: the
// 33-byte packet, its scales, and a link over any stream of bytes.
package openbci

import "encoding/binary"

// PacketSize is the length of a Packet.
const PacketSize = 33

// Packet is one conversion of up to eight channels, as a Cyton's dongle or a WiFi Shield sends it.
type Packet [PacketSize]byte

const (
	header         = 0xA0
	packetChannels = 8
	auxOffset      = 26
)

// The footer says what the six aux bytes hold. Those not named here leave them to custom firmware.
const (
	footerAccel          = 0xC0
	footerAux            = 0xC1
	footerAccelTimeFirst = 0xC3
	footerAccelTime      = 0xC4
	footerAuxTimeFirst   = 0xC5
	footerAuxTime        = 0xC6
	// footerText is a Ganglion's report of impedance, which has no samples.
	footerText = 0xC7
)

// framed reports whether the packet begins and ends as one. It has no checksum.
func (p *Packet) framed() bool { return p[0] == header && p.footer()&0xF0 == 0xC0 }

func (p *Packet) counter() int64 { return int64(p[1]) }

func (p *Packet) footer() byte { return p[PacketSize-1] }

func (p *Packet) count(channel int) int32 { return Int24(p[2+3*channel:]) }

func (p *Packet) aux(word int) int16 { return int16(binary.BigEndian.Uint16(p[auxOffset+2*word:])) }

// Int24 reads a signed big-endian count from the first three bytes.
func Int24(b []byte) int32 { return int32(int8(b[0]))<<16 | int32(b[1])<<8 | int32(b[2]) }

// FullScale is the largest count of a 24-bit converter.
const FullScale = 1<<23 - 1

// CytonGain is the gain of every channel after a reset. Packets do not carry the gain.
const CytonGain = 24

// MicrovoltsPerCount gives the step of the ADS1299, the converter of the Cyton and the Galea.
func MicrovoltsPerCount(gain float64) float64 { return 4.5e6 / gain / FullScale }
