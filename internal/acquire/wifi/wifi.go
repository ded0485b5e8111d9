// Package wifi drives a Cyton, a Cyton + Daisy or a Ganglion through OpenBCI's
// WiFi Shield. Commands go by HTTP, and the shield connects back to send samples.
package wifi

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	"skill/internal/acquire"
	"skill/internal/acquire/openbci"
	"skill/internal/eeg"
)

// Kind names the driver in a source's spec.
const Kind = "wifi"

const (
	httpPort = 80
	// stopTimeout is short, since a link is often closed because the shield has gone.
	stopTimeout = time.Second
	quietSpell  = 200 * time.Millisecond
)

// Driver is an acquire.Driver.
type Driver struct{ host string }

// New makes a driver for the shield at host or host:port. It contacts nothing.
func New(host string) *Driver { return &Driver{host: host} }

// Connect implements acquire.Driver.
func (d *Driver) Connect(ctx context.Context) (acquire.Link, error) {
	address, err := openbci.Resolve(ctx, d.host, httpPort)
	if err != nil {
		return nil, err
	}
	s := newShield(address)
	device, board, err := s.identify(ctx)
	if err != nil {
		return nil, err
	}
	mode, err := s.configure(ctx, board)
	if err != nil {
		return nil, err
	}
	stream, err := s.callBack(ctx)
	if err != nil {
		return nil, err
	}
	link := &openbci.Link{
		Description: board.Describe(device, mode),
		Inbox:       openbci.NewInbox(stream),
		Decode:      openbci.NewDecoder(board, mode).Decode,
		Stop:        s.stop,
	}
	// The shield first sends what it still holds of an earlier stream, at whatever gain that had.
	link.Inbox.Drain(ctx, quietSpell)
	if _, err := s.call(ctx, http.MethodGet, "/stream/start", nil); err != nil {
		_ = link.Close() // the first error says more
		return nil, err
	}
	return link, nil
}

// boards is keyed by the number of channels, from which the shield itself tells them apart.
var boards = map[int]openbci.Board{4: openbci.GanglionOverShield, 8: openbci.Cyton, 16: openbci.DaisyOverShield}

func (s *shield) identify(ctx context.Context) (eeg.Device, openbci.Board, error) {
	var about struct {
		Connected          *bool `json:"board_connected"`
		Channels           int   `json:"num_channels"`
		Name, MAC, Version string
	}
	if err := s.get(ctx, "/all", &about); err != nil {
		return eeg.Device{}, openbci.Board{}, err
	}
	board, known := boards[about.Channels]
	switch {
	case about.Connected == nil:
		return eeg.Device{}, board, s.notAShield("it does not say whether it has a board")
	case !*about.Connected || about.Channels == 0:
		return eeg.Device{}, board, s.noBoard()
	case !known:
		return eeg.Device{}, board, fmt.Errorf("the WiFi Shield at %s has a board of %d channels, and only 4, 8 and 16 are known", s.address, about.Channels)
	}
	return eeg.Device{
		Kind: Kind, Name: strings.TrimSpace(board.Name + " " + openbci.Printable(about.Name)), ID: openbci.Printable(about.MAC),
		Firmware: openbci.Printable(about.Version), Address: s.address.String(), Hardware: board.Name,
	}, board, nil
}

// configure stops a board that another program left streaming, and undoes that program's rate and gains.
func (s *shield) configure(ctx context.Context, board openbci.Board) (openbci.Mode, error) {
	if _, err := s.command(ctx, "s"); err != nil {
		return 0, err
	}
	rate, then := "~6", "d"
	if board.Name == openbci.GanglionOverShield.Name {
		rate, then = "~7", "n" // its gain is fixed, and its accelerometer off until asked for
	}
	reply, err := s.command(ctx, rate)
	if err != nil {
		return 0, err
	}
	if !strings.Contains(reply, fmt.Sprintf(" %dHz", board.Rate)) {
		return 0, fmt.Errorf("the %s at %s did not take the rate of %d Hz, and said %q: switch it off and on, or update its firmware",
			board.Name, s.address, board.Rate, openbci.Printable(reply))
	}
	if _, err := s.command(ctx, then); err != nil || board.Name == openbci.GanglionOverShield.Name {
		return openbci.ModeAccel, err
	}
	reply, err = s.command(ctx, openbci.AskMode)
	return openbci.ParseMode(reply), err
}

// callBack has the shield connect to this machine. It listens only on the
// address that faces the shield, and only until the shield has connected.
func (s *shield) callBack(ctx context.Context) (net.Conn, error) {
	listener, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: *s.facing.Load()})
	if err != nil {
		return nil, fmt.Errorf("cannot listen for the WiFi Shield: %w", err)
	}
	defer listener.Close()
	own := listener.Addr().(*net.TCPAddr)
	const latencyMicroseconds = 10000
	request := map[string]any{"ip": own.IP.String(), "port": own.Port, "output": "raw", "delimiter": false, "latency": latencyMicroseconds}
	if _, err := s.call(ctx, http.MethodPost, "/tcp", request); err != nil {
		return nil, err
	}
	patience, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	defer context.AfterFunc(patience, func() { listener.Close() })()
	for {
		conn, err := listener.AcceptTCP()
		switch {
		case err == nil && conn.RemoteAddr().(*net.TCPAddr).AddrPort().Addr().Unmap() == s.address.Addr():
			return conn, nil
		case err == nil:
			conn.Close()
		case ctx.Err() != nil:
			return nil, ctx.Err()
		default:
			return nil, s.blocked()
		}
	}
}

func (s *shield) stop() {
	ctx, cancel := context.WithTimeout(context.Background(), stopTimeout)
	defer cancel()
	_, _ = s.call(ctx, http.MethodGet, "/stream/stop", nil) // the shield may be gone
}
