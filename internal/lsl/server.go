package lsl

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"slices"
	"strings"
	"sync"
	"time"
)

// Server answers searches and clock probes for its outlets. It is safe for concurrent use.
type Server struct {
	lan                bool
	discovery, service *net.UDPConn
	running            sync.WaitGroup

	mu      sync.Mutex
	outlets []*Outlet
	closed  bool
}

// Listen starts a server, which only this machine can reach unless lan is set.
func Listen(lan bool) (*Server, error) {
	discovery, err := listenForQueries(lan)
	if err != nil {
		return nil, fmt.Errorf("cannot share LSL's UDP port %d; close the program that holds it: %w", discoveryPort, err)
	}
	service, err := listenInRange(lan, listenUDP)
	if err != nil {
		discovery.Close()
		return nil, err
	}
	s := &Server{lan: lan, discovery: discovery, service: service}
	s.running.Go(func() { s.serve(discovery) })
	s.running.Go(func() { s.serve(service) })
	return s, nil
}

// Close ends every outlet, and waits for their connections to close.
func (s *Server) Close() {
	s.mu.Lock()
	s.closed = true
	s.mu.Unlock()
	for _, outlet := range s.published() {
		outlet.Close()
	}
	s.discovery.Close()
	s.service.Close()
	s.running.Wait()
}

func (s *Server) published() []*Outlet {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.outlets)
}

// retryPause keeps a lasting error, such as a lack of file descriptors, from spinning a loop.
const retryPause = 50 * time.Millisecond

func (s *Server) serve(conn *net.UDPConn) {
	buffer := make([]byte, maxDatagram)
	for {
		size, from, err := conn.ReadFromUDPAddrPort(buffer)
		received := now()
		if errors.Is(err, net.ErrClosed) {
			return
		} else if err != nil {
			time.Sleep(retryPause)
			continue
		}
		switch method, rest, _ := strings.Cut(string(buffer[:size]), "\n"); strings.TrimSpace(method) {
		case "LSL:timedata":
			if reply := answerTimeProbe(rest, received); reply != nil {
				send(conn, reply, from.Addr(), from.Port())
			}
		case "LSL:shortinfo":
			s.answerSearch(rest, from.Addr())
			if conn == s.discovery && from.Addr().IsLoopback() {
				// We got this in place of the machine's other outlets, and must not hide them.
				sendToLocalOutlets(s.service, buffer[:size])
			}
		}
	}
}

func (s *Server) answerSearch(search string, from netip.Addr) {
	const longestID = 64
	query, rest, _ := strings.Cut(search, "\n")
	var port uint16
	var id string
	if _, err := fmt.Sscan(rest, &port, &id); err != nil || len(id) > longestID {
		return
	}
	for _, outlet := range s.published() {
		if matches(query, outlet.tree) {
			send(s.service, append([]byte(id+"\r\n"), outlet.shortInfo...), from, port)
		}
	}
}
