package lsl

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	// maxBacklog bounds the bytes that wait for one consumer: 160 s of 4 channels at 256 Hz.
	maxBacklog = 1 << 20
	// farewell is how long a closed outlet's consumers have to take what is left.
	farewell = 250 * time.Millisecond
)

// consumer holds the samples that an inlet has yet to be sent.
type consumer struct {
	wake    chan struct{}
	mu      sync.Mutex
	backlog []byte
}

func (c *consumer) enqueue(samples []byte) {
	c.mu.Lock()
	if len(c.backlog)+len(samples) > maxBacklog {
		c.backlog = c.backlog[:0] // every sample has its stamp, so the inlet can see the gap
	}
	c.backlog = append(c.backlog, samples...)
	c.mu.Unlock()
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

// swap gives the backlog, and keeps spare for the next.
func (c *consumer) swap(spare []byte) []byte {
	c.mu.Lock()
	defer c.mu.Unlock()
	backlog := c.backlog
	c.backlog = spare[:0]
	return backlog
}

// converse serves one connection. A write that fails needs no report: the other side has gone.
func (o *Outlet) converse(ctx context.Context, conn net.Conn) {
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(handshakeTimeout))
	defer context.AfterFunc(ctx, func() { time.AfterFunc(farewell, func() { conn.Close() }) })()
	reply, wantsSamples := o.answer(bufio.NewReaderSize(conn, maxLine))
	if wantsSamples {
		o.feed(ctx, conn, reply)
	} else if reply != nil {
		_, _ = conn.Write(reply)
	}
}

func (o *Outlet) answer(from *bufio.Reader) (reply []byte, wantsSamples bool) {
	request, err := readLine(from)
	if err != nil {
		return nil, false
	}
	switch method, uid, _ := strings.Cut(request, " "); {
	case method == "LSL:fullinfo":
		return o.fullInfo, false
	case method == "LSL:shortinfo":
		if query, err := readLine(from); err == nil && matches(query, o.tree) {
			return o.shortInfo, false
		}
	case strings.HasPrefix(method, "LSL:streamfeed/"):
		if headers, err := readHeaders(from); err == nil {
			version, _ := strconv.Atoi(strings.TrimPrefix(method, "LSL:streamfeed/"))
			return o.negotiate(version, uid, headers)
		}
	}
	return nil, false
}

func (o *Outlet) negotiate(version int, uid string, headers map[string]string) (reply []byte, wantsSamples bool) {
	size := strconv.Itoa(o.info.Format.size())
	needsOldEncoding := version < protocolVersion || headers["has-ieee754-floats"] == "0" ||
		o.info.Format != String && cmp.Or(headers["value-size"], size) != size
	switch {
	case needsOldEncoding || version/100 > protocolVersion/100:
		return fmt.Appendf(nil, "LSL/%d 505 Version not supported\r\n", protocolVersion), false
	case uid != "" && uid != o.info.UID:
		return fmt.Appendf(nil, "LSL/%d 404 Not found\r\n", protocolVersion), false
	}
	// The outlet chooses the byte order, and every inlet can convert.
	reply = fmt.Appendf(nil, "LSL/%[1]d 200 OK\r\nUID: %[2]s\r\nByte-Order: 1234\r\nSuppress-Subnormals: 0\r\n"+
		"Data-Protocol-Version: %[1]d\r\n\r\n", protocolVersion, o.info.UID)
	backlog, _ := strconv.Atoi(headers["max-buffer-length"])
	return append(reply, testPattern(o.info.Format, o.info.ChannelCount, binary.LittleEndian)...), backlog > 0
}

func (o *Outlet) feed(ctx context.Context, conn net.Conn, acceptance []byte) {
	// Subscribed before it is told so, the inlet misses nothing that is pushed once it knows.
	c := &consumer{wake: make(chan struct{}, 1)}
	o.mu.Lock()
	o.consumers[c] = true
	o.mu.Unlock()
	defer func() {
		o.mu.Lock()
		delete(o.consumers, c)
		o.mu.Unlock()
	}()

	_ = conn.SetDeadline(time.Time{})
	ctx, hungUp := context.WithCancel(ctx)
	o.server.running.Go(func() {
		_, _ = io.Copy(io.Discard, conn)
		hungUp()
	})
	for batch, last := acceptance, false; ; batch = c.swap(batch) {
		if _, err := conn.Write(batch); err != nil || last {
			return
		}
		select {
		case <-c.wake:
		case <-ctx.Done():
			last = true
		}
	}
}
