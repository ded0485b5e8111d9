package lsl

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"maps"
	"net"
	"slices"
	"strings"
	"time"
)

const maxStreams = 256

// Resolve lists the streams of the default session that answer within the
// time given, by name. It sends nothing beyond loopback unless lan is set.
func Resolve(ctx context.Context, lan bool, wait time.Duration) ([]Info, error) {
	const waves = 2 // a datagram may be lost
	conn, err := listenForReplies(lan)
	if err != nil {
		return nil, fmt.Errorf("cannot search for LSL streams: %w", err)
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { conn.Close() })()

	id := rand.Text()
	query := fmt.Appendf(nil, "LSL:shortinfo\r\nsession_id='%s'\r\n%d %s\r\n", defaultSession, conn.LocalAddr().(*net.UDPAddr).Port, id)
	found, buffer := map[string]Info{}, make([]byte, maxDatagram)
	for range waves {
		send(conn, query, loopback, discoveryPort)
		sendToLocalOutlets(conn, query)
		if lan {
			sendToLAN(conn, query)
		}
		_ = conn.SetReadDeadline(time.Now().Add(wait / waves))
		collect(conn, buffer, id, found)
	}
	return slices.SortedFunc(maps.Values(found), func(a, b Info) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.SourceID, b.SourceID), cmp.Compare(a.UID, b.UID))
	}), ctx.Err()
}

func listenForReplies(lan bool) (*net.UDPConn, error) {
	if lan {
		return listenInRange(lan, listenUDP)
	}
	return listenUDP(bindAddress(lan, 0))
}

// collect reads replies until the deadline.
func collect(conn *net.UDPConn, buffer []byte, id string, found map[string]Info) {
	for {
		size, from, err := conn.ReadFromUDPAddrPort(buffer)
		if err != nil {
			return
		}
		echoed, text, _ := strings.Cut(string(buffer[:size]), "\n")
		if strings.TrimSpace(echoed) != id {
			continue
		}
		info, err := parseInfo([]byte(text), from.Addr().Unmap())
		if err != nil || info.Data.Port() == 0 {
			continue
		}
		info.Channels = nil
		// An outlet answers by each route. The first is the fastest, but loopback outlasts a network.
		if _, known := found[info.UID]; known && from.Addr().IsLoopback() || !known && len(found) < maxStreams {
			found[info.UID] = info
		}
	}
}
