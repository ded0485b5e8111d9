// Package musetest emulates Muse headsets, byte for byte. It shares no code with the driver.
package musetest

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"skill/internal/acquire/ble"
	"skill/internal/acquire/ble/bletest"
	"skill/internal/eeg"
)

// Model is a kind of Muse.
type Model int

// The models. An Athena's two firmwares differ in their clock and their battery tag.
const (
	Muse2 Model = iota
	Muse2016
	MuseS
	Athena
	AthenaNewFirmware
)

// What every emulated headset says of itself.
const (
	Serial  = "1234-ABCD-1A2B"
	Battery = 87.5
)

// Options describe a headset. The zero value is a faultless Muse 2.
type Options struct {
	Model Model
	// Name and Address default to Muse-1A2B and 00:55:DA:B0:1A:2B.
	Name, Address string
	// Signal gives a sample in the units of its eeg.Stream, which the headset then
	// rounds and clips. Samples count from New, connected or not. The default is Resting.
	Signal func(stream eeg.Stream, channel int, sample int64) float32
	// ClockRate is the true rate of the EEG, by default 256 Hz. The other streams are off in proportion.
	ClockRate float64
	// FirstCounter starts each session's 16-bit counters.
	FirstCounter uint16
	// Silent lists the EEG channels that a classic model never sends.
	Silent []int
	// Refused lists presets that this unit lacks.
	Refused []string
	Radio   bletest.Radio
	// Delivered is told of each run of one channel's samples that reached the
	// host, as rounded. It is called in the headset's goroutine.
	Delivered func(stream eeg.Stream, channel int, first int64, values []float32)
	// Replay is sent, at its own pace, in place of the signal.
	Replay []Recorded
}

// Recorded is a notification of a real headset.
type Recorded struct {
	After          time.Duration
	Characteristic ble.UUID
	Value          []byte
}

// Headset is an emulated Muse. Its Peripheral can be hosted, dropped, stalled and switched off.
type Headset struct {
	*bletest.Peripheral
	options Options
	born    time.Time

	mu       sync.Mutex
	commands []string
}

// Characteristic gives the UUID of a Muse's characteristic.
func Characteristic(number int) ble.UUID {
	return ble.UUID(fmt.Sprintf("273e%04x-4c4d-454d-96be-f03bac821358", number))
}

// New makes a headset that is switched on, and whose sample clock starts now.
func New(options Options) *Headset {
	options.ClockRate = cmp.Or(options.ClockRate, nominalRates[eeg.EEG])
	if options.Signal == nil {
		options.Signal = Resting
	}
	h := &Headset{options: options, born: time.Now()}
	h.Peripheral = &bletest.Peripheral{
		Name: cmp.Or(options.Name, "Muse-1A2B"), Address: cmp.Or(options.Address, "00:55:DA:B0:1A:2B"),
		RSSI: -58, Radio: options.Radio,
		Firmware: func(ctx context.Context, port *bletest.Port) {
			f := &firmware{Headset: h, port: port, preset: "p21"}
			port.Run(ctx, f.obey, f.next, f.send)
		},
	}
	service := ble.Short(0xfe8d)
	h.Characteristics = []bletest.Characteristic{{Service: service, UUID: controlUUID, Flags: []string{bletest.WriteWithoutResponse, bletest.Notify}}}
	for _, number := range models[options.Model].characteristics {
		h.Characteristics = append(h.Characteristics, bletest.Characteristic{Service: service, UUID: Characteristic(number), Flags: []string{bletest.Notify}})
	}
	if h.isAthena() {
		h.MTU = 247
		h.Characteristics = append(h.Characteristics, bletest.Characteristic{Service: service, UUID: Characteristic(0x14), Flags: []string{bletest.Read}})
	}
	return h
}

func (h *Headset) isAthena() bool { return h.options.Model >= Athena }

var nominalRates = [eeg.StreamCount]float64{eeg.EEG: 256, eeg.PPG: 64, eeg.Accel: 52, eeg.Gyro: 52}

func (h *Headset) rate(stream eeg.Stream) float64 {
	return nominalRates[stream] * h.options.ClockRate / nominalRates[eeg.EEG]
}

// TakenAt gives the true time of a sample.
func (h *Headset) TakenAt(stream eeg.Stream, sample int64) time.Time {
	return h.born.Add(time.Duration(float64(sample) / h.rate(stream) * float64(time.Second)))
}

func (h *Headset) nextSample(stream eeg.Stream) int64 {
	return int64(math.Ceil(time.Since(h.born).Seconds() * h.rate(stream)))
}

// Commands lists the well-formed commands so far, with a run of the same one as one.
func (h *Headset) Commands() []string {
	h.mu.Lock()
	defer h.mu.Unlock()
	return slices.Clone(h.commands)
}

func (h *Headset) note(command string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if n := len(h.commands); n == 0 || h.commands[n-1] != command {
		h.commands = append(h.commands, command)
	}
}

// Resting is a still, level head with a 10 Hz rhythm and a pulse of 72 a minute.
func Resting(stream eeg.Stream, channel int, sample int64) float32 {
	phase := 2 * math.Pi * float64(sample) / nominalRates[stream]
	noise := bletest.Noise(int(stream)<<8|channel, sample)
	switch stream {
	case eeg.EEG:
		return float32(20*math.Sin(10*phase+float64(channel)) + 8*noise)
	case eeg.PPG:
		return float32(200000 + 2000*math.Sin(1.2*phase) + 20*noise)
	case eeg.Accel:
		return float32(float64(channel/2) + 0.002*noise)
	default:
		return float32(0.5 * noise)
	}
}
