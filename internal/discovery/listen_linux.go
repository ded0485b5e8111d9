package discovery

import (
	"net"
	"os"

	"golang.org/x/net/ipv4"
	"golang.org/x/sys/unix"
)

// listen joins the group on a link. It binds to the group's address, where
// package net would bind to every address and take unicast meant for Avahi.
func listen(link *net.Interface) (*ipv4.PacketConn, error) {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	file := os.NewFile(uintptr(fd), "mdns")
	defer file.Close()
	// The port is shared only if everyone sets the same option, and programs differ in which.
	for _, option := range []int{unix.SO_REUSEADDR, unix.SO_REUSEPORT} {
		if err := unix.SetsockoptInt(fd, unix.SOL_SOCKET, option, 1); err != nil {
			return nil, err
		}
	}
	if err := unix.Bind(fd, &unix.SockaddrInet4{Addr: [4]byte(group.IP.To4()), Port: group.Port}); err != nil {
		return nil, err
	}
	plain, err := net.FilePacketConn(file)
	if err != nil {
		return nil, err
	}
	conn := ipv4.NewPacketConn(plain)
	if err := conn.JoinGroup(link, group); err != nil {
		_ = conn.Close()
		return nil, err
	}
	return conn, nil
}
