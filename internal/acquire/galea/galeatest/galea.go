// Package galeatest emulates a Galea on loopback.
package galeatest

import (
	"cmp"
	"encoding/binary"
	"math"
	"net"
	"sync"
	"testing"

	"skill/internal/acquire/openbci/openbcitest"
	"skill/internal/testkit"
)

// Options describe a headset.
type Options struct {
	// Address is where it listens. The default is a free port on 127.0.0.1.
	Address string
	// Speed multiplies the rate. 0 means 1.
	Speed float64
	// LoseCommands is how many datagrams to the headset are lost at first.
	LoseCommands int
	// Refuse is a command that the headset calls invalid.
	Refuse string
}

// Galea is a running emulator. It starts at a rate and gains that are not the default ones.
type Galea struct {
	// Host is its address and port.
	Host string

	conn      net.PacketConn
	mu        sync.Mutex
	options   Options
	converter openbcitest.Converter
	client    net.Addr
	rate      float64
	defaults  bool
	datagram  []byte
}

// Start runs a headset until the test ends.
func Start(tb testing.TB, options Options) *Galea {
	conn, err := net.ListenPacket("udp4", cmp.Or(options.Address, "127.0.0.1:0"))
	testkit.Check(tb, err)
	g := &Galea{Host: conn.LocalAddr().String(), conn: conn, options: options, rate: 500}
	g.converter.Speed = options.Speed
	var listening sync.WaitGroup
	listening.Go(g.listen)
	tb.Cleanup(func() {
		conn.Close()
		listening.Wait()
	})
	openbcitest.Repeat(tb, &g.mu, func() {
		const recordsPerDatagram = 12
		for n := range g.converter.Due {
			if g.datagram = AppendRecord(g.datagram, n, g.defaults); (n+1)%recordsPerDatagram == 0 {
				g.send(g.datagram)
				g.datagram = nil
			}
		}
	})
	return g
}

func (g *Galea) listen() {
	for buffer := make([]byte, 64); ; {
		n, from, err := g.conn.ReadFrom(buffer)
		if err != nil {
			return
		}
		g.locked(func() {
			if g.options.LoseCommands--; g.options.LoseCommands < 0 {
				g.client = from
				g.obey(string(buffer[:n]))
			}
		})
	}
}

func (g *Galea) obey(command string) {
	switch rate := map[string]float64{"~6": 250, "~5": 500, "~4": 1000}[command]; {
	case command == "b":
		g.datagram = nil
		g.converter.Start(g.rate)
	case command == "s":
		g.converter.Stop()
	case g.converter.Running():
	case command == "F4444444":
		g.send(binary.LittleEndian.AppendUint64(nil, math.Float64bits(bootMicroseconds/1000)))
	case command == "d" && command != g.options.Refuse:
		g.defaults = true
		g.send([]byte("A"))
	case rate > 0 && command != g.options.Refuse:
		g.rate = rate
		g.send([]byte("A"))
	default:
		g.send([]byte("I"))
	}
}

// Rate gives the rate at which it streams, or 0 if it does not.
func (g *Galea) Rate() (rate float64) {
	g.locked(func() {
		if g.converter.Running() {
			rate = g.rate
		}
	})
	return rate
}

// Inject sends a datagram to whoever sent the last command.
func (g *Galea) Inject(datagram []byte) { g.locked(func() { g.send(datagram) }) }

// Stall stops the stream.
func (g *Galea) Stall() { g.locked(g.converter.Stop) }

func (g *Galea) send(datagram []byte) { _, _ = g.conn.WriteTo(datagram, g.client) }

func (g *Galea) locked(do func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	do()
}
