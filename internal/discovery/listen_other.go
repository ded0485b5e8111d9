//go:build !linux

package discovery

import (
	"net"

	"golang.org/x/net/ipv4"
)

// listen joins the group on a link.
func listen(link *net.Interface) (*ipv4.PacketConn, error) {
	plain, err := net.ListenMulticastUDP("udp4", link, group)
	if err != nil {
		return nil, err
	}
	conn := ipv4.NewPacketConn(plain)
	// Package net turns this off, and our clients are on this machine.
	if err := conn.SetMulticastLoopback(true); err != nil {
		_ = conn.Close()
		return nil, err
	}
	return conn, nil
}
