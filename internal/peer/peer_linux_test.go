package peer

import (
	"net"
	"net/netip"
	"os"
	"strings"
	"syscall"
	"testing"

	"skill/internal/testkit"
)

const socketTable = `  sl  local_address rem_address   st tx_queue rx_queue tr tm->when retrnsmt   uid  timeout inode
   0: 0100007F:20B7 0100007F:C001 01 00000000:00000000 00:00000000 00000000  1000        0 501 1
   1: 0100007F:C001 0100007F:20B7 01 00000000:00000000 00:00000000 00000000  1001        0 502 1
   2: 0100007F:C002 0100007F:20B7 05 00000000:00000000 03:00001000 00000000     0        0 0 3
`

func TestTheClientsEndDecidesAndAClosedOneHasNoOwner(t *testing.T) {
	if uid, found := findOwner(strings.NewReader(socketTable), "0100007F:C001", "0100007F:20B7"); uid != 1001 || !found {
		t.Errorf("owner %d, found %v", uid, found)
	}
	if uid, found := findOwner(strings.NewReader(socketTable), "0100007F:C002", "0100007F:20B7"); found {
		t.Errorf("a closed socket belongs to %d", uid)
	}
}

func TestTheKernelTellsOurSocketsFromAnotherUsers(t *testing.T) {
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	testkit.Check(t, err)
	defer listener.Close()
	server := netip.MustParseAddrPort(listener.Addr().String())
	connectAs := func(uid int) bool {
		dialer := net.Dialer{Control: func(_, _ string, raw syscall.RawConn) error {
			return raw.Control(func(fd uintptr) { testkit.Check(t, syscall.Fchown(int(fd), uid, -1)) })
		}}
		conn, err := dialer.Dial("tcp4", server.String())
		testkit.Check(t, err)
		defer conn.Close()
		return OwnedByThisUser(netip.MustParseAddrPort(conn.LocalAddr().String()), server)
	}
	if !connectAs(os.Geteuid()) || !OwnedByThisUser(server, netip.AddrPortFrom(netip.IPv4Unspecified(), 0)) {
		t.Error("our own connection or listener is not recognised")
	}
	if os.Geteuid() != 0 {
		t.Skip("only root can give a socket to another user")
	}
	if connectAs(65534) {
		t.Error("another user's connection passes for ours")
	}
}

func FuzzFindOwner(f *testing.F) {
	f.Add(socketTable)
	f.Fuzz(func(t *testing.T, table string) {
		if _, found := findOwner(strings.NewReader(table), "0100007F:C001", "0100007F:20B7"); found && !strings.Contains(table, "0100007F:C001") {
			t.Fatal("found a socket that is not listed")
		}
	})
}
