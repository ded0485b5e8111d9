//go:build !linux

package peer

import "net/netip"

// OwnedByThisUser cannot tell on this system.
func OwnedByThisUser(_, _ netip.AddrPort) bool { return false }
