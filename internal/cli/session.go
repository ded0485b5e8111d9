package cli

import (
	"maps"
	"strconv"

	"github.com/spf13/cobra"

	"skill/internal/protocol"
)

func (a *app) sessionCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "session [N]",
		Aliases: []string{"session-metrics"},
		Short:   "Show a session's mean metrics and their trends",
		Long:    "Show the mean metrics of a session or a range, and how they moved from its first\nhalf to its second. N counts back from the newest session, which is 0.",
		Example: `  skill session
  skill session 2 --all
  skill session --start "1h ago" --json | jq .trends`,
		Args: cobra.MaximumNArgs(1),
	}
	span := a.addRangeFlags(command, "", "the range")
	all := command.Flags().Bool("all", false, "show every metric, not only the main ones")
	back := 0
	command.PreRunE = func(_ *cobra.Command, args []string) (err error) {
		if len(args) > 0 {
			if back, err = strconv.Atoi(args[0]); err != nil || back < 0 {
				return usagef("N must be a session's number, from 0 for the newest, not %q", args[0])
			}
			if span.given() {
				return usagef("give a session's number or a range, not both")
			}
		}
		return span.check(command, args)
	}
	command.RunE = a.withDaemon(func([]string) error {
		chosen, err := a.rangeOrSession(command, span, back)
		if err != nil {
			return err
		}
		reply, err := a.daemon.SessionMetrics(a.ctx, chosen)
		return show(a, reply, err, func(p *page, r protocol.SessionMetricsReply) { renderSession(p, chosen, r, *all) })
	})
	return command
}

func renderSession(p *page, span protocol.Range, reply protocol.SessionMetricsReply, all bool) {
	p.line("%s, %s", describeRange(span), plural(int(reply.Metrics[protocol.EpochCount]), "epoch"))
	p.noteSimulated(reply.Simulated)
	p.noteWarnings(reply.Warnings)
	p.blank()
	maps.Copy(reply.Metrics, reply.Partial)
	p.row("METRIC", "MEAN", "FIRST HALF", "SECOND HALF", "TREND")
	for _, id := range shownMetrics(all) {
		if _, measured := reply.Metrics[id.String()]; measured {
			p.row(id, metricCell(reply.Metrics, id), metricCell(reply.First, id), metricCell(reply.Second, id), reply.Trends[id.String()])
		}
	}
}
