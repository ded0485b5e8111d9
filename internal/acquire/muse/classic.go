package muse

import (
	"context"
	"encoding/binary"
	"errors"
	"time"

	"skill/internal/acquire/ble"
	"skill/internal/eeg"
)

const (
	classicPacketSize  = 20
	classicMicrovolts  = 0.48828125 // a count
	classicMidpoint    = 2048
	classicBatteryUnit = 512 // counts a percent

	presetEEG = "p21"
	presetPPG = "p50"
)

var (
	telemetryUUID = characteristic(0x0b)
	gyroUUID      = characteristic(0x09)
	accelUUID     = characteristic(0x0a)
	// The AUX inputs, 0x02 and 0x07, are left out: with nothing plugged in they carry noise.
	eegUUIDs = []ble.UUID{characteristic(0x03), characteristic(0x04), characteristic(0x05), characteristic(0x06)}
	ppgUUIDs = []ble.UUID{characteristic(0x0f), characteristic(0x10), characteristic(0x11)}
)

// startClassic starts a Muse 2016, 2 or S, and names its PPG channels.
func startClassic(ctx context.Context, c *control) (decoder, []string, error) {
	c.keepAlive = "k"
	d := newClassic(c.conn.Has)
	if d.groups[eeg.EEG].expected == 0 {
		return nil, nil, errors.New("it offers no EEG; switch it off and on")
	}
	for uuid := range d.routes {
		if err := c.conn.Subscribe(ctx, uuid); err != nil {
			return nil, nil, err
		}
	}
	presets := []string{presetEEG}
	if d.groups[eeg.PPG].expected != 0 {
		presets = []string{presetPPG, presetEEG}
	}
	if err := c.askEach(ctx, "h", "v1"); err != nil {
		return nil, nil, err
	}
	if err := c.choosePreset(ctx, presets...); err != nil {
		return nil, nil, err
	}
	if err := c.askEach(ctx, "s"); err != nil {
		return nil, nil, err
	}
	ppgChannels := []string{eeg.PPGAmbient, eeg.PPGInfrared, eeg.PPGRed}
	if c.preset != presetPPG {
		ppgChannels = nil
		for _, uuid := range ppgUUIDs {
			delete(d.routes, uuid)
		}
	}
	return d, ppgChannels, c.send(ctx, "d")
}

// classic decodes the models that give each channel a characteristic.
type classic struct {
	routes map[ble.UUID]func(ble.Notification, *outbox)
	groups [eeg.PPG + 1]*grouper
}

func newClassic(has func(ble.UUID) bool) *classic {
	d := &classic{routes: map[ble.UUID]func(ble.Notification, *outbox){}}
	route := func(uuid ble.UUID, handle func(ble.Notification, *outbox)) {
		if has(uuid) {
			d.routes[uuid] = handle
		}
	}
	d.groups[eeg.EEG] = newGrouper(eeg.EEG, eegUUIDs, has, 12, eegRate, unpackEEG)
	d.groups[eeg.PPG] = newGrouper(eeg.PPG, ppgUUIDs, has, 6, ppgRate, unpackPPG)
	for _, uuid := range eegUUIDs {
		route(uuid, d.groups[eeg.EEG].add)
	}
	for _, uuid := range ppgUUIDs {
		route(uuid, d.groups[eeg.PPG].add)
	}
	route(accelUUID, motionRoute(eeg.Accel, accelScale))
	route(gyroUUID, motionRoute(eeg.Gyro, gyroScale))
	route(telemetryUUID, func(n ble.Notification, out *outbox) {
		out.addBattery(float64(binary.BigEndian.Uint16(n.Value[2:]))/classicBatteryUnit, n.At)
	})
	return d
}

func (d *classic) decode(n ble.Notification, out *outbox) {
	if handle := d.routes[n.Characteristic]; handle != nil && len(n.Value) == classicPacketSize {
		handle(n, out)
	}
}

func (d *classic) flush(out *outbox) {
	for _, group := range d.groups {
		group.flush(out)
	}
}

func motionRoute(stream eeg.Stream, scale [3]float32) func(ble.Notification, *outbox) {
	const length = 3
	packets := sequence{period: length * time.Second / motionRate}
	return func(n ble.Notification, out *outbox) {
		packets.place(binary.BigEndian.Uint16(n.Value), n, func(p numbered) {
			block := newBlock(stream, p.number*length, len(scale), length)
			for i := range length * len(scale) {
				block.Samples[i%3][i/3] = float32(int16(binary.BigEndian.Uint16(p.Value[2+2*i:]))) * scale[i%3]
			}
			out.add(block, p.At)
		})
	}
}

func unpackEEG(payload []byte, samples []float32) {
	for i := range samples {
		pair := binary.BigEndian.Uint16(payload[i*3/2:])
		if i%2 == 0 {
			pair >>= 4
		}
		samples[i] = (float32(pair&0xfff) - classicMidpoint) * classicMicrovolts
	}
}

func unpackPPG(payload []byte, samples []float32) {
	for i := range samples {
		samples[i] = float32(uint32(payload[3*i])<<16 | uint32(binary.BigEndian.Uint16(payload[3*i+1:])))
	}
}

// newBlock makes a block in which every sample is lost.
func newBlock(stream eeg.Stream, first int64, channels, length int) eeg.Block {
	values := make([]float32, channels*length)
	for i := range values {
		values[i] = eeg.Lost
	}
	block := eeg.Block{Stream: stream, First: first, Samples: make([][]float32, channels)}
	for channel := range block.Samples {
		block.Samples[channel] = values[channel*length : (channel+1)*length : (channel+1)*length]
	}
	return block
}
