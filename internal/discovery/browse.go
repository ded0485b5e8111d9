package discovery

import (
	"context"
	"iter"
	"net"

	"github.com/miekg/dns"
	"golang.org/x/net/ipv4"
)

// Browse asks on loopback, and gives each announced port once, until the
// context ends. It gives none where mDNS does not work. Any local user can
// announce any port, so the caller must find out whose it is.
func Browse(ctx context.Context) iter.Seq[uint16] {
	return func(yield func(uint16) bool) {
		conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: localhost})
		if err != nil {
			return
		}
		defer conn.Close()
		defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
		if ask(conn) != nil {
			return
		}
		seen := map[uint16]bool{}
		for packet := make([]byte, maxPacket); ; {
			n, err := conn.Read(packet)
			if err != nil {
				return
			}
			for _, port := range announcedPorts(packet[:n]) {
				if !seen[port] && (ctx.Err() != nil || !yield(port)) {
					return
				}
				seen[port] = true
			}
		}
	}
}

func ask(conn *net.UDPConn) error {
	link, err := loopback()
	if err != nil {
		return err
	}
	if err := ipv4.NewPacketConn(conn).SetMulticastInterface(&link); err != nil {
		return err
	}
	query, err := (&dns.Msg{Question: []dns.Question{browseQuestion()}}).Pack()
	if err == nil {
		_, err = conn.WriteToUDP(query, group)
	}
	return err
}
