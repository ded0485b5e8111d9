package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"skill/internal/protocol"
)

func (a *app) sleepCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "sleep [FILE]",
		Short: "Report on last night's sleep, or on a range or a file",
		Args:  cobra.MaximumNArgs(1),
	}
	span := a.addRangeFlags(command, "", "the range")
	command.PreRunE = func(_ *cobra.Command, args []string) error {
		if len(args) == 0 {
			return span.check(command, args)
		}
		if span.end.value != nil {
			return usagef("a file is reported whole, so --end does not go with it; --start is the time of its first sample")
		}
		return nil
	}
	command.RunE = a.withDaemon(func(args []string) error {
		var params protocol.SleepParams
		if len(args) > 0 {
			imported, err := a.importFile(args[0], protocol.ImportParams{Start: span.start.value})
			if err != nil {
				return fmt.Errorf("cannot import %s: %w", args[0], err)
			}
			params.Start, params.End = &imported.Value.Start, new(imported.Value.End-1)
		} else if span.given() {
			params.Start, params.End = new(span.span().Start), new(span.span().End)
		}
		reply, err := a.daemon.Sleep(a.ctx, params)
		if err == nil && len(reply.Value.Hypnogram) == 0 {
			return reply.Value.ErrNoData()
		}
		return show(a, reply, err, func(p *page, r protocol.SleepReply) { p.line("%s", describeRange(r.Range)) })
	})
	return command
}
