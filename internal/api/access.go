package api

import (
	"context"
	"crypto/subtle"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"sync"

	"skill/internal/peer"
	"skill/internal/protocol"
)

// AuthMode says who must show the token.
type AuthMode string

// The modes.
const (
	// AuthOwner lets the daemon's own user in without it, where the system can confirm who connects.
	AuthOwner AuthMode = "owner"
	// AuthStrict demands it of everyone.
	AuthStrict AuthMode = "strict"
	// AuthOff lets every local program in.
	AuthOff AuthMode = "off"
)

// Access holds the rules for letting a client in.
type Access struct {
	Mode  AuthMode
	Token string
	// TokenPath is named in refusals.
	TokenPath string
}

type callerKey struct{}

// caller is what the system says of a connection's other end.
type caller struct {
	onSocket bool
	sameUser func() bool
}

func withCaller(ctx context.Context, conn net.Conn) context.Context {
	local, isTCP := conn.LocalAddr().(*net.TCPAddr)
	remote, _ := conn.RemoteAddr().(*net.TCPAddr)
	return context.WithValue(ctx, callerKey{}, caller{onSocket: !isTCP, sameUser: sync.OnceValue(func() bool {
		// The socket's file mode admits only its owner.
		return !isTCP || peer.OwnedByThisUser(remote.AddrPort(), local.AddrPort())
	})})
}

func callerOf(r *http.Request) caller { return r.Context().Value(callerKey{}).(caller) }

func (a Access) admit(r *http.Request) error {
	token := r.URL.Query().Get("token")
	if scheme, value, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		token = strings.TrimSpace(value)
	}
	switch {
	case a.Mode == AuthOff:
		return nil
	case token != "" && subtle.ConstantTimeCompare([]byte(token), []byte(a.Token)) == 1:
		return nil
	case token != "":
		return protocol.Errorf(protocol.Unauthorized, "the token is wrong: the right one is in %s", a.TokenPath)
	case a.Mode == AuthOwner && callerOf(r).sameUser():
		return nil
	}
	return protocol.Errorf(protocol.Unauthorized, "a token is needed: send the one in %s as `Authorization: Bearer TOKEN` or ?token=TOKEN", a.TokenPath)
}

// refuseForeignPages keeps web pages out. A browser runs as the owner, so no other rule would.
func refuseForeignPages(r *http.Request) error {
	// DNS rebinding needs a port; clients of the socket name any host.
	if !callerOf(r).onSocket && !isLoopbackHost(r.Host) {
		return protocol.Errorf(protocol.Forbidden, "the Host %.100q is foreign: connect to 127.0.0.1 or localhost", r.Host)
	}
	for _, origin := range r.Header.Values("Origin") {
		// Some WebSocket libraries send the server's own address, where no page is served.
		if page, err := url.Parse(origin); err != nil || !strings.EqualFold(page.Host, r.Host) || !isLoopbackHost(page.Host) {
			return protocol.Errorf(protocol.Forbidden, "the Origin %.100q is foreign: web pages may not use this API", origin)
		}
	}
	if site := r.Header.Get("Sec-Fetch-Site"); site == "cross-site" || site == "same-site" {
		return protocol.Errorf(protocol.Forbidden, "web pages may not use this API")
	}
	return nil
}

func isLoopbackHost(hostPort string) bool {
	host := (&url.URL{Host: hostPort}).Hostname()
	address, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && address.IsLoopback()
}
