package cli

import (
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"skill/internal/protocol"
)

func (a *app) labelCommand() *cobra.Command {
	command := a.labelAddCommand("label")
	command.Short = "Put words to a moment; list, edit or delete labels"
	command.Example = `  skill label "coffee"
  skill label "deep work" --start "25m ago" --context "the parser rewrite"
  skill label list
  skill label edit 3 "green tea"
  skill label delete 3
  skill label add list      # a label whose text is a subcommand's name`
	command.AddCommand(a.labelAddCommand("add"), a.labelListCommand(), a.labelEditCommand(), a.labelDeleteCommand())
	return command
}

func (a *app) labelAddCommand(name string) *cobra.Command {
	command := &cobra.Command{
		Use:     name + " TEXT",
		Short:   "Store a label",
		Example: `  skill label add "deep work" --start "25m ago"`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usagef("a label needs its text")
			}
			return nil
		},
	}
	span := a.addRangeFlags(command, "", "the labelled time")
	note := command.Flags().String("context", "", "a longer note")
	command.RunE = a.withDaemon(func(args []string) error {
		reply, err := a.daemon.Label(a.ctx, protocol.LabelParams{Text: strings.Join(args, " "), Context: *note, Start: span.start.value, End: span.end.value})
		return show(a, reply, err, renderLabelChange("Stored"))
	})
	return command
}

func (a *app) labelListCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "list",
		Short:   "List labels, the last created first",
		Example: "  skill label list --start yesterday",
		Args:    cobra.NoArgs,
	}
	span := a.addRangeFlags(command, "", "the time to look in")
	params := protocol.ListLabelsParams{Limit: command.Flags().Int("limit", 100, "most labels to show, 1-1000")}
	command.Flags().IntVar(&params.Offset, "offset", 0, "labels to pass over")
	command.PreRunE = span.check
	command.RunE = a.withDaemon(func([]string) error {
		if span.given() {
			params.Start, params.End = span.span().Start, new(span.span().End)
		}
		reply, err := a.daemon.ListLabels(a.ctx, params)
		return show(a, reply, err, renderLabels)
	})
	return command
}

func (a *app) labelEditCommand() *cobra.Command {
	var params protocol.UpdateLabelParams
	command := &cobra.Command{
		Use:   "edit ID [TEXT]",
		Short: "Change a label's text or context",
		Example: `  skill label edit 3 "green tea"
  skill label edit 3 --context "second cup"`,
		Args: cobra.MatchAll(cobra.MinimumNArgs(1), readLabelID(&params.LabelID)),
	}
	note := command.Flags().String("context", "", "the new note")
	command.RunE = a.withDaemon(func(args []string) error {
		if len(args) > 1 {
			params.Text = new(strings.Join(args[1:], " "))
		}
		if command.Flags().Changed("context") {
			params.Context = note
		}
		reply, err := a.daemon.UpdateLabel(a.ctx, params)
		return show(a, reply, err, renderLabelChange("Changed"))
	})
	return command
}

func (a *app) labelDeleteCommand() *cobra.Command {
	var id int64
	return &cobra.Command{
		Use:     "delete ID",
		Short:   "Delete a label",
		Example: "  skill label delete 3",
		Args:    cobra.MatchAll(cobra.ExactArgs(1), readLabelID(&id)),
		RunE: a.withDaemon(func([]string) error {
			reply, err := a.daemon.DeleteLabel(a.ctx, id)
			return show(a, reply, err, renderLabelChange("Deleted"))
		}),
	}
}

func readLabelID(id *int64) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) (err error) {
		if *id, err = strconv.ParseInt(args[0], 10, 64); err != nil {
			return usagef("ID must be a number from 'skill label list', not %q", args[0])
		}
		return nil
	}
}

func labelTime(label protocol.Label) string {
	if label.Start == label.End {
		return localTime(label.Start)
	}
	return describeRange(protocol.Range{Start: label.Start, End: label.End})
}

func renderLabelChange(verb string) func(*page, protocol.LabelReply) {
	return func(p *page, reply protocol.LabelReply) {
		p.line("%s label %d (%s): %s", verb, reply.LabelID, labelTime(reply.Label), reply.Label.Text)
	}
}

func renderLabels(p *page, reply protocol.ListLabelsReply) {
	if reply.Total == 0 {
		p.line("No labels. Add one with: skill label TEXT")
		return
	}
	p.row("ID", "WHEN", "TEXT")
	for _, label := range reply.Labels {
		if label.Context != "" {
			label.Text += "  [" + label.Context + "]"
		}
		p.row(label.ID, labelTime(label), label.Text)
	}
	if len(reply.Labels) < reply.Total {
		p.line("%d of %d; see --limit and --offset.", len(reply.Labels), reply.Total)
	}
}
