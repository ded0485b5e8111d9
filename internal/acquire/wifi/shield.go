package wifi

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"sync/atomic"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/openbci"
)

const (
	// requestTimeout outlasts the shield's own waits: 2 s for its board, 5 s to connect back.
	requestTimeout = 8 * time.Second
	longestReply   = 4096
)

// shield is the HTTP side of one WiFi Shield.
type shield struct {
	address netip.AddrPort
	// transport is used without an http.Client, so no redirect is followed. It has no proxy.
	transport *http.Transport
	// facing is this machine's address on the way to the shield, once a request has been made.
	facing atomic.Pointer[net.IP]
}

func newShield(address netip.AddrPort) *shield {
	s := &shield{address: address}
	s.transport = &http.Transport{DisableKeepAlives: true, DisableCompression: true, MaxResponseHeaderBytes: longestReply}
	s.transport.DialContext = func(ctx context.Context, network, address string) (net.Conn, error) {
		conn, err := (&net.Dialer{Timeout: requestTimeout}).DialContext(ctx, network, address)
		if err == nil {
			s.facing.Store(&conn.LocalAddr().(*net.TCPAddr).IP)
		}
		return conn, err
	}
	return s
}

// command passes a command on to the board, and gives the board's reply.
func (s *shield) command(ctx context.Context, command string) (string, error) {
	reply, err := s.call(ctx, http.MethodPost, "/command", map[string]string{"command": command})
	return string(reply), err
}

func (s *shield) get(ctx context.Context, path string, into any) error {
	reply, err := s.call(ctx, http.MethodGet, path, nil)
	if err == nil && json.Unmarshal(reply, into) != nil {
		return s.notAShield("its reply to " + path + " is not a shield's JSON")
	}
	return err
}

// call makes a request, with a JSON body if there is one, and gives the reply if it is a success.
func (s *shield) call(ctx context.Context, method, path string, body any) ([]byte, error) {
	status, reply, err := s.exchange(ctx, method, path, body)
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, fmt.Errorf("WiFi Shield %w at %s (%s): switch it on, and put this computer on its network",
			acquire.ErrNotFound, s.address, openbci.Printable(err.Error()))
	case status == http.StatusOK:
		return reply, nil
	case path == "/tcp" && status == http.StatusGatewayTimeout:
		return nil, s.blocked()
	case path == "/all":
		return nil, s.notAShield(fmt.Sprintf("it answers %s with status %d", path, status))
	case status == http.StatusBadGateway:
		return nil, s.noBoard()
	}
	return nil, fmt.Errorf("the WiFi Shield at %s refused %s with status %d, %q: switch it and its board off and on",
		s.address, path, status, openbci.Printable(string(reply)))
}

func (s *shield) exchange(ctx context.Context, method, path string, body any) (status int, reply []byte, err error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	var content []byte
	if body != nil {
		if content, err = json.Marshal(body); err != nil {
			return 0, nil, err
		}
	}
	request, err := http.NewRequestWithContext(ctx, method, "http://"+s.address.String()+path, bytes.NewReader(content))
	if err != nil {
		return 0, nil, err
	}
	request.Header.Set("Content-Type", "application/json")
	response, err := s.transport.RoundTrip(request)
	if err != nil {
		return 0, nil, err
	}
	defer response.Body.Close()
	reply, err = io.ReadAll(io.LimitReader(response.Body, longestReply))
	return response.StatusCode, reply, err
}

func (s *shield) notAShield(why string) error {
	return fmt.Errorf("%s is no WiFi Shield, for %s: `skill devices --lan` finds the right address", s.address, why)
}

func (s *shield) noBoard() error {
	return fmt.Errorf("board %w by the WiFi Shield at %s: seat the shield on it, and switch on the shield and then the board",
		acquire.ErrNotFound, s.address)
}

func (s *shield) blocked() error {
	return fmt.Errorf("the WiFi Shield at %s did not connect back: let skilld accept TCP connections from %s in the firewall",
		s.address, s.address.Addr())
}
