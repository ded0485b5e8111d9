package tcp

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net"
	"runtime"
	"time"

	"skill/internal/peer"
)

const (
	headerTimeout = 30 * time.Second
	// turnWait lets a sender that has just restarted follow its own earlier connection.
	turnWait = 2 * time.Second
	lastWord = time.Second
)

// greet hands a sender to Connect, or tells it why not.
func (d *Driver) greet(ctx context.Context, conn *net.TCPConn) {
	release := context.AfterFunc(ctx, func() { conn.Close() })
	defer release()
	l, err := d.admit(conn)
	if err != nil {
		refuse(conn, err)
		return
	}
	select {
	case d.turn <- struct{}{}:
		l.yield = func() { <-d.turn }
	case <-time.After(turnWait):
		refuse(conn, errors.New("another sender is streaming to this port; stop it first"))
		return
	case <-ctx.Done():
		conn.Close()
		return
	}
	select {
	case d.offers <- l:
	case <-ctx.Done():
		l.Close()
	}
}

func (d *Driver) admit(conn *net.TCPConn) (*link, error) {
	if runtime.GOOS == "linux" && !peer.OwnedByThisUser(conn.RemoteAddr().(*net.TCPAddr).AddrPort(), d.address) {
		return nil, errors.New("only the user who runs skilld may send to this port")
	}
	_ = conn.SetReadDeadline(time.Now().Add(headerTimeout))
	from := bufio.NewReaderSize(conn, maxHeader)
	h, err := readHeader(from)
	if err != nil {
		return nil, err
	}
	_ = conn.SetReadDeadline(time.Time{})
	return newLink(conn, from, h), nil
}

// reply writes the line that answers a header. A sender that has gone needs none.
func reply(conn net.Conn, problem error) {
	answer := struct {
		OK    bool   `json:"ok"`
		Error string `json:"error,omitempty"`
	}{OK: problem == nil}
	if problem != nil {
		answer.Error = problem.Error()
	}
	_ = conn.SetWriteDeadline(time.Now().Add(lastWord))
	_ = json.NewEncoder(conn).Encode(answer)
}

func refuse(conn *net.TCPConn, reason error) {
	defer conn.Close()
	reply(conn, reason)
	// Closing with unread bytes would reset the connection, and could take the reply with it.
	_ = conn.CloseWrite()
	_ = conn.SetReadDeadline(time.Now().Add(lastWord))
	_, _ = io.Copy(io.Discard, conn)
}
