package cli

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"skill/internal/client"
	"skill/internal/protocol"
)

const (
	fitInterval = time.Second
	// fitPatience allows for connecting, and for the 5 s that a reading needs.
	fitPatience = 20 * time.Second
)

type fitFlags struct {
	seconds         int
	once, impedance bool
}

func (a *app) fitCommand() *cobra.Command {
	var flags fitFlags
	command := &cobra.Command{
		Use:   "fit",
		Short: "Show how well each electrode sits, live",
		Long: `Show each electrode's contact, judged from the last 5 s of signal, until Ctrl-C.

In a pipe, or with --json, it prints one reading; with --seconds, one a second.`,
		Example: `  skill fit
  skill fit --json | jq '.electrodes[] | select(.contact == "bad")'
  skill fit --impedance`,
		Args: cobra.NoArgs,
		PreRunE: func(command *cobra.Command, _ []string) error {
			if command.Flags().Changed("seconds") {
				return checkSeconds("--seconds", flags.seconds, 24*3600)
			}
			return nil
		},
		RunE: a.withDaemon(func([]string) error {
			if !flags.impedance {
				return a.fit(flags)
			}
			a.whileWaiting("Measuring, with the recording paused. Keep still...")
			reply, err := a.daemon.Impedance(a.ctx)
			return show(a, reply, err, renderImpedance)
		}),
	}
	command.Flags().IntVar(&flags.seconds, "seconds", 0, "stop this long after the first reading")
	command.Flags().BoolVar(&flags.once, "once", false, "print one reading")
	command.Flags().BoolVar(&flags.impedance, "impedance", false, "pause the recording and measure impedance (Cyton, Ganglion)")
	command.MarkFlagsMutuallyExclusive("seconds", "once", "impedance")
	return command
}

func (a *app) fit(flags fitFlags) error {
	live := !a.json && !flags.once && isTerminal(a.Out) && os.Getenv("TERM") != "dumb"
	endless, once := live && flags.seconds == 0, !live && flags.seconds == 0
	screen := &screen{out: a.Out}
	ticker := time.NewTicker(fitInterval)
	defer ticker.Stop()
	for deadline, measured := time.Now().Add(fitPatience), false; ; {
		reply, err := a.daemon.Fit(a.ctx)
		if a.ctx.Err() != nil && (live || measured) {
			return nil
		}
		if err != nil {
			return err
		}
		if !measured && len(reply.Value.Electrodes) > 0 {
			deadline, measured = time.Now().Add(time.Duration(flags.seconds)*time.Second), true
		}
		over := !endless && !time.Now().Before(deadline)
		switch {
		case reply.Value.Device.State == protocol.Disconnected:
			return fmt.Errorf("no device is connected: run `%s connect` first", shellWord(a.Program))
		case over && !measured:
			return errors.New("there is no reading: " + whyNoReading(reply.Value.Device))
		case live:
			err = screen.draw(func(p *page) { renderFit(p, reply.Value) })
		case measured:
			err = a.printFit(reply, once)
		}
		if err != nil || over {
			return err
		}
		select {
		case <-ticker.C:
		case <-a.ctx.Done():
		}
	}
}

func (a *app) printFit(reply client.Reply[protocol.FitReply], alone bool) error {
	if alone {
		return show(a, reply, nil, renderFit)
	}
	return show(a, reply, nil, renderFitLine)
}

// screen draws each page over the one before.
type screen struct {
	out   io.Writer
	lines int
}

func (s *screen) draw(render func(*page)) error {
	// A line that wrapped in a narrow window would spoil the count.
	const up, eraseBelow, noWrap, wrap = "\x1b[A", "\r\x1b[J", "\x1b[?7l", "\x1b[?7h"
	var text bytes.Buffer
	p := newPage(&text)
	p.colour = newPage(s.out).colour
	render(p)
	if err := p.flush(); err != nil {
		return err
	}
	_, err := io.WriteString(s.out, strings.Repeat(up, s.lines)+eraseBelow+noWrap+text.String()+wrap)
	s.lines = bytes.Count(text.Bytes(), []byte("\n"))
	return err
}
