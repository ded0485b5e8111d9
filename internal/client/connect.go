// Package client is the typed client of skilld.
package client

import (
	"context"
	"errors"
	"iter"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"time"

	"skill/internal/discovery"
	"skill/internal/home"
	"skill/internal/peer"
	"skill/internal/protocol"
)

const (
	greetingTimeout = 10 * time.Second
	// browseTime is ample on loopback, and is what a user waits to learn that there is no daemon.
	browseTime = 300 * time.Millisecond
)

var errNotOurs = errors.New("nothing of this user's is known to listen there")

// Client talks to one daemon. It is safe for concurrent use.
type Client struct {
	// Guessed says that the daemon was found by mDNS or on the default port, and so may serve another folder.
	Guessed bool

	host  string
	dial  dialFunc
	http  *http.Client
	token string
}

// Connect finds the daemon: on the port if that is not 0, else at the folder's
// socket, else, unless the user chose the folder, by mDNS and then on the default port.
func Connect(ctx context.Context, dir home.Home, port int) (*Client, error) {
	if port != 0 {
		client := onPort(port, new(net.Dialer).DialContext)
		err := client.greet(ctx, dir)
		if isUnreachable(err) {
			err = explainPort(dir, port, err)
		}
		return client, err
	}
	client := newClient("localhost", func(ctx context.Context, _, _ string) (net.Conn, error) { return dir.Dial(ctx) })
	socketErr := client.greet(ctx, dir)
	if !isUnreachable(socketErr) {
		return client, socketErr
	}
	var passedOver uint16
	if !dir.Chosen {
		for port, announced := range guesses(ctx) {
			client, err := guessPort(ctx, dir, port)
			if !isUnreachable(err) {
				return client, err
			}
			if announced && errors.Is(err, errNotOurs) {
				passedOver = port
			}
		}
	}
	return nil, explainAbsence(ctx, dir, socketErr, passedOver)
}

// guesses gives the ports to try, and whether each was announced.
func guesses(ctx context.Context) iter.Seq2[uint16, bool] {
	return func(yield func(uint16, bool) bool) {
		browsing, cancel := context.WithTimeout(ctx, browseTime)
		defer cancel()
		for port := range discovery.Browse(browsing) {
			if !yield(port, true) {
				return
			}
		}
		yield(protocol.DefaultPort, false)
	}
}

// guessPort tries a port that the user did not name. Any local user could be
// listening there, so it gets no token and no command unless it is known to be ours.
func guessPort(ctx context.Context, dir home.Home, port uint16) (*Client, error) {
	listener := netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), port)
	isOurs := func() bool { return peer.OwnedByThisUser(listener, netip.AddrPortFrom(netip.IPv4Unspecified(), 0)) }
	// The port may change hands at any time, so each connection is checked, before and after.
	client := onPort(int(port), func(ctx context.Context, network, address string) (net.Conn, error) {
		if !isOurs() {
			return nil, errNotOurs
		}
		conn, err := new(net.Dialer).DialContext(ctx, network, address)
		if err == nil && !isOurs() {
			_ = conn.Close() // nothing was sent
			return nil, errNotOurs
		}
		return conn, err
	})
	client.Guessed = true
	return client, client.greet(ctx, dir)
}

type dialFunc func(ctx context.Context, network, address string) (net.Conn, error)

func onPort(port int, dial dialFunc) *Client {
	return newClient(net.JoinHostPort("127.0.0.1", strconv.Itoa(port)), dial)
}

func newClient(host string, dial dialFunc) *Client {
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
