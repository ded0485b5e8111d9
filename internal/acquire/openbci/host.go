package openbci

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"skill/internal/acquire"
)

var hostForm = regexp.MustCompile(`^([A-Za-z0-9_][A-Za-z0-9._-]{0,252})(?::(\d+))?$`)

// Resolve finds the device that a user named as host or host:port. The boards speak only IPv4.
func Resolve(ctx context.Context, host string, defaultPort uint16) (netip.AddrPort, error) {
	if host == "" {
		return netip.AddrPort{}, errors.New("no host is named: give the device's address, which `skill devices --lan` can find")
	}
	parts := hostForm.FindStringSubmatch(host)
	if parts == nil {
		return netip.AddrPort{}, fmt.Errorf("%.80q is not a host: give a name or an IPv4 address, and if need be :PORT", host)
	}
	port := uint64(defaultPort)
	if parts[2] != "" {
		var err error
		if port, err = strconv.ParseUint(parts[2], 10, 16); err != nil || port == 0 {
			return netip.AddrPort{}, fmt.Errorf("the port in %.80q is outside 1-65535", host)
		}
	}
	addresses, err := net.DefaultResolver.LookupNetIP(ctx, "ip4", parts[1])
	if ctx.Err() != nil {
		return netip.AddrPort{}, ctx.Err()
	}
	if err != nil {
		return netip.AddrPort{}, fmt.Errorf("host %s %w: check the name, or give its IPv4 address (%w)", parts[1], acquire.ErrNotFound, err)
	}
	address := addresses[0].Unmap()
	if address.IsUnspecified() || address.IsMulticast() || address == netip.AddrFrom4([4]byte{255, 255, 255, 255}) {
		return netip.AddrPort{}, fmt.Errorf("%s is not the address of one device: `skill devices --lan` can find that", address)
	}
	return netip.AddrPortFrom(address, uint16(port)), nil
}

// Printable makes a device's text short, and safe to show.
func Printable(text string) string {
	const longest = 80
	text = strings.TrimSpace(strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII || !unicode.IsPrint(r) {
			return -1
		}
		return r
	}, text))
	return text[:min(len(text), longest)]
}
