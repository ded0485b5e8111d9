package daemon

import (
	"fmt"

	"skill/internal/discovery"
)

// announce makes the port known over mDNS until withdraw is called. A daemon that cannot is still found by its socket.
func (d *daemon) announce(port int) (withdraw func()) {
	reach, scope := d.folder.preferences.MDNS, discovery.Loopback
	if !d.MDNS || reach == reachOff {
		return func() {}
	}
	if reach == reachLAN {
		scope = discovery.LAN
	}
	announcer, err := discovery.Announce(port, scope, d.Log)
	if err != nil {
		d.Log.Warn(fmt.Sprintf("cannot announce the daemon over mDNS (%v); the preference mdns turns that off", err))
		return func() {}
	}
	d.Log.Debug("announced over mDNS", "reach", reach)
	return announcer.Close
}
