package ble

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"

	"skill/internal/acquire"
)

// searchTime is how long one attempt to connect looks for its device.
const searchTime = 10 * time.Second

// Family is a kind of device, known by how its name begins.
type Family struct {
	// Kind begins the device's spec.
	Kind     string
	Prefixes []string
	// Control is a characteristic that each has, and that a stranger with a like name lacks.
	Control UUID
	// Advice tells the user how to make one appear.
	Advice string
}

func (f Family) includes(device Advertisement) bool {
	return slices.ContainsFunc(f.Prefixes, func(prefix string) bool { return strings.HasPrefix(device.Name, prefix) })
}

// Discover scans until the context is done, and lists the devices of those families, nearest first.
func Discover(ctx context.Context, adapter Adapter, families ...Family) ([]acquire.Found, error) {
	const most = 256
	byAddress := map[string]acquire.Found{}
	err := adapter.Scan(ctx, func(device Advertisement) bool {
		for _, family := range families {
			if family.includes(device) {
				byAddress[device.Address] = acquire.Found{Kind: family.Kind, Name: Printable(device.Name), ID: device.Address, RSSI: device.RSSI}
			}
		}
		return len(byAddress) < most
	})
	if err != nil {
		return nil, err
	}
	found := slices.SortedFunc(maps.Values(byAddress), func(a, b acquire.Found) int {
		return cmp.Or(cmp.Compare(b.RSSI, a.RSSI), cmp.Compare(a.ID, b.ID))
	})
	for i, device := range found {
		ambiguous := slices.ContainsFunc(found, func(other acquire.Found) bool {
			return other.ID != device.ID && containsFold(other.Name, device.Name)
		})
		found[i].Spec = device.Kind + ":" + device.Name
		if ambiguous || strings.ContainsFunc(device.Name, needsQuoting) {
			found[i].Spec = device.Kind + ":" + device.ID
		}
	}
	return found, nil
}

// needsQuoting keeps a spec safe to paste into a shell, whatever a device calls itself.
func needsQuoting(r rune) bool {
	return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '-' && r != '_'
}

func containsFold(text, part string) bool {
	return strings.Contains(strings.ToLower(text), strings.ToLower(part))
}

// Printable keeps of a device's text what is safe to show.
func Printable(text string) string {
	const longest = 64
	kept := slices.DeleteFunc([]rune(text), func(r rune) bool { return !unicode.IsPrint(r) || r == unicode.ReplacementChar })
	return strings.TrimSpace(string(kept[:min(len(kept), longest)]))
}

// Dialer finds one device of a family, and connects to it.
//
// It stays with the first device that it connected to. Otherwise a headset
// that drops out at night could be replaced by someone else's.
type Dialer struct {
	Adapter Adapter
	Family  Family
	// Name is an address, a name or a part of one, in any case. Empty takes any device of the family.
	Name string

	chosen Advertisement
	// stranger is the address that the last attempt mistook. The next passes it over, so that it cannot hide the device.
	stranger string
}

func (d *Dialer) wants(device Advertisement) bool {
	if d.chosen.Address != "" {
		return device.Address == d.chosen.Address
	}
	return d.Name != "" && strings.EqualFold(device.Address, d.Name) || d.Family.includes(device) && containsFold(device.Name, d.Name)
}

// Dial connects. Its error wraps acquire.ErrNotFound if the device was not seen in time.
func (d *Dialer) Dial(ctx context.Context) (Conn, Advertisement, error) {
	search, cancel := context.WithTimeout(ctx, searchTime)
	defer cancel()
	var found Advertisement
	advice, stranger := d.Family.Advice, d.stranger
	d.stranger = ""
	err := d.Adapter.Scan(search, func(device Advertisement) bool {
		switch {
		case !d.wants(device) || device.Address == stranger:
		case device.Busy:
			advice = fmt.Sprintf("another program on this computer is using %s; close that program", Printable(device.Name))
		default:
			found = device
		}
		return found.Address == ""
	})
	if err != nil {
		return nil, found, err
	}
	if found.Address == "" {
		if errors.Is(ctx.Err(), context.Canceled) {
			return nil, found, ctx.Err()
		}
		wanted := cmp.Or(d.chosen.Name, d.Name, d.Family.Prefixes[0])
		return nil, found, fmt.Errorf("%q was %w over Bluetooth: %s", wanted, acquire.ErrNotFound, advice)
	}
	found.Name = cmp.Or(Printable(found.Name), d.chosen.Name, found.Address)
	conn, err := d.Adapter.Connect(ctx, found)
	if err != nil {
		return nil, found, fmt.Errorf("connecting to %s: %w", found.Name, err)
	}
	if !conn.Has(d.Family.Control) {
		conn.Close()
		if d.Name == "" && d.chosen.Address == "" {
			d.stranger = found.Address
		}
		return nil, found, fmt.Errorf("%s lacks the controls of a %s; `skill devices` lists what is in reach", found.Name, d.Family.Prefixes[0])
	}
	d.chosen = found
	return conn, found, nil
}

// Connect dials, and has start make a link of the connection, which is closed if that fails.
func Connect[L acquire.Link](ctx context.Context, d *Dialer, start func(context.Context, Conn, Advertisement) (L, error)) (acquire.Link, error) {
	conn, found, err := d.Dial(ctx)
	if err != nil {
		return nil, err
	}
	link, err := start(ctx, conn, found)
	if err != nil {
		conn.Close()
		return nil, fmt.Errorf("starting %s: %w", found.Name, err)
	}
	return link, nil
}
