package lsl

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"sync"
	"time"
)

// maxConnections bounds an outlet's consumers, with those that are still shaking hands.
const maxConnections = 32

// Outlet is a published stream. It is safe for concurrent use.
type Outlet struct {
	info                Info
	shortInfo, fullInfo []byte
	tree                *element
	server              *Server
	listener            net.Listener
	end                 context.CancelFunc

	mu        sync.Mutex
	consumers map[*consumer]bool
	encoded   []byte
}

// Publish makes a stream visible until it or the server is closed.
func (s *Server) Publish(info Info) (*Outlet, error) {
	if err := info.validate(); err != nil {
		return nil, fmt.Errorf("cannot publish the stream %q: %w", info.Name, err)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, net.ErrClosed
	}
	listener, err := listenInRange(s.lan, listenTCP)
	if err != nil {
		return nil, fmt.Errorf("cannot publish the stream %q: %w", info.Name, err)
	}
	info.UID = newUID()
	info.Data, info.Service = listener.Addr().(*net.TCPAddr).AddrPort(), s.service.LocalAddr().(*net.UDPAddr).AddrPort()
	hostname, _ := os.Hostname() // only shown
	description := info.document(hostname, now())
	o := &Outlet{info: info, server: s, listener: listener, fullInfo: description.encode(), consumers: map[*consumer]bool{}}
	description.Desc.Channels = nil
	o.shortInfo, o.tree = description.encode(), parseTree(o.fullInfo)

	var ctx context.Context
	ctx, o.end = context.WithCancel(context.Background())
	s.outlets = append(s.outlets, o)
	s.running.Go(func() { o.accept(ctx) })
	return o, nil
}

// newUID is in lower case, because liblsl lowers one side of its comparison.
func newUID() string {
	id := make([]byte, 16)
	rand.Read(id)
	return fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
}

// Push sends samples, stamped in Seconds, which must fit the stream's format
// and channels. It never waits: a consumer that falls behind loses its oldest samples.
func (o *Outlet) Push(samples ...Sample) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.consumers) == 0 {
		return
	}
	o.encoded = o.encoded[:0]
	for _, sample := range samples {
		o.encoded = appendSample(o.encoded, sample, o.info.Format, binary.LittleEndian)
	}
	for c := range o.consumers {
		c.enqueue(o.encoded)
	}
}

// HasConsumers reports whether anyone would get a Push.
func (o *Outlet) HasConsumers() bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	return len(o.consumers) > 0
}

// Close withdraws the stream. It does not wait; consumers still get what was pushed, if they take it at once.
func (o *Outlet) Close() {
	o.server.mu.Lock()
	o.server.outlets = slices.DeleteFunc(o.server.outlets, func(other *Outlet) bool { return other == o })
	o.server.mu.Unlock()
	o.listener.Close()
	o.end()
}

func (o *Outlet) accept(ctx context.Context) {
	slots := make(chan struct{}, maxConnections)
	for {
		conn, err := o.listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			time.Sleep(retryPause)
			continue
		}
		select {
		case slots <- struct{}{}:
			o.server.running.Go(func() {
				o.converse(ctx, conn)
				<-slots
			})
		default:
			conn.Close()
		}
	}
}
