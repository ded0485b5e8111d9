// Package cytontest emulates a Cyton and its dongle on a pseudo-terminal.
package cytontest

import (
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"skill/internal/acquire/openbci/openbcitest"
	"skill/internal/testkit"
)

// Dongle is a serial port with a Cyton behind it.
type Dongle struct {
	// Port keeps its name when the dongle is plugged in again.
	Port string

	tb         testing.TB
	mu         sync.Mutex
	board      openbcitest.Cyton
	off        bool
	deafFor    int
	host, user *os.File // the terminal's two ends; nil while unplugged
	listening  sync.WaitGroup
}

// Start plugs in a dongle until the test ends. It skips the test on a system without pseudo-terminals.
func Start(tb testing.TB, board openbcitest.Cyton) *Dongle {
	d := &Dongle{Port: filepath.Join(tb.TempDir(), "ttyUSB0"), tb: tb, board: board}
	d.Plug()
	tb.Cleanup(d.Unplug)
	openbcitest.Repeat(tb, &d.mu, func() {
		var packets []byte
		for n := range d.board.Due {
			packets = append(packets, d.board.RadioPacket(n)...)
		}
		d.write(packets)
	})
	return d
}

// Plug makes the port appear.
func (d *Dongle) Plug() {
	d.mu.Lock()
	defer d.mu.Unlock()
	host, user := openTerminal(d.tb)
	d.host, d.user = host, user
	testkit.Check(d.tb, os.Symlink(user.Name(), d.Port))
	d.listening.Go(func() {
		for buffer := make([]byte, 64); ; {
			n, err := host.Read(buffer)
			if err != nil {
				return
			}
			d.hear(string(buffer[:n]))
		}
	})
}

// Unplug makes the port fail and vanish. The board goes on as it was.
func (d *Dongle) Unplug() {
	d.mu.Lock()
	if d.host != nil {
		os.Remove(d.Port)
		d.host.Close()
		d.user.Close()
		d.host, d.user = nil, nil
	}
	d.mu.Unlock()
	d.listening.Wait()
}

// Board lets a test look at the board or change it.
func (d *Dongle) Board(use func(*openbcitest.Cyton)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	use(&d.board)
}

// Power switches the board. While it is off, the dongle answers that it cannot reach it.
func (d *Dongle) Power(on bool) {
	d.Board(func(board *openbcitest.Cyton) {
		d.off = !on
		board.Stop()
	})
}

// LoseCommands makes the radio lose the next characters that are sent to the board.
func (d *Dongle) LoseCommands(characters int) {
	d.Board(func(*openbcitest.Cyton) { d.deafFor = characters })
}

// Inject sends bytes between two packets.
func (d *Dongle) Inject(data []byte) { d.Board(func(*openbcitest.Cyton) { d.write(data) }) }

func (d *Dongle) hear(characters string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	lost := min(d.deafFor, len(characters))
	d.deafFor -= lost
	if d.off {
		d.write([]byte("Failure: Communications timeout - Device failed to poll Host$$$"))
	} else {
		d.write([]byte(d.board.Write(characters[lost:])))
	}
}

// write drops what nobody reads, as a dongle does.
func (d *Dongle) write(data []byte) {
	if d.host != nil && len(data) > 0 && d.host.SetWriteDeadline(time.Now().Add(200*time.Millisecond)) == nil {
		_, _ = d.host.Write(data)
	}
}
