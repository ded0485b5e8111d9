// Package client is the typed client of skilld.
package client

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"os"
	"strconv"
	"time"

	"skill/internal/home"
	"skill/internal/peer"
	"skill/internal/protocol"
)

const greetingTimeout = 10 * time.Second

// Client talks to one daemon. It is safe for concurrent use.
type Client struct {
	// Guessed says that the daemon was found on the default port, and so may serve another folder.
	Guessed bool

	host  string
	dial  func(ctx context.Context, network, address string) (net.Conn, error)
	http  *http.Client
	token string
}

// Connect finds the daemon: on the port if that is not 0, else at the folder's
// socket, else, unless the user chose the folder, on the default port.
func Connect(ctx context.Context, dir home.Home, port int) (*Client, error) {
	if port != 0 {
		client := onPort(port)
		err := client.greet(ctx, dir)
		if isUnreachable(err) {
			err = protocol.Errorf(protocol.NoDaemon, "no skilld answers on port %d (%v). Start it with: skilld run --port %d", port, rootCause(err), port)
		}
		return client, err
	}
	client := newClient("localhost", func(ctx context.Context, _, _ string) (net.Conn, error) { return dir.Dial(ctx) })
	socketErr := client.greet(ctx, dir)
	if !isUnreachable(socketErr) {
		return client, socketErr
	}
	if !dir.Chosen {
		if client, err := guessPort(ctx, dir, protocol.DefaultPort); !isUnreachable(err) {
			return client, err
		}
	}
	return nil, explainAbsence(dir, socketErr)
}

// guessPort tries a port that the user did not name. Any local user could be
// listening there, so it gets no token and no EEG unless it is known to be ours.
func guessPort(ctx context.Context, dir home.Home, port uint16) (*Client, error) {
	address := netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), port)
	if !peer.OwnedByThisUser(address, netip.AddrPortFrom(netip.IPv4Unspecified(), 0)) {
		return nil, errors.New("nothing of this user's is known to listen there")
	}
	client := onPort(int(port))
	client.Guessed = true
	return client, client.greet(ctx, dir)
}

func onPort(port int) *Client {
	return newClient(net.JoinHostPort("127.0.0.1", strconv.Itoa(port)), new(net.Dialer).DialContext)
}

func newClient(host string, dial func(context.Context, string, string) (net.Conn, error)) *Client {
	return &Client{host: host, dial: dial, http: &http.Client{
		Transport: &http.Transport{DialContext: dial}, // no proxy: EEG stays on this machine
		// A redirect could lead anywhere, and skilld sends none.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// Close releases the client's idle connections.
func (c *Client) Close() { c.http.CloseIdleConnections() }

// greet checks that a daemon answers. The token is sent only to one that asks for it.
func (c *Client) greet(ctx context.Context, dir home.Home) error {
	ctx, cancel := context.WithTimeout(ctx, greetingTimeout)
	defer cancel()
	_, err := c.exchange(ctx, http.MethodGet, "/", nil)
	if protocol.CodeOf(err) != protocol.Unauthorized {
		return err
	}
	if c.token, err = dir.Token(); err != nil {
		return protocol.Errorf(protocol.Unauthorized, "the daemon needs a token, which cannot be read: %v", err)
	}
	_, err = c.exchange(ctx, http.MethodGet, "/", nil)
	return err
}

// isUnreachable reports a failure that is not the daemon's own answer.
func isUnreachable(err error) bool {
	_, answered := errors.AsType[*protocol.Error](err)
	return err != nil && !answered
}

func explainAbsence(dir home.Home, socketErr error) error {
	start := "skilld run"
	if dir.Chosen {
		start += fmt.Sprintf(" --home %q", dir.Dir)
	}
	switch {
	case errors.Is(socketErr, os.ErrNotExist):
		return protocol.Errorf(protocol.NoDaemon, "skilld is not running on %s. Start it with: %s", dir.Dir, start)
	case errors.Is(socketErr, os.ErrPermission):
		return protocol.Errorf(protocol.NoDaemon, "no permission to open %s: it belongs to another user", dir.SocketPath())
	case errors.Is(socketErr, context.DeadlineExceeded):
		return protocol.Errorf(protocol.NoDaemon, "skilld did not answer at %s within %s: it may be suspended", dir.SocketPath(), greetingTimeout)
	}
	return protocol.Errorf(protocol.NoDaemon, "skilld is not running on %s (its socket is left over: %v). Start it with: %s", dir.Dir, rootCause(socketErr), start)
}

func rootCause(err error) error {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return err
}
