// Package ganglion drives OpenBCI's Ganglion over Bluetooth, with firmware 2 or 3.
package ganglion

import (
	"context"
	"fmt"
	"strings"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/ble"
	"skill/internal/eeg"
)

// Family tells Ganglions from other devices, for ble.Discover.
var Family = ble.Family{
	Kind:     "ganglion",
	Prefixes: []string{"Ganglion", "Simblee"},
	Control:  writeUUID,
	Advice:   "switch the board on, bring it near, and close any program that is connected to it",
}

const (
	notifyUUID ble.UUID = "2d30c082-f39f-4ce6-923f-3484ea480596"
	writeUUID  ble.UUID = "2d30c083-f39f-4ce6-923f-3484ea480596"

	partingTime = time.Second
)

// The board's commands.
const (
	startStream    = 'b'
	stopStream     = 's'
	accelOn        = 'n'
	startImpedance = 'z'
	stopImpedance  = 'Z'
)

var (
	firmwareUUID = ble.Short(0x2a28)
	hardwareUUID = ble.Short(0x2a27)
)

// New gives the driver of the Ganglion with that name, part of a name, or address. An
// empty name takes the first one seen. The driver is also an acquire.ImpedanceMeter.
func New(adapter ble.Adapter, name string) acquire.Driver {
	return &driver{ble.Dialer{Adapter: adapter, Family: Family, Name: name}}
}

type driver struct{ dialer ble.Dialer }

func (d *driver) Connect(ctx context.Context) (acquire.Link, error) {
	return ble.Connect(ctx, &d.dialer, start)
}

func start(ctx context.Context, conn ble.Conn, found ble.Advertisement) (*link, error) {
	if err := conn.Subscribe(ctx, notifyUUID); err != nil {
		return nil, err
	}
	const update = "install firmware 3, as OpenBCI's guide to updating a Ganglion describes"
	text, err := conn.Read(ctx, firmwareUUID)
	if err != nil {
		return nil, fmt.Errorf("its packets cannot be read without its firmware's version (%w); switch it off and on, or %s", err, update)
	}
	device := eeg.Device{Kind: Family.Kind, Name: found.Name, ID: found.Address, Address: found.Address, Firmware: ble.Printable(string(text))}
	major, _, _ := strings.Cut(strings.TrimPrefix(device.Firmware, "v"), ".")
	if major != "2" && major != "3" {
		return nil, fmt.Errorf("it has firmware %q, and only 2 and 3 are known; %s", device.Firmware, update)
	}
	if text, err := conn.Read(ctx, hardwareUUID); err == nil {
		device.Hardware = ble.Printable(string(text))
	}
	l := &link{conn: conn, device: device, decoder: newDecoder(major == "2")}
	if major == "3" {
		l.decoder.skipped = l.decoder.counter.Modulus // its first cycle is misnumbered, and reported to be malformed
	}
	return l, send(ctx, conn, stopStream, accelOn, startStream)
}

// send writes each command apart, because the board reads only the first byte of a write.
func send(ctx context.Context, conn ble.Conn, commands ...byte) error {
	for _, command := range commands {
		if err := conn.Write(ctx, writeUUID, []byte{command}); err != nil {
			return fmt.Errorf("sending %q: %w", command, err)
		}
	}
	return nil
}

// part sends a last command, if the board can still be reached, and disconnects.
func part(conn ble.Conn, command byte) error {
	ctx, cancel := context.WithTimeout(context.Background(), partingTime)
	defer cancel()
	_ = send(ctx, conn, command)
	return conn.Close()
}

func receive(ctx context.Context, conn ble.Conn) (ble.Notification, error) {
	if err := ctx.Err(); err != nil {
		return ble.Notification{}, err
	}
	select {
	case <-ctx.Done():
		return ble.Notification{}, ctx.Err()
	case n, ok := <-conn.Notifications():
		if !ok {
			return n, conn.Err()
		}
		return n, nil
	}
}

type link struct {
	conn    ble.Conn
	device  eeg.Device
	decoder *decoder
	ready   []acquire.Delivery
}

func (l *link) Describe() acquire.Description {
	d := acquire.Description{Device: l.device, BlindSpan: cycleSamples}
	d.Streams[eeg.EEG] = eeg.Layout{Channels: []string{"Ch1", "Ch2", "Ch3", "Ch4"}, Rate: eegRate}
	d.Streams[eeg.Accel] = eeg.Layout{Channels: []string{"x", "y", "z"}, Rate: accelRate}
	return d
}

func (l *link) Receive(ctx context.Context) (acquire.Delivery, error) {
	for len(l.ready) == 0 {
		n, err := receive(ctx, l.conn)
		if err != nil {
			return acquire.Delivery{}, err
		}
		l.ready = l.decoder.decode(n.Value, n.At)
	}
	next := l.ready[0]
	l.ready = l.ready[1:]
	return next, nil
}

func (l *link) Close() error { return part(l.conn, stopStream) }
