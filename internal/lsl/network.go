package lsl

import (
	"context"
	"net"
	"net/netip"
	"slices"
	"syscall"

	"golang.org/x/net/ipv4"
)

// The ports and groups that liblsl uses unless it is configured otherwise.
const (
	discoveryPort = 16571
	firstPort     = 16572
	portCount     = 32
)

var (
	loopback = netip.MustParseAddr("127.0.0.1")
	groups   = []netip.Addr{
		netip.MustParseAddr("224.0.0.1"), netip.MustParseAddr("224.0.0.183"), netip.MustParseAddr("239.255.172.215"),
	}
)

func bindAddress(lan bool, port uint16) netip.AddrPort {
	if lan {
		return netip.AddrPortFrom(netip.IPv4Unspecified(), port)
	}
	return netip.AddrPortFrom(loopback, port)
}

// listenInRange takes a port that firewalls set up for LSL let through, or else any.
func listenInRange[T any](lan bool, listen func(netip.AddrPort) (T, error)) (T, error) {
	for port := range uint16(portCount) {
		if listener, err := listen(bindAddress(lan, firstPort+port)); err == nil {
			return listener, nil
		}
	}
	return listen(bindAddress(lan, 0))
}

func listenUDP(address netip.AddrPort) (*net.UDPConn, error) {
	return net.ListenUDP("udp4", net.UDPAddrFromAddrPort(address))
}

func listenTCP(address netip.AddrPort) (*net.TCPListener, error) {
	return net.ListenTCP("tcp4", net.TCPAddrFromAddrPort(address))
}

// listenForQueries opens the port that all of a machine's outlets share.
func listenForQueries(lan bool) (*net.UDPConn, error) {
	address := loopback
	if lan {
		address = groups[0] // for a group, Go binds every address, and shares the port as each system needs
	}
	config := net.ListenConfig{Control: func(_, _ string, raw syscall.RawConn) error {
		return raw.Control(allowReuse)
	}}
	conn, err := config.ListenPacket(context.Background(), "udp4", netip.AddrPortFrom(address, discoveryPort).String())
	if err != nil {
		return nil, err
	}
	if lan {
		for _, card := range multicastInterfaces() {
			for _, group := range groups {
				// Where this fails, and on an interface that comes up later, broadcasts still arrive.
				_ = ipv4.NewPacketConn(conn).JoinGroup(&card, &net.UDPAddr{IP: group.AsSlice()})
			}
		}
	}
	return conn.(*net.UDPConn), nil
}

func multicastInterfaces() []net.Interface {
	const wanted = net.FlagUp | net.FlagMulticast
	all, _ := net.Interfaces() // without the list, loopback still works
	return slices.DeleteFunc(all, func(card net.Interface) bool { return card.Flags&wanted != wanted })
}

// Most of the addresses that a query goes to have no listener or no route, so errors mean nothing.
func send(conn *net.UDPConn, message []byte, host netip.Addr, port uint16) {
	_, _ = conn.WriteToUDPAddrPort(message, netip.AddrPortFrom(host, port))
}

// sendToLocalOutlets is needed because only one outlet gets what is sent to the shared port on loopback.
func sendToLocalOutlets(conn *net.UDPConn, message []byte) {
	for port := range uint16(portCount) {
		send(conn, message, loopback, firstPort+port)
	}
}

func sendToLAN(conn *net.UDPConn, message []byte) {
	const siteHops = 24 // as liblsl
	send(conn, message, netip.AddrFrom4([4]byte{255, 255, 255, 255}), discoveryPort)
	options := ipv4.NewPacketConn(conn)
	_ = options.SetMulticastTTL(siteHops)
	for _, card := range multicastInterfaces() {
		if options.SetMulticastInterface(&card) == nil {
			for _, group := range groups {
				send(conn, message, group, discoveryPort)
			}
		}
	}
}
