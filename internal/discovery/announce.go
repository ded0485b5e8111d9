package discovery

import (
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"time"

	"github.com/hashicorp/mdns"
	"github.com/miekg/dns"
	"golang.org/x/net/ipv4"
)

// Scope says who may hear of the daemon.
type Scope int

// The scopes.
const (
	// Loopback answers this machine's programs, and sends by no other interface.
	Loopback Scope = iota
	// LAN also answers the neighbours on each link.
	LAN
)

// rejoinInterval is how soon a link is served that comes up after the daemon, as WiFi does.
const rejoinInterval = 30 * time.Second

// Announcer answers questions about one port.
type Announcer struct {
	zone     mdns.Zone
	scope    Scope
	log      *slog.Logger
	loopback net.Interface
	conn     *ipv4.PacketConn
	// sending keeps a packet with the interface that was set for it.
	sending sync.Mutex
	closed  chan struct{}
	workers sync.WaitGroup
}

// Announce makes the port known until Close.
func Announce(port int, scope Scope, log *slog.Logger) (_ *Announcer, err error) {
	a := &Announcer{scope: scope, log: log, closed: make(chan struct{})}
	if a.zone, err = newZone(port); err != nil {
		return nil, err
	}
	if a.loopback, err = loopback(); err != nil {
		return nil, err
	}
	if a.conn, err = listen(&a.loopback); err != nil {
		return nil, fmt.Errorf("cannot share UDP port %d: %w", group.Port, err)
	}
	_ = a.conn.SetMulticastTTL(255) // only old receivers insist on it
	a.multicast(a.loopback, response(a.zone.Records(browseQuestion())))
	a.workers.Go(a.serve)
	if scope == LAN {
		a.joinNewLinks()
		a.workers.Go(a.watchLinks)
	}
	return a, nil
}

// Close withdraws the announcement. Call it once.
func (a *Announcer) Close() {
	close(a.closed)
	for _, link := range append(a.lanLinks(), a.loopback) {
		a.multicast(link, response(withTTL(a.zone.Records(browseQuestion()), 0)))
	}
	_ = a.conn.Close() // nothing is waiting to be sent
	a.workers.Wait()
}

func (a *Announcer) lanLinks() []net.Interface {
	if a.scope != LAN {
		return nil
	}
	return lanLinks()
}

func (a *Announcer) watchLinks() {
	for {
		select {
		case <-a.closed:
			return
		case <-time.After(rejoinInterval):
			a.joinNewLinks()
		}
	}
}

func (a *Announcer) joinNewLinks() {
	for _, link := range a.lanLinks() {
		if a.conn.JoinGroup(&link, group) == nil { // it fails where it has joined already
			a.multicast(link, response(a.zone.Records(browseQuestion())))
		}
	}
}

func (a *Announcer) serve() {
	packet := make([]byte, maxPacket)
	for {
		n, _, from, err := a.conn.ReadFrom(packet)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		if err != nil { // Windows reports an oversized packet this way
			a.log.Debug("cannot read an mDNS packet", "error", err)
			time.Sleep(100 * time.Millisecond)
			continue
		}
		a.reply(packet[:n], from.(*net.UDPAddr))
	}
}

func (a *Announcer) reply(packet []byte, asker *net.UDPAddr) {
	oneShot := asker.Port != group.Port
	message := answer(a.zone, packet, oneShot)
	if message == nil {
		return
	}
	switch link, inScope := a.linkTo(asker.IP); {
	case !inScope:
	case oneShot:
		a.send(link, asker, message)
	default:
		a.multicast(link, message)
	}
}

// linkTo judges by the asker's address. The socket also gets the LAN's
// questions once any other program, such as Avahi, has joined the group there.
func (a *Announcer) linkTo(asker net.IP) (link net.Interface, inScope bool) {
	for _, link := range a.lanLinks() {
		if isOnLink(link, asker) {
			return link, true
		}
	}
	// Linux gives loopback multicast no source while the machine has no other address.
	return a.loopback, asker.IsUnspecified() || isThisMachine(asker)
}

func (a *Announcer) multicast(link net.Interface, message *dns.Msg) { a.send(link, group, message) }

func (a *Announcer) send(link net.Interface, to *net.UDPAddr, message *dns.Msg) {
	a.sending.Lock()
	defer a.sending.Unlock()
	packet, err := message.Pack()
	if err == nil {
		err = a.conn.SetMulticastInterface(&link)
	}
	if err == nil {
		_, err = a.conn.WriteTo(packet, nil, to)
	}
	if err != nil {
		a.log.Debug("cannot send an mDNS packet", "interface", link.Name, "error", err)
	}
}
