package home

import (
	"context"
	"fmt"
	"net"
	"os"
	"runtime"
)

const (
	socketName = "skilld.sock"
	// maxSocketPath is macOS's limit; Linux allows four bytes more.
	maxSocketPath = 103
)

// SocketPath gives the daemon's Unix socket.
func (h Home) SocketPath() string { return h.Path(socketName) }

// Listen opens the socket for its owner alone, replacing one that a killed
// daemon left. The caller holds the folder's lock, and removes the socket in the end.
func (h Home) Listen() (net.Listener, error) {
	_ = os.Remove(h.SocketPath()) // if this matters, listening fails below
	listener, err := atSocket(h, func(address string) (*net.UnixListener, error) {
		return net.ListenUnix("unix", &net.UnixAddr{Name: address, Net: "unix"})
	})
	if err != nil {
		return nil, err
	}
	listener.SetUnlinkOnClose(false) // the address may have been a short-lived alias
	if err := os.Chmod(h.SocketPath(), 0o600); err != nil {
		_ = listener.Close()
		return nil, err
	}
	return listener, nil
}

// Dial connects to the socket.
func (h Home) Dial(ctx context.Context) (net.Conn, error) {
	return atSocket(h, func(address string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, "unix", address)
	})
}

// atSocket calls use with an address of the socket that fits the system's short limit.
func atSocket[T any](h Home, use func(address string) (T, error)) (T, error) {
	var none T
	if len(h.SocketPath()) <= maxSocketPath {
		return use(h.SocketPath())
	}
	if runtime.GOOS != "linux" {
		return none, fmt.Errorf("%s is too long for a socket (over %d bytes): choose a shorter data folder", h.SocketPath(), maxSocketPath)
	}
	folder, err := os.Open(h.Dir)
	if err != nil {
		return none, err
	}
	defer folder.Close()
	return use(fmt.Sprintf("/proc/self/fd/%d/%s", folder.Fd(), socketName))
}
