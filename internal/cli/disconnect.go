package cli

import (
	"github.com/spf13/cobra"

	"skill/internal/protocol"
)

func (a *app) disconnectCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "disconnect",
		Short: "Stop recording, and let go of the device",
		Long: `Store everything, and let go of the device, so that another app can have it.
skilld leaves it alone until the next connect, also after a restart.`,
		Example: "  skill disconnect",
		Args:    cobra.NoArgs,
		RunE: a.withDaemon(func([]string) error {
			reply, err := a.daemon.DisconnectDevice(a.ctx)
			return show(a, reply, err, func(p *page, reply protocol.DeviceReply) {
				text := "Disconnected."
				if preferred := reply.Device.Preferred; preferred != nil {
					text += " `skill connect` goes back to " + shellWord(*preferred) + "."
				}
				p.paragraph(text)
				renderRemarks(p, reply.Notes)
			})
		}),
	}
}
