//go:build windows || (darwin && cgo)

package ble

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"time"

	"tinygo.org/x/bluetooth"
)

// Included says whether this binary was built with Bluetooth.
const Included = true

// System gives this computer's Bluetooth. It opens nothing until it is used.
func System() Adapter { return native }

// scanTurn is how long a scan keeps the radio from others; the library allows one at a time.
const scanTurn = 2 * time.Second

var native = &tinygo{radio: bluetooth.DefaultAdapter, turn: make(chan struct{}, 1)}

type tinygo struct {
	radio *bluetooth.Adapter
	turn  chan struct{}
	// enabled is guarded by turn.
	enabled bool
	// conns maps addresses to open connections.
	conns sync.Map
}

func unusable(err error) error {
	fix := "switch it on in Settings > Bluetooth & devices"
	if runtime.GOOS == "darwin" {
		fix = "switch it on, and allow skilld or its terminal in System Settings > Privacy & Security > Bluetooth"
	}
	return fmt.Errorf("cannot use Bluetooth (%w); %s", err, fix)
}

func (t *tinygo) enable() error {
	if !t.enabled {
		t.radio.SetConnectHandler(func(device bluetooth.Device, connected bool) {
			if conn, ok := t.conns.Load(device.Address.String()); ok && !connected {
				conn.(*tinygoConn).drop()
			}
		})
	} else if runtime.GOOS != "darwin" { // only there does asking again tell whether it is still on
		return nil
	}
	if err := t.radio.Enable(); err != nil {
		return unusable(err)
	}
	t.enabled = true
	return nil
}

func (t *tinygo) Check(ctx context.Context) error {
	_, err := t.takeTurn(ctx, func(Advertisement) bool { return false })
	return err
}

func (t *tinygo) Scan(ctx context.Context, seen func(Advertisement) bool) error {
	for ctx.Err() == nil {
		if more, err := t.takeTurn(ctx, seen); !more {
			return err
		}
	}
	return nil
}

func (t *tinygo) takeTurn(ctx context.Context, seen func(Advertisement) bool) (more bool, err error) {
	select {
	case t.turn <- struct{}{}:
		defer func() { <-t.turn }()
	case <-ctx.Done():
		return false, nil
	}
	if err := t.enable(); err != nil {
		return false, err
	}
	results, ended := make(chan Advertisement, 256), make(chan error, 1)
	go func() {
		ended <- t.radio.Scan(func(_ *bluetooth.Adapter, result bluetooth.ScanResult) {
			device := Advertisement{Address: result.Address.String(), RSSI: int(result.RSSI)}
			if result.AdvertisementPayload != nil {
				device.Name = result.LocalName()
			}
			select {
			case results <- device:
			default: // the system's callback must not wait
			}
		})
	}()
	for over := time.After(scanTurn); ; {
		select {
		case err := <-ended:
			if err != nil {
				return false, unusable(err)
			}
			return true, nil
		case device := <-results:
			if seen(device) {
				continue
			}
		case <-over:
			more = true
		case <-ctx.Done():
		}
		t.stopScan(ended)
		return more, nil
	}
}

// stopScan tries until the scan, which may not have begun yet, has ended.
func (t *tinygo) stopScan(ended <-chan error) {
	for t.radio.StopScan() != nil {
		select {
		case <-ended:
			return
		case <-time.After(20 * time.Millisecond):
		}
	}
	select {
	case <-ended:
	case <-time.After(partingTime):
	}
}
