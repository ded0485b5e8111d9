//go:build !linux

package api

import "net/netip"

// ownedByThisUser cannot tell on this system, so TCP clients need the token.
func ownedByThisUser(_, _ netip.AddrPort) bool { return false }
