package cli

import (
	"github.com/spf13/cobra"

	"skill/internal/protocol"
)

func (a *app) importsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "imports",
		Short: "List the imported files, with their ids",
		Long:  "List the imported files, the latest start first. `skill delete --import` takes an id or a name.",
		Example: `  skill imports
  skill imports --json | jq '.imports[].id'`,
		Args: cobra.NoArgs,
		RunE: a.withDaemon(func([]string) error {
			reply, err := a.daemon.Imports(a.ctx)
			return show(a, reply, err, renderImports)
		}),
	}
}

func renderImports(p *page, reply protocol.ImportsReply) {
	if len(reply.Imports) == 0 {
		p.line("No imports. Add one with: skill import FILE")
		return
	}
	p.row("ID", "START", "LENGTH", "EPOCHS", "FILE")
	for _, file := range reply.Imports {
		if file.PartlyDeleted {
			file.Name += " (partly deleted)"
		}
		p.row(file.ID, localTime(file.Start), length(int64(file.End-file.Start)), file.Epochs, file.Name)
	}
}
