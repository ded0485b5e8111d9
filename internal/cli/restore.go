package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"skill/internal/client"
	"skill/internal/protocol"
)

func (a *app) restoreCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "restore FILE",
		Short: "Add what a backup has and the archive lacks",
		Long: `Verify a backup, and then add the recordings and labels that the archive lacks,
also those that you deleted since. Nothing stored is changed, recording goes
on, and restoring again changes nothing. "-" reads standard input.`,
		Example: `  skill restore eeg-2026-03-01.tar
  gpg --decrypt eeg.tar.gpg | skill restore -`,
		Args: cobra.ExactArgs(1),
	}
	var params protocol.RestoreParams
	command.Flags().BoolVar(&params.SkipOverlaps, "skip-overlaps", false, "leave out recordings whose time another has taken")
	command.RunE = a.withDaemon(func(args []string) error {
		reply, err := a.restoreFile(args[0], params)
		if err != nil {
			err = fmt.Errorf("cannot restore %s: %w", args[0], err)
		}
		return show(a, reply, err, renderRestoration)
	})
	return command
}

func (a *app) restoreFile(path string, params protocol.RestoreParams) (none client.Reply[protocol.RestoreReply], err error) {
	content, progress := a.In, &progressBar{out: a.Err, name: filepath.Base(path)}
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return none, err
		}
		defer file.Close()
		if info, err := file.Stat(); err == nil {
			progress.total = info.Size()
		}
		content = file
	}
	if isTerminal(a.Err) {
		defer progress.erase()
		content = io.TeeReader(content, progress)
	}
	return a.daemon.Restore(a.ctx, params, content)
}

func renderRestoration(p *page, r protocol.RestoreReply) {
	if len(r.Recordings) == 0 && r.Labels == 0 && !r.SleepSchedule {
		p.line("Nothing to add from the backup of %s.", localTime(r.Created))
	} else {
		p.line("Restored from the backup of %s:", localTime(r.Created))
		renderContents(p, r.Contents)
	}
	if r.SleepSchedule {
		p.line("  and the sleep schedule")
	}
	for _, note := range r.Notes {
		p.paragraph("Note: " + note + ".")
	}
}
