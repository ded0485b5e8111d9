// Package discovery announces skilld's port over mDNS, and finds it again.
//
// The records are hashicorp/mdns's, but the sockets are ours: its server
// answers whoever reaches port 5353 by any interface, and its client joins the
// group on the LAN, so neither can be kept to loopback.
package discovery

import (
	"errors"
	"net"
	"slices"
)

const (
	serviceType = "_skill._tcp"
	serviceName = serviceType + ".local."
	instance    = "skill"
	// hostName stands in for the machine's, which is often its owner's.
	hostName = "skilld-loopback.local."
	// maxPacket is the limit of RFC 6762, section 17.
	maxPacket = 9000
)

var (
	group     = &net.UDPAddr{IP: net.IPv4(224, 0, 0, 251), Port: 5353}
	localhost = net.IPv4(127, 0, 0, 1)
)

// loopback finds the interface. It need not have the multicast flag or a
// route, which a stock Linux gives it neither of, as long as each socket names it.
func loopback() (net.Interface, error) {
	all, err := net.Interfaces()
	if err != nil {
		return net.Interface{}, err
	}
	const wanted = net.FlagUp | net.FlagLoopback
	i := slices.IndexFunc(all, func(link net.Interface) bool { return link.Flags&wanted == wanted })
	if i < 0 {
		return net.Interface{}, errors.New("the loopback interface is down")
	}
	return all[i], nil
}

// lanLinks leaves out tunnels, such as a VPN's.
func lanLinks() []net.Interface {
	all, _ := net.Interfaces() // without the list, only loopback is served
	return slices.DeleteFunc(all, func(link net.Interface) bool {
		const wanted = net.FlagUp | net.FlagMulticast
		return link.Flags&(wanted|net.FlagLoopback|net.FlagPointToPoint) != wanted
	})
}

func isOnLink(link net.Interface, address net.IP) bool {
	networks, _ := link.Addrs() // a link that has gone has no neighbours
	return anyNetwork(networks, func(network *net.IPNet) bool { return network.Contains(address) })
}

func isThisMachine(address net.IP) bool {
	if address.IsLoopback() {
		return true
	}
	networks, _ := net.InterfaceAddrs() // in doubt, it is a stranger
	return anyNetwork(networks, func(network *net.IPNet) bool { return network.IP.Equal(address) })
}

func anyNetwork(addresses []net.Addr, matches func(*net.IPNet) bool) bool {
	return slices.ContainsFunc(addresses, func(address net.Addr) bool {
		network, ok := address.(*net.IPNet)
		return ok && matches(network)
	})
}
