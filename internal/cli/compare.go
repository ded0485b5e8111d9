package cli

import (
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"skill/internal/protocol"
)

func (a *app) compareCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "compare",
		Short: "Show how one stretch of time differs from another",
		Long:  "Show how range B differs from range A. Without ranges, A is the session before\nthe newest and B the newest; a lone session is split in two.",
		Example: `  skill compare
  skill compare --a-start yesterday --a-end today --b-start today --all
  skill compare --json | jq .insights.improved`,
		Args: cobra.NoArgs,
	}
	flagsA, flagsB := a.addRangeFlags(command, "a-", "range A"), a.addRangeFlags(command, "b-", "range B")
	all := command.Flags().Bool("all", false, "show every metric, not only the main ones")
	command.PreRunE = func(_ *cobra.Command, args []string) error {
		if flagsA.given() != flagsB.given() {
			return usagef("give both ranges (--a-start and --b-start), or neither")
		}
		return errors.Join(flagsA.check(command, args), flagsB.check(command, args))
	}
	command.RunE = a.withDaemon(func([]string) error {
		rangeA, rangeB, err := a.rangesToCompare(command, flagsA, flagsB)
		if err != nil {
			return err
		}
		reply, err := a.daemon.Compare(a.ctx, protocol.CompareParams{AStart: rangeA.Start, AEnd: rangeA.End, BStart: rangeB.Start, BEnd: rangeB.End})
		return show(a, reply, err, func(p *page, r protocol.CompareReply) {
			p.line("A  %s, %s", describeRange(rangeA), plural(r.Insights.EpochsA, "epoch"))
			p.line("B  %s, %s", describeRange(rangeB), plural(r.Insights.EpochsB, "epoch"))
			renderComparison(p, r, *all)
		})
	})
	return command
}

func (a *app) rangesToCompare(command *cobra.Command, flagsA, flagsB *rangeFlags) (rangeA, rangeB protocol.Range, err error) {
	if flagsA.given() {
		return flagsA.span(), flagsB.span(), nil
	}
	sessions, err := a.recentSessions()
	if err != nil {
		return rangeA, rangeB, err
	}
	rangeA, rangeB = sessions[0].Range, sessions[0].Range
	if len(sessions) > 1 {
		rangeA = sessions[1].Range
	} else {
		rangeB.Start = (rangeA.Start + rangeA.End) / 2
		rangeA.End = rangeB.Start - 1
		fmt.Fprintln(a.Err, "note: there is one session, so its halves are compared; recordings under two minutes apart are one session")
	}
	a.printRerun(command, flagsA.arguments(rangeA), flagsB.arguments(rangeB))
	return rangeA, rangeB, nil
}

func renderComparison(p *page, reply protocol.CompareReply, all bool) {
	for i, side := range []protocol.Sleep{reply.SleepA, reply.SleepB} {
		if sleep := describeSleep(side.Summary); sleep != "" {
			p.line("Sleep in %s: %s", sideNames[i], sleep)
		}
	}
	p.noteSimulated(reply.Simulated)
	p.noteWarnings(reply.Warnings)
	p.blank()
	p.row("METRIC", "A", "B", "CHANGE", "DIRECTION")
	for _, id := range shownMetrics(all) {
		name, inA, inB := id.String(), metricCell(reply.A, id), metricCell(reply.B, id)
		delta, inBoth := reply.Insights.Deltas[name]
		if !inBoth {
			if inA != inB {
				p.row(name, inA, inB, "-", "-")
			}
			continue
		}
		percent, verdict := fmt.Sprintf("%+.0f%%", delta.Percent), string(delta.Direction)
		if delta.A == 0 {
			percent = "-"
		}
		if slices.Contains(reply.Insights.Improved, name) {
			verdict += ", improved"
		} else if slices.Contains(reply.Insights.Declined, name) {
			verdict += ", declined"
		}
		p.row(name, inA, inB, percent, verdict)
	}
}
