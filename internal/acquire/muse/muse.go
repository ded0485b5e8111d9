// Package muse drives the Muse 2016, Muse 2, Muse S and Muse S Athena over Bluetooth.
package muse

import (
	"context"
	"fmt"
	"slices"

	"skill/internal/acquire"
	"skill/internal/acquire/ble"
	"skill/internal/eeg"
)

// Family tells Muses from other devices, for ble.Discover.
var Family = ble.Family{
	Kind:     "muse",
	Prefixes: []string{"Muse"},
	Control:  controlUUID,
	Advice:   "switch the headset on, bring it near, and close any app that is connected to it",
}

// Nominal rates, in Hz.
const (
	eegRate    = 256
	ppgRate    = 64
	motionRate = 52
)

func characteristic(number int) ble.UUID {
	return ble.UUID(fmt.Sprintf("273e%04x-4c4d-454d-96be-f03bac821358", number))
}

// New gives the driver of the Muse with that name, part of a name, or address. An empty name takes the first Muse seen.
func New(adapter ble.Adapter, name string) acquire.Driver {
	return &driver{ble.Dialer{Adapter: adapter, Family: Family, Name: name}}
}

type driver struct{ dialer ble.Dialer }

func (d *driver) Connect(ctx context.Context) (acquire.Link, error) {
	return ble.Connect(ctx, &d.dialer, start)
}

func start(ctx context.Context, conn ble.Conn, found ble.Advertisement) (*link, error) {
	c := &control{conn: conn}
	if err := conn.Subscribe(ctx, controlUUID); err != nil {
		return nil, err
	}
	startModel := startClassic
	if conn.Has(athenaUUID) {
		startModel = startAthena
	}
	decoder, ppgChannels, err := startModel(ctx, c)
	if err != nil {
		return nil, err
	}
	return newLink(c, decoder, describe(found, c, ppgChannels)), nil
}

func describe(found ble.Advertisement, c *control, ppgChannels []string) acquire.Description {
	d := acquire.Description{Device: eeg.Device{
		Kind: Family.Kind, Name: found.Name, ID: found.Address, Address: found.Address,
		Firmware: c.text("fw"), Hardware: c.text("hw"), Serial: c.text("sn"), Preset: c.preset,
	}}
	d.Streams[eeg.EEG] = eeg.Layout{Channels: slices.Clone(eeg.MuseChannels[:]), Rate: eegRate}
	d.Streams[eeg.Accel] = eeg.Layout{Channels: []string{"x", "y", "z"}, Rate: motionRate}
	d.Streams[eeg.Gyro] = eeg.Layout{Channels: []string{"x", "y", "z"}, Rate: motionRate}
	if len(ppgChannels) > 0 {
		d.Streams[eeg.PPG] = eeg.Layout{Channels: ppgChannels, Rate: ppgRate}
	}
	return d
}
