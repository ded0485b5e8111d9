package cli

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"skill/internal/protocol"
)

func (a *app) deleteCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "delete (--start TIME --end TIME | --import ID|FILE)",
		Short: "Delete a range of time, or an import, for good",
		Long: `Delete raw samples, epochs, sleep, markers and labels from the archive and its
index. It shows what will go, and asks; without a terminal it needs --yes.
A recording in progress goes on. Backups and exports are not touched.`,
		Example: `  skill delete --start "yesterday 14:00" --end "yesterday 15:00"
  skill delete --start "10m ago" --end now --keep-labels --yes
  skill delete --import night.edf --dry-run`,
		Args: cobra.NoArgs,
	}
	var params protocol.DeleteParams
	start, end, flags := &timeFlag{now: a.now}, &timeFlag{now: a.now}, command.Flags()
	flags.Var(start, "start", "first second to delete")
	flags.Var(end, "end", "last second to delete")
	flags.StringVar(&params.Import, "import", "", "id or file name of an import, as skill imports lists them")
	flags.BoolVar(&params.KeepLabels, "keep-labels", false, "leave the labels")
	flags.BoolVar(&params.DryRun, "dry-run", false, "show what would go, and delete nothing")
	flags.BoolVarP(&params.Confirm, "yes", "y", false, "do not ask")
	command.PreRunE = func(*cobra.Command, []string) error {
		params.Start, params.End = start.value, end.value
		if ranged := params.Start != nil; ranged != (params.End != nil) || ranged == (params.Import != "") {
			return usagef("say what to delete: both --start and --end, or else --import")
		}
		return nil
	}
	command.RunE = a.withDaemon(func([]string) error {
		if !params.Confirm && !params.DryRun {
			if err := a.confirmDeletion(&params); err != nil {
				return err
			}
		}
		reply, err := a.daemon.Delete(a.ctx, params)
		return show(a, reply, err, func(p *page, r protocol.DeleteReply) {
			renderDeletion(p, map[bool]string{true: "Would delete", false: "Deleted"}[r.DryRun], params, r)
		})
	})
	return command
}

// confirmDeletion shows what would go on standard error, and confirms the parameters if the user agrees.
func (a *app) confirmDeletion(params *protocol.DeleteParams) error {
	trial := *params
	trial.DryRun = true
	preview, err := a.daemon.Delete(a.ctx, trial)
	if err != nil {
		return err
	}
	page := newPage(a.Err)
	renderDeletion(page, "This would delete", trial, preview.Value)
	if err := page.flush(); err != nil {
		return err
	}
	if input, isFile := a.In.(*os.File); !isFile || !isTerminal(input) {
		return usagef("nothing was deleted: there is no terminal to ask on, so confirm with --yes")
	}
	question := "Delete this for good? Type yes"
	if preview.Value.Labels > 0 {
		question += `, or "keep labels"`
	}
	switch answer := a.ask(question + ": "); {
	case answer == "keep labels":
		params.KeepLabels = true
	case answer != "yes" && answer != "y":
		return errors.New("nothing was deleted")
	}
	if params.Confirm = true; params.Import != "" { // a name could come to mean another import
		params.Import = strconv.FormatInt(preview.Value.Recordings[0].ID, 10)
	}
	return nil
}

// ask gives a line that the user typed, in lower case, or nothing after Ctrl-C.
func (a *app) ask(question string) string {
	fmt.Fprint(a.Err, question)
	answer := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(a.In).ReadString('\n')
		answer <- strings.ToLower(strings.Trim(line, "\" \t\r\n"))
	}()
	select {
	case line := <-answer:
		return line
	case <-a.ctx.Done():
		return ""
	}
}

func renderDeletion(p *page, verb string, params protocol.DeleteParams, r protocol.DeleteReply) {
	if params.Import == "" {
		verb += fmt.Sprintf(" %s to %s", localTime(*params.Start), localTime(*params.End))
	}
	p.line("%s:", verb)
	renderContents(p, r.Contents)
	if r.DryRun && r.Labels > 0 {
		r.Notes = append(r.Notes, "--keep-labels leaves the labels")
	}
	for _, note := range r.Notes {
		p.paragraph("Note: " + note + ".")
	}
}

func renderContents(p *page, c protocol.Contents) {
	const maxListed = 10
	p.line("  %s, %s, %s, %s, %s", plural(c.Epochs, "epoch"), plural(c.SleepEpochs, "sleep epoch"),
		plural(int(c.RawSamples), "raw sample"), plural(c.Markers, "marker"), plural(c.Labels, "label"))
	for _, recording := range c.Recordings[:min(maxListed, len(c.Recordings))] {
		p.line("  of %s (%s)", recording.Name, describeRange(recording.Range))
	}
	if more := len(c.Recordings) - maxListed; more > 0 {
		p.line("  and of %d more", more)
	}
}
