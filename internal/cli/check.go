package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"skill/internal/protocol"
)

func (a *app) checkCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check",
		Short: "Verify the archive",
		Long: `Read every day file, raw sample and label, and compare the search index with
the epochs. Each fault is named with its fix, and makes the exit code 1.
Nothing is changed. For the set-up, see skill doctor.`,
		Example: `  skill check
  skill check --json | jq .faults`,
		Args: cobra.NoArgs,
		RunE: a.withDaemon(func([]string) error {
			reply, err := a.daemon.Check(a.ctx)
			if err = show(a, reply, err, renderAudit); err == nil && !reply.Value.Healthy {
				return reported{errors.New("the archive has faults")}
			}
			return err
		}),
	}
}

func renderAudit(p *page, r protocol.CheckReply) {
	for _, fault := range r.Faults {
		p.row(fault.File)
		p.line("  Fault: %s", fault.Problem)
		p.line("  Fix: %s", fault.Fix)
	}
	index := " and the search index"
	if !r.IndexChecked {
		index = ", but not the search index"
	}
	p.line("Checked %s, %s, %s, %s%s.", plural(r.Days, "day file"), plural(r.Epochs, "epoch"), plural(r.RawChunks, "raw chunk"), plural(r.Labels, "label"), index)
	if r.Healthy {
		p.line("No faults.")
	} else {
		p.line("Found %s.", plural(len(r.Faults), "fault"))
	}
}
