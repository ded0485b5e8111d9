// Package openbcitest holds what the emulators of OpenBCI's boards share. They
// import nothing from the drivers, so that a wrong constant is not wrong on both sides.
package openbcitest

import (
	"math"
	"math/rand/v2"
)

// Microvolts is the signal on a channel at a conversion, counted from the start of the stream.
// At 200 or 250 Hz it is alpha, theta and noise, on an offset that tells the channels apart.
func Microvolts(channel int, conversion int64) float64 {
	phase := 2 * math.Pi * float64(conversion) / 250
	offset := float64(1000 + 300*channel)
	if channel%2 == 1 {
		offset = -offset
	}
	var noise rand.PCG
	noise.Seed(uint64(channel), uint64(conversion))
	return offset + 20*math.Sin(11.5*phase+float64(channel)) + 8*math.Sin(5.3*phase) + float64(noise.Uint64()%6000)/1000 - 3
}

// ADS1299Step is the µV in one count at a gain of 1.
const ADS1299Step = 4.5e6 / 8388607

// AppendCount appends µV as a 24-bit big-endian count of that step, which stops at the rails.
func AppendCount(to []byte, microvolts, step float64) []byte {
	count := int32(min(max(math.Round(microvolts/step), -0x800000), 0x7FFFFF))
	return append(to, byte(count>>16), byte(count>>8), byte(count))
}

// Garbage gives random bytes, rich in those that begin and end a packet.
func Garbage(seed uint64, length int) []byte {
	random := rand.New(rand.NewPCG(seed, 0))
	garbage := make([]byte, length)
	for i := range garbage {
		garbage[i] = [...]byte{0xA0, 0xC0, byte(random.Uint32()), byte(random.Uint32())}[random.IntN(4)]
	}
	return garbage
}
