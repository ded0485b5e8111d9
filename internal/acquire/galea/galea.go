// Package galea drives OpenBCI's Galea headset over UDP.
package galea

import (
	"context"
	"errors"
	"fmt"
	"net"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/openbci"
	"skill/internal/eeg"
)

// Kind names the driver in a source's spec.
const Kind = "galea"

const (
	udpPort = 2390
	// A command is sent again if it or its reply is lost.
	attempts     = 4
	replyTimeout = time.Second
)

// Driver is an acquire.Driver.
type Driver struct{ host string }

// New makes a driver for the Galea at host or host:port. It contacts nothing.
func New(host string) *Driver { return &Driver{host: host} }

// Connect implements acquire.Driver.
func (d *Driver) Connect(ctx context.Context) (acquire.Link, error) {
	address, err := openbci.Resolve(ctx, d.host, udpPort)
	if err != nil {
		return nil, err
	}
	// A connected socket takes datagrams from that address alone.
	conn, err := net.DialUDP("udp4", nil, net.UDPAddrFromAddrPort(address))
	if err != nil {
		return nil, notFound(address.String(), err)
	}
	h := headset{conn: conn, inbox: openbci.NewInbox(conn)}
	link := &openbci.Link{
		Description: describe(eeg.Device{Kind: Kind, Name: "Galea", ID: d.host, Address: address.String()}),
		Inbox:       h.inbox,
		Decode:      newDecoder().decode,
		Stop:        func() { _, _ = conn.Write([]byte("s")) }, // the headset may be gone
	}
	first, err := h.start(ctx)
	if err != nil {
		_ = link.Close() // the first error says more
		return nil, err
	}
	link.Load(first)
	return link, nil
}

func notFound(address string, cause error) error {
	return fmt.Errorf("the Galea was %w at %s (%w): switch it on, and put this computer on its network", acquire.ErrNotFound, address, cause)
}

type headset struct {
	conn  *net.UDPConn
	inbox *openbci.Inbox
}

// start undoes another program's gains and rate, and gives the first samples.
func (h headset) start(ctx context.Context) (openbci.Chunk, error) {
	isReply := func(datagram []byte) bool {
		return len(datagram)%recordSize != 0 && (datagram[0] == 'A' || datagram[0] == 'I')
	}
	for _, command := range []string{"d", "~6"} {
		// The headset may be streaming, and does not acknowledge the command to stop.
		reply, err := h.exchange(ctx, isReply, "s", command)
		if err != nil {
			return reply, err
		}
		if reply.Bytes[0] == 'I' {
			return reply, fmt.Errorf("the Galea at %s refused the command %s with %q: switch it off and on, or update its firmware",
				h.conn.RemoteAddr(), command, openbci.Printable(string(reply.Bytes)))
		}
	}
	return h.exchange(ctx, holdsRecords, "b")
}

// exchange sends commands, a datagram each, until a wanted datagram comes.
func (h headset) exchange(ctx context.Context, wanted func([]byte) bool, commands ...string) (openbci.Chunk, error) {
	for range attempts {
		datagram, err := h.attempt(ctx, wanted, commands)
		switch {
		case err == nil:
			return datagram, nil
		case ctx.Err() != nil:
			return openbci.Chunk{}, ctx.Err()
		case !errors.Is(err, context.DeadlineExceeded):
			return openbci.Chunk{}, notFound(h.conn.RemoteAddr().String(), err)
		}
	}
	return openbci.Chunk{}, notFound(h.conn.RemoteAddr().String(), errors.New("no reply"))
}

func (h headset) attempt(ctx context.Context, wanted func([]byte) bool, commands []string) (openbci.Chunk, error) {
	for _, command := range commands {
		if _, err := h.conn.Write([]byte(command)); err != nil {
			return openbci.Chunk{}, err
		}
	}
	ctx, cancel := context.WithTimeout(ctx, replyTimeout)
	defer cancel()
	for {
		chunk, err := h.inbox.Next(ctx)
		if err != nil || wanted(chunk.Bytes) {
			return chunk, err
		}
	}
}
