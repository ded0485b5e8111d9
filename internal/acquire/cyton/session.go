package cyton

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"time"

	"go.bug.st/serial"

	"skill/internal/acquire"
	"skill/internal/acquire/openbci"
)

const (
	baudRate = 115200
	// replyTimeout allows for a reset, which takes the board about a second.
	replyTimeout = 3 * time.Second
	// characterGap is what firmware 1 needs between characters, with room to spare.
	characterGap = 20 * time.Millisecond
	// longestReply bounds the text that is kept while a reply's end is awaited.
	longestReply = 1024

	endOfReply = "$$$"
	// radioFailure begins what the dongle says when the board does not answer it.
	radioFailure = "Failure"
)

var errNoReply = errors.New("no reply")

// session is an open port with a board behind it that has been reset and is not streaming.
type session struct {
	name  string
	port  serial.Port
	inbox *openbci.Inbox
	text  []byte // received, and not yet taken as a reply

	banner
	mode openbci.Mode
}

func (d *Driver) open(ctx context.Context) (*session, error) {
	if d.port == "" {
		return nil, errors.New("no serial port is named: `skill devices` lists the dongles")
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	port, err := serial.Open(d.port, &serial.Mode{BaudRate: baudRate})
	if err != nil {
		return nil, d.explain(err)
	}
	d.system.lowerLatency(d.port)
	_ = port.ResetInputBuffer() // what stays is skipped as any other stray text
	s := &session{name: d.port, port: port, inbox: openbci.NewInbox(port)}
	if err := s.prepare(ctx); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

// explain says why a port did not open, and what to do.
func (d *Driver) explain(err error) error {
	var portErr *serial.PortError
	has := func(code serial.PortErrorCode) bool { return errors.As(err, &portErr) && portErr.Code() == code }
	switch {
	case errors.Is(err, fs.ErrNotExist), has(serial.PortNotFound):
		return fmt.Errorf("serial port %q %w: plug in the dongle; `skill devices` lists its port", d.port, acquire.ErrNotFound)
	case has(serial.PortBusy):
		return fmt.Errorf("serial port %q is in use: close the program that has it, such as the OpenBCI GUI", d.port)
	case has(serial.PermissionDenied):
		if problem := d.system.CheckAccess(d.port); problem != nil {
			return problem
		}
	}
	return fmt.Errorf("cannot open %q as a serial port (%w): `skill devices` lists the dongles", d.port, err)
}

func (s *session) close() { _ = s.inbox.Close() } // nothing is left to flush

func (s *session) prepare(ctx context.Context) error {
	reply, err := s.reset(ctx)
	if errors.Is(err, errNoReply) { // the radio can lose a command to a board that is streaming
		reply, err = s.reset(ctx)
	}
	if err != nil {
		return err
	}
	if s.banner, err = parseBanner(reply); err != nil || s.major < 3 {
		return err
	}
	// The rate and the mode survive a reset, and the radio carries nothing above 250 Hz.
	if _, err := s.ask(ctx, "~6", "Sample rate"); err != nil {
		return err
	}
	reply, err = s.ask(ctx, openbci.AskMode, "Success")
	s.mode = openbci.ParseMode(reply)
	return err
}

// reset stops a board that another program left streaming, restores its channels' gain, and gives its banner.
func (s *session) reset(ctx context.Context) (string, error) { return s.ask(ctx, "sv", bannerWord) }

// send writes a command: at once, or slowly to a board that may have firmware 1.
func (s *session) send(command string) error {
	parts := []string{command}
	if s.major < 2 {
		parts = strings.Split(command, "")
	}
	for _, part := range parts {
		if _, err := s.port.Write([]byte(part)); err != nil {
			return s.unplugged(err)
		}
		if s.major < 2 {
			time.Sleep(characterGap)
		}
	}
	return nil
}

// ask sends a command, and waits for the reply that has a phrase. Samples and other replies are skipped.
func (s *session) ask(ctx context.Context, command, phrase string) (string, error) {
	if err := s.send(command); err != nil {
		return "", err
	}
	patience, cancel := context.WithTimeout(ctx, replyTimeout)
	defer cancel()
	for {
		reply, rest, complete := bytes.Cut(s.text, []byte(endOfReply))
		switch {
		case !complete:
			chunk, err := s.inbox.Next(patience)
			if err != nil {
				return "", s.whySilent(ctx, patience, err)
			}
			s.text = append(s.text[max(0, len(s.text)-longestReply):], chunk.Bytes...)
		case bytes.Contains(reply, []byte(phrase)):
			s.text = rest
			return string(reply), nil
		case bytes.Contains(reply, []byte(radioFailure)):
			return "", fmt.Errorf("board %w by the dongle on %q: switch the Cyton to PC, check its battery, "+
				"and give both the same radio channel", acquire.ErrNotFound, s.name)
		default:
			s.text = rest
		}
	}
}

func (s *session) whySilent(ctx, patience context.Context, err error) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case patience.Err() != nil:
		return fmt.Errorf("board %w on %q (%w): switch the Cyton to PC and the dongle to GPIO_6, "+
			"and check that this is the dongle's port", acquire.ErrNotFound, s.name, errNoReply)
	}
	return s.unplugged(err)
}

func (s *session) unplugged(err error) error {
	return fmt.Errorf("dongle %w on %q any more (%w): plug it in again", acquire.ErrNotFound, s.name, err)
}
