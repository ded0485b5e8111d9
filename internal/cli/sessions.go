package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"skill/internal/protocol"
)

func (a *app) sessionsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "sessions",
		Short: "List the sessions, newest first",
		Long:  "List the sessions, newest first. A session is a run of epochs with no gap over two minutes.",
		Example: `  skill sessions
  skill sessions --json | jq '.sessions[0]'`,
		Args: cobra.NoArgs,
		RunE: a.withDaemon(func([]string) error {
			reply, err := a.daemon.Sessions(a.ctx)
			return show(a, reply, err, renderSessions)
		}),
	}
}

func renderSessions(p *page, reply protocol.SessionsReply) {
	if len(reply.Sessions) == 0 {
		p.line("No sessions yet. Import a file with: skill import FILE")
		return
	}
	p.row("#", "START", "LENGTH", "EPOCHS", "DEVICE")
	for i, session := range reply.Sessions {
		if session.Recordings > 1 {
			session.DeviceName += fmt.Sprintf(" and %d more", session.Recordings-1)
		}
		p.row(i, localTime(session.Start), length(int64(session.End-session.Start)), session.Epochs, deviceName(session.DeviceName, session.Simulated))
	}
}
