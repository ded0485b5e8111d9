package discovery

import (
	"context"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hashicorp/mdns"
	"go.uber.org/goleak"
	"golang.org/x/net/ipv4"
	"golang.org/x/sys/unix"

	"skill/internal/testkit"
	"skill/internal/testkit/netns"
)

const patience = 30 * time.Second

// enterStock gives a loopback as Linux sets it up: no multicast flag, no route.
func enterStock(t *testing.T) bool {
	if !netns.Enter(t) {
		return false
	}
	netns.IP(t, "route", "del", "224.0.0.0/4")
	netns.IP(t, "link", "set", "lo", "multicast", "off")
	return true
}

func announce(t *testing.T, port int, scope Scope) *Announcer {
	announcer, err := Announce(port, scope, slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelDebug})))
	testkit.Check(t, err)
	return announcer
}

func wantBrowsed(t *testing.T, want ...uint16) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	var got []uint16
	for port := range Browse(ctx) {
		if got = append(got, port); len(got) == len(want) {
			break
		}
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Fatalf("found %v, want %v", got, want)
	}
}

// hears reports whether a port's announcement arrives in time.
func hears(t *testing.T, conn *net.UDPConn, port uint16, wait time.Duration) bool {
	testkit.Check(t, conn.SetReadDeadline(time.Now().Add(wait)))
	for packet := make([]byte, maxPacket); ; {
		n, err := conn.Read(packet)
		if err != nil || slices.Contains(announcedPorts(packet[:n]), port) {
			return err == nil
		}
	}
}

func sendTo(t *testing.T, conn *net.UDPConn, to *net.UDPAddr, packet []byte) {
	_, err := conn.WriteToUDP(packet, to)
	testkit.Check(t, err)
}

func TestTwoDaemonsAreFoundOnAStockLoopback(t *testing.T) {
	if !enterStock(t) {
		return
	}
	defer goleak.VerifyNone(t)
	defer announce(t, 1001, Loopback).Close()
	second := announce(t, 1002, LAN)
	wantBrowsed(t, 1001, 1002)

	noise, err := net.ListenUDP("udp4", &net.UDPAddr{IP: localhost})
	testkit.Check(t, err)
	defer noise.Close()
	for _, packet := range [][]byte{{}, []byte("not DNS"), make([]byte, 2*maxPacket), queryFor(t, serviceName)[:20]} {
		sendTo(t, noise, group, packet)
	}
	second.Close()
	wantBrowsed(t, 1001)
}

func TestHashicorpsClientAndServerUnderstandOurs(t *testing.T) {
	if !netns.Enter(t) {
		return
	}
	quiet := log.New(io.Discard, "", 0)
	defer announce(t, 1001, Loopback).Close()
	entries := make(chan *mdns.ServiceEntry, 1)
	for deadline := time.Now().Add(patience); len(entries) == 0 && time.Now().Before(deadline); {
		testkit.Check(t, mdns.Query(&mdns.QueryParam{Service: "_skill._tcp", Entries: entries, Timeout: 100 * time.Millisecond, DisableIPv6: true, Logger: quiet}))
	}
	close(entries)
	if e := <-entries; e == nil || e.Name != "skill._skill._tcp.local." || e.Port != 1001 || e.Info != "version=1|format=json" || !e.AddrV4.IsLoopback() {
		t.Errorf("found %+v", e)
	}
	zone, err := newZone(1002)
	testkit.Check(t, err)
	server, err := mdns.NewServer(&mdns.Config{Zone: zone, Logger: quiet})
	testkit.Check(t, err)
	defer func() { testkit.Check(t, server.Shutdown()) }()
	wantBrowsed(t, 1001, 1002)
}

func TestAPortThatIsNotSharedIsAnError(t *testing.T) {
	if !netns.Enter(t) {
		return
	}
	holder, err := net.ListenUDP("udp4", &net.UDPAddr{Port: group.Port})
	testkit.Check(t, err)
	defer holder.Close()
	_, err = Announce(1001, Loopback, slog.New(slog.DiscardHandler))
	testkit.WantError(t, err, "5353", "in use")
}

// neighbour plugs in a link, "near", which takes the default route. It gives a socket of a second namespace at its far end.
func neighbour(t *testing.T) *net.UDPConn {
	_ = os.WriteFile("/proc/sys/net/ipv6/conf/default/disable_ipv6", []byte("1"), 0) // the kernel's own chatter, if it has IPv6
	runtime.LockOSThread()
	here, err := os.Open("/proc/thread-self/ns/net")
	testkit.Check(t, err)
	defer here.Close()
	testkit.Check(t, unix.Unshare(unix.CLONE_NEWNET))
	netns.IP(t, "link", "add", "far", "type", "veth", "peer", "name", "near", "netns", fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), here.Fd()))
	netns.IP(t, "address", "add", "192.0.2.2/24", "dev", "far")
	netns.IP(t, "link", "set", "far", "up")
	conn, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(192, 0, 2, 2)})
	testkit.Check(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	testkit.Check(t, unix.Setns(int(here.Fd()), unix.CLONE_NEWNET))
	runtime.UnlockOSThread()
	netns.IP(t, "address", "add", "192.0.2.1/24", "dev", "near")
	netns.IP(t, "link", "set", "near", "up")
	netns.IP(t, "route", "add", "default", "via", "192.0.2.2")
	return conn
}

func framesSentByNear(t *testing.T) string {
	table, err := os.ReadFile("/proc/thread-self/net/dev")
	testkit.Check(t, err)
	_, row, _ := strings.Cut(string(table), "near:")
	const packetsSentColumn = 9
	return strings.Fields(row)[packetsSentColumn]
}

// askUntilHeard asks from one socket until another gets the question: a new link drops its first packets.
func askUntilHeard(t *testing.T, asker, hearer *net.UDPConn) {
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); {
		sendTo(t, asker, group, queryFor(t, serviceName))
		testkit.Check(t, hearer.SetReadDeadline(time.Now().Add(50*time.Millisecond)))
		if _, from, err := hearer.ReadFromUDP(make([]byte, maxPacket)); err == nil && from.String() == asker.LocalAddr().String() {
			return
		}
	}
	t.Fatal("the link carries nothing")
}

func TestNothingLeavesTheMachineUnlessTheLANIsAskedFor(t *testing.T) {
	if !enterStock(t) {
		return
	}
	far := neighbour(t)
	private := announce(t, 1001, Loopback)
	wantBrowsed(t, 1001)
	time.Sleep(100 * time.Millisecond) // the kernel reports a joined group a little later
	private.Close()
	if frames := framesSentByNear(t); frames != "0" {
		t.Fatalf("%s frames left by the link", frames)
	}

	// With Avahi or its like on the link, the neighbours' questions reach every socket of the group.
	defer announce(t, 1001, Loopback).Close()
	avahi, err := net.ListenMulticastUDP("udp4", nil, group)
	testkit.Check(t, err)
	askUntilHeard(t, far, avahi)
	testkit.Check(t, avahi.Close())
	sendTo(t, far, &net.UDPAddr{IP: net.IPv4(192, 0, 2, 1), Port: group.Port}, queryFor(t, serviceName))
	wantBrowsed(t, 1001) // questions are answered in order
	if hears(t, far, 1001, 100*time.Millisecond) {
		t.Fatal("the neighbour got an answer")
	}

	defer announce(t, 1002, LAN).Close()
	sendTo(t, far, group, queryFor(t, serviceName))
	if !hears(t, far, 1002, patience) || framesSentByNear(t) == "0" {
		t.Error("the neighbour got no answer on the LAN")
	}
}

// Most mDNS libraries ask from port 5353 by the default route, and wait for a multicast answer.
func TestALocalClientThatAsksByTheLANIsAnsweredOnLoopback(t *testing.T) {
	if !enterStock(t) {
		return
	}
	neighbour(t)
	defer announce(t, 1001, Loopback).Close()
	wantBrowsed(t, 1001) // so that the first announcement has passed
	client, err := net.ListenMulticastUDP("udp4", nil, group)
	testkit.Check(t, err)
	defer client.Close()
	testkit.Check(t, ipv4.NewPacketConn(client).SetMulticastLoopback(true))
	sendTo(t, client, group, queryFor(t, serviceName))
	if !hears(t, client, 1001, patience) {
		t.Error("no answer")
	}
}
