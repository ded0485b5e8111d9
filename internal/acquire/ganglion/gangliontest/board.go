// Package gangliontest emulates OpenBCI's Ganglion, byte for byte. It shares no code with the driver.
package gangliontest

import (
	"cmp"
	"context"
	"math"
	"sync/atomic"

	"skill/internal/acquire/ble"
	"skill/internal/acquire/ble/bletest"
	"skill/internal/eeg"
)

// The board's characteristics.
const (
	Data       ble.UUID = "2d30c082-f39f-4ce6-923f-3484ea480596"
	Command    ble.UUID = "2d30c083-f39f-4ce6-923f-3484ea480596"
	disconnect ble.UUID = "2d30c084-f39f-4ce6-923f-3484ea480596"
)

// Options describe a board. The zero value is a faultless one with firmware 3.
type Options struct {
	// Firmware is by default 3.0.2. Any that begins with 2 sends differences.
	Firmware string
	// Name and Address default to Ganglion-3c4d and E8:2F:10:9A:3C:4D.
	Name, Address string
	// Signal gives µV or g. Samples count from the start of each stream. The default is Resting.
	Signal func(stream eeg.Stream, channel int, sample int64) float32
	// Kilohms are those of the four channels and the reference.
	Kilohms [5]int
	// NoAccel makes it ignore the command for the accelerometer, and so send 19-bit packets.
	NoAccel bool
	Radio   bletest.Radio
}

// Board is an emulated Ganglion. Its Peripheral can be hosted, dropped, stalled and switched off.
type Board struct {
	*bletest.Peripheral
	options Options
	testing atomic.Bool
}

// New makes a board that is switched on.
func New(options Options) *Board {
	options.Firmware = cmp.Or(options.Firmware, "3.0.2")
	if options.Signal == nil {
		options.Signal = Resting
	}
	b := &Board{options: options}
	service, information := ble.Short(0xfe84), ble.Short(0x180a)
	writable := []string{bletest.Write, bletest.WriteWithoutResponse}
	b.Peripheral = &bletest.Peripheral{
		Name: cmp.Or(options.Name, "Ganglion-3c4d"), Address: cmp.Or(options.Address, "E8:2F:10:9A:3C:4D"),
		RSSI: -66, Radio: options.Radio,
		Characteristics: []bletest.Characteristic{
			{Service: service, UUID: Data, Flags: []string{bletest.Read, bletest.Notify}},
			{Service: service, UUID: Command, Flags: writable},
			{Service: service, UUID: disconnect, Flags: writable},
			{Service: information, UUID: ble.Short(0x2a27), Flags: []string{bletest.Read}, Value: []byte("1.0.1")},
			{Service: information, UUID: ble.Short(0x2a28), Flags: []string{bletest.Read}, Value: []byte(options.Firmware)},
		},
		Firmware: func(ctx context.Context, port *bletest.Port) {
			f := &firmware{Board: b, port: port}
			port.Run(ctx, f.obey, f.next, f.send)
			b.testing.Store(false)
		},
	}
	return b
}

// Testing reports whether the impedance test's current is on.
func (b *Board) Testing() bool { return b.testing.Load() }

// Resting is a 10 Hz rhythm on each electrode's own offset, and a board that lies flat.
func Resting(stream eeg.Stream, channel int, sample int64) float32 {
	if stream == eeg.Accel {
		return [...]float32{0.08, -0.16, 0.96}[channel]
	}
	rhythm := 20 * math.Sin(2*math.Pi*10*float64(sample)/rate+float64(channel))
	return float32(300*(float64(channel)-1.5) + rhythm + 8*bletest.Noise(channel, sample))
}
