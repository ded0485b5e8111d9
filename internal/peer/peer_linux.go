package peer

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"net/netip"
	"os"
	"strconv"
	"strings"
)

// OwnedByThisUser reports on the socket at `local` that is connected to
// `remote`, or that is listening if remote is 0.0.0.0:0.
func OwnedByThisUser(local, remote netip.AddrPort) bool {
	local, remote = withAddr(local, local.Addr().Unmap()), withAddr(remote, remote.Addr().Unmap())
	if owner, ok := ownerInTable("/proc/net/tcp", local, remote); ok {
		return owner == os.Geteuid()
	}
	// Dual-stack clients, such as Java's, reach IPv4 through an IPv6 socket.
	owner, ok := ownerInTable("/proc/net/tcp6", mapped(local), mapped(remote))
	return ok && owner == os.Geteuid()
}

func withAddr(endpoint netip.AddrPort, address netip.Addr) netip.AddrPort {
	return netip.AddrPortFrom(address, endpoint.Port())
}

func mapped(endpoint netip.AddrPort) netip.AddrPort {
	return withAddr(endpoint, netip.AddrFrom16(endpoint.Addr().As16()))
}

func ownerInTable(path string, local, remote netip.AddrPort) (uid int, found bool) {
	table, err := os.Open(path)
	if err != nil {
		return 0, false
	}
	defer table.Close()
	return findOwner(table, kernelAddress(local), kernelAddress(remote))
}

func findOwner(table io.Reader, local, remote string) (uid int, found bool) {
	const localColumn, remoteColumn, uidColumn, inodeColumn = 1, 2, 7, 9
	for lines := bufio.NewScanner(table); lines.Scan(); {
		row := strings.Fields(lines.Text())
		// A socket that its process has closed shows inode 0, and may show root as its owner.
		if len(row) > inodeColumn && row[localColumn] == local && row[remoteColumn] == remote && row[inodeColumn] != "0" {
			uid, err := strconv.Atoi(row[uidColumn])
			return uid, err == nil
		}
	}
	return 0, false
}

// kernelAddress spells an endpoint as /proc/net/tcp does: 32-bit words in the machine's byte order.
func kernelAddress(endpoint netip.AddrPort) string {
	var text strings.Builder
	for address := endpoint.Addr().AsSlice(); len(address) > 0; address = address[4:] {
		fmt.Fprintf(&text, "%08X", binary.NativeEndian.Uint32(address))
	}
	return fmt.Sprintf("%s:%04X", text.String(), endpoint.Port())
}
