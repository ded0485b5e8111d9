// Package ssdp looks for WiFi Shields and Galeas on the local network.
package ssdp

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/galea"
	"skill/internal/acquire/openbci"
	"skill/internal/acquire/wifi"
)

const (
	// listenFor outlasts the 2 s over which the search asks devices to spread their replies.
	listenFor = 3 * time.Second
	mostFound = 64

	search = "M-SEARCH * HTTP/1.1\r\nHOST: 239.255.255.250:1900\r\nMAN: \"ssdp:discover\"\r\nMX: 2\r\n" +
		"ST: urn:schemas-upnp-org:device:Basic:1\r\n\r\n"
)

var group = netip.MustParseAddrPort("239.255.255.250:1900")

// Scan multicasts one search on the default route, and lists the devices that
// answer within 3 s, or until the context ends. It connects to none of them.
func Scan(ctx context.Context) ([]acquire.Found, error) {
	conn, err := net.ListenUDP("udp4", nil)
	if err != nil {
		return nil, fmt.Errorf("cannot search the network: %w", err)
	}
	defer conn.Close()
	if _, err := conn.WriteToUDPAddrPort([]byte(search), group); err != nil {
		return nil, fmt.Errorf("cannot search the network (%w): put this computer on the device's network", err)
	}
	ctx, cancel := context.WithTimeout(ctx, listenFor)
	defer cancel()
	defer context.AfterFunc(ctx, func() { conn.Close() })()

	var found []acquire.Found
	for buffer := make([]byte, 2048); ctx.Err() == nil && len(found) < mostFound; {
		n, from, err := conn.ReadFromUDPAddrPort(buffer)
		if err != nil { // the time is up, or one reply was too long
			continue
		}
		device, ok := recognise(string(buffer[:n]), from.Addr().Unmap())
		if ok && !slices.ContainsFunc(found, func(f acquire.Found) bool { return f.Spec == device.Spec }) {
			found = append(found, device)
		}
	}
	slices.SortFunc(found, func(a, b acquire.Found) int { return strings.Compare(a.Spec, b.Spec) })
	return found, nil
}

var (
	// A shield's model name ends in the last digits of its MAC address, as its own name does.
	shieldModel = regexp.MustCompile(`(?im)^SERVER:.*PTW-0001-([[:xdigit:]]{4})`)
	// All that is known of a Galea's reply is that it calls itself a root device, by its serial number.
	rootDevice = regexp.MustCompile(`(?im)^USN: *uuid:(\S+)::upnp:rootdevice`)
)

// recognise reads a reply. It takes the address from the sender, so that no reply can point at another host.
func recognise(reply string, from netip.Addr) (acquire.Found, bool) {
	if !strings.HasPrefix(reply, "HTTP/1.1 200") {
		return acquire.Found{}, false
	}
	if model := shieldModel.FindStringSubmatch(reply); model != nil {
		return acquire.Found{Spec: wifi.Kind + ":" + from.String(), Kind: wifi.Kind, Name: "OpenBCI-" + model[1], ID: from.String()}, true
	}
	if serial := rootDevice.FindStringSubmatch(reply); serial != nil {
		return acquire.Found{Spec: galea.Kind + ":" + from.String(), Kind: galea.Kind, Name: "UPnP device, perhaps a Galea", ID: openbci.Printable(serial[1])}, true
	}
	return acquire.Found{}, false
}
