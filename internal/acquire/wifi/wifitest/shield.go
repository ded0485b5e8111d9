// Package wifitest emulates a WiFi Shield, and the board under it, on loopback.
package wifitest

import (
	"cmp"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"time"

	"skill/internal/acquire/openbci/openbcitest"
	"skill/internal/testkit"
)

// Board is an *openbcitest.Cyton or a *Ganglion.
type Board interface {
	Write(characters string) (replies string)
	Due(yield func(int64) bool)
	ShieldPackets(conversion int64) []byte
	Running() bool
	Stop()
}

// Options describe a shield.
type Options struct {
	// Board is nil for a shield without one.
	Board Board
	// Address is where it listens. The default is a free port on 127.0.0.1.
	Address string
	// BeforeCallBack is called when the shield is about to connect to the host. False blocks that, as a firewall would.
	BeforeCallBack func(host netip.AddrPort) bool
}

// Shield is a running emulator.
type Shield struct {
	// Host is its address and port.
	Host string

	options Options
	mu      sync.Mutex
	stream  net.Conn
	backlog []byte // the latest packets that came while there was no stream
}

// Start runs a shield until the test ends.
func Start(tb testing.TB, options Options) *Shield {
	listener, err := net.Listen("tcp4", cmp.Or(options.Address, "127.0.0.1:0"))
	testkit.Check(tb, err)
	s := &Shield{Host: listener.Addr().String(), options: options}
	routes := http.NewServeMux()
	routes.HandleFunc("GET /all", s.describe)
	routes.HandleFunc("GET /board", s.describe)
	routes.HandleFunc("POST /tcp", s.callBack)
	routes.HandleFunc("POST /command", s.command)
	for path, command := range map[string]string{"GET /stream/start": "b", "GET /stream/stop": "s"} {
		routes.HandleFunc(path, func(w http.ResponseWriter, _ *http.Request) { s.pass(w, command) })
	}
	server := &http.Server{Handler: routes}
	go server.Serve(listener) //nolint:errcheck // it ends with the test
	tb.Cleanup(func() {
		server.Close()
		s.Drop()
	})
	if options.Board != nil {
		openbcitest.Repeat(tb, &s.mu, func() {
			var packets []byte
			for n := range options.Board.Due {
				packets = append(packets, options.Board.ShieldPackets(n)...)
			}
			s.write(packets)
		})
	}
	return s
}

func (s *Shield) describe(w http.ResponseWriter, _ *http.Request) {
	kind, channels := "none", 0
	switch board := s.options.Board.(type) {
	case *Ganglion:
		kind, channels = "ganglion", 4
	case *openbcitest.Cyton:
		if kind, channels = "cyton", 8; board.Daisy {
			kind, channels = "daisy", 16
		}
	}
	_ = json.NewEncoder(w).Encode(map[string]any{
		"board_connected": channels > 0, "board_type": kind, "num_channels": channels,
		"mac": "02:00:00:00:1A:2B", "name": "OpenBCI-1A2B", "version": "v2.0.5",
	})
}

func (s *Shield) callBack(w http.ResponseWriter, r *http.Request) {
	var request struct {
		IP     netip.Addr
		Port   uint16
		Output string
	}
	if json.NewDecoder(r.Body).Decode(&request) != nil || !request.IP.IsLoopback() || request.Output != "raw" {
		http.Error(w, "Error: this emulator sends raw packets to loopback", http.StatusBadRequest)
		return
	}
	host := netip.AddrPortFrom(request.IP, request.Port)
	s.Drop()
	if s.options.BeforeCallBack == nil || s.options.BeforeCallBack(host) {
		own := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
		if stream, err := (&net.Dialer{LocalAddr: &net.TCPAddr{IP: own.IP}}).Dial("tcp4", host.String()); err == nil {
			s.locked(func() {
				s.stream = stream
				s.write(s.backlog)
				s.backlog = nil
			})
			_, _ = io.WriteString(w, `{"connected":true}`)
			return
		}
	}
	http.Error(w, `{"connected":false}`, http.StatusGatewayTimeout)
}

func (s *Shield) command(w http.ResponseWriter, r *http.Request) {
	var request struct{ Command string }
	if json.NewDecoder(r.Body).Decode(&request) != nil || request.Command == "" || len(request.Command) > 31 {
		http.Error(w, "Error: a command has 1-31 characters", http.StatusNotImplemented)
		return
	}
	s.pass(w, request.Command)
}

func (s *Shield) pass(w http.ResponseWriter, command string) {
	reply := ""
	if s.options.Board != nil {
		s.locked(func() { reply = strings.TrimSuffix(s.options.Board.Write(command), "$$$") })
		reply = cmp.Or(reply, map[string]string{"b": "Stream started", "s": "Stream stopped"}[command])
	}
	if reply == "" {
		http.Error(w, "Error: timeout getting command response", http.StatusBadGateway)
		return
	}
	_, _ = io.WriteString(w, reply+"\r\n")
}

// Streaming reports whether the board is.
func (s *Shield) Streaming() (running bool) {
	s.locked(func() { running = s.options.Board.Running() })
	return running
}

// Inject sends bytes between two packets.
func (s *Shield) Inject(data []byte) { s.locked(func() { s.write(data) }) }

// Stall stops the board, and leaves the connection open.
func (s *Shield) Stall() { s.locked(s.options.Board.Stop) }

// Drop closes the connection that carries samples. The board goes on as it was.
func (s *Shield) Drop() {
	s.locked(func() {
		if s.stream != nil {
			s.stream.Close()
			s.stream = nil
		}
	})
}

func (s *Shield) locked(do func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	do()
}

// Backlog gives the number of bytes that wait for the next connection.
func (s *Shield) Backlog() (length int) {
	s.locked(func() { length = len(s.backlog) })
	return length
}

func (s *Shield) write(data []byte) {
	const buffered = 200 * 33
	if s.stream == nil {
		s.backlog = append(s.backlog, data...)
		s.backlog = s.backlog[max(0, len(s.backlog)-buffered):]
	} else if len(data) > 0 && s.stream.SetWriteDeadline(time.Now().Add(time.Second)) == nil {
		_, _ = s.stream.Write(data)
	}
}
