package cli

import (
	"github.com/spf13/cobra"

	"skill/internal/protocol"
)

func (a *app) forgetCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "forget",
		Short:   "Disconnect, and forget the preferred device",
		Long:    "Disconnect, and forget the preferred device and its montage.\nIts recordings stay.",
		Example: "  skill forget",
		Args:    cobra.NoArgs,
		RunE: a.withDaemon(func([]string) error {
			reply, err := a.daemon.ForgetDevice(a.ctx)
			return show(a, reply, err, func(p *page, reply protocol.ForgetReply) {
				if reply.Forgotten == nil {
					p.row("There is no preferred device.")
				} else {
					p.paragraph("Forgot " + shellWord(*reply.Forgotten) + ". Its recordings stay.")
				}
			})
		}),
	}
}
