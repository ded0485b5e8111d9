package devices

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/ble"
	"skill/internal/acquire/cyton"
	"skill/internal/acquire/ganglion"
	"skill/internal/acquire/lslsource"
	"skill/internal/acquire/muse"
	"skill/internal/acquire/openbci/ssdp"
)

// ScanOptions says how far and how long to look.
type ScanOptions struct {
	// Listen is how long Bluetooth devices have to announce themselves.
	Listen time.Duration
	// LSLOnLAN and BoardsOnLAN send searches to the local network.
	LSLOnLAN, BoardsOnLAN bool
}

// Scan searches every transport at once, and connects to nothing. A transport that cannot be searched gives a note.
func Scan(ctx context.Context, options ScanOptions) (found []acquire.Found, notes []string) {
	type transport struct {
		name string
		scan func() ([]acquire.Found, error)
	}
	transports := []transport{
		{"Bluetooth", func() ([]acquire.Found, error) {
			ctx, cancel := context.WithTimeout(ctx, options.Listen)
			defer cancel()
			return ble.Discover(ctx, ble.System(), muse.Family, ganglion.Family)
		}},
		{"USB", cyton.Scan},
		{"LSL", func() ([]acquire.Found, error) { return lslsource.Scan(ctx, options.LSLOnLAN) }},
	}
	if options.BoardsOnLAN {
		transports = append(transports, transport{"The network", func() ([]acquire.Found, error) { return ssdp.Scan(ctx) }})
	}
	lists, failures := make([][]acquire.Found, len(transports)), make([]error, len(transports))
	var scans sync.WaitGroup
	for i, transport := range transports {
		scans.Go(func() {
			defer func() { // what strangers announce must not end the night's recording
				if fault := recover(); fault != nil {
					failures[i] = fmt.Errorf("the driver failed: %v", fault)
				}
			}()
			lists[i], failures[i] = transport.scan()
		})
	}
	scans.Wait()
	for i, err := range failures {
		if err != nil {
			notes = append(notes, fmt.Sprintf("%s was not searched: %v", transports[i].name, err))
		}
	}
	return slices.Concat(lists...), notes
}
