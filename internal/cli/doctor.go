package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"skill/internal/client"
	"skill/internal/doctor"
	"skill/internal/home"
	"skill/internal/protocol"
)

func (a *app) doctorCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "doctor",
		Short: "Check the daemon, Bluetooth, serial ports, disk, service and PATH, and name each fix",
		Long: `Check the daemon, Bluetooth, serial ports, disk, service and PATH, and name each fix.

It changes nothing, and works while the daemon is down. It exits with 1 if something is broken, but not for advice.`,
		Example: `  skill doctor
  skill doctor --json | jq '.checks[] | select(.fix)'`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return a.runDoctor() },
	}
}

func (a *app) runDoctor() error {
	dir, err := home.Find(a.homeFlag)
	if err != nil {
		return err
	}
	reply := client.Reply[protocol.DoctorReply]{Value: protocol.DoctorReply{Checks: doctor.Examine(a.ctx, dir, a.port)}}
	if err := a.ctx.Err(); err != nil {
		return err
	}
	var broken []string
	for _, check := range reply.Value.Checks {
		if check.Verdict == protocol.Broken {
			broken = append(broken, check.Name)
		}
	}
	envelope := protocol.Envelope{Command: protocol.CommandDoctor, OK: true}
	if len(broken) > 0 {
		envelope = protocol.Failure(protocol.CommandDoctor, protocol.Errorf(protocol.Failed, "broken: %s", strings.Join(slices.Compact(broken), ", ")))
	}
	if reply.JSON, err = protocol.Flatten(envelope, reply.Value); err != nil {
		return err
	}
	if err := show(a, reply, nil, renderChecks); err != nil || envelope.OK {
		return err
	}
	return reported{envelope.Err()}
}

func renderChecks(p *page, reply protocol.DoctorReply) {
	for _, check := range reply.Checks {
		verdict := string(check.Verdict)
		if check.Verdict == protocol.Broken {
			verdict = strings.ToUpper(verdict)
		}
		p.row(verdict, check.Name, check.Detail)
		if check.Fix != "" {
			p.row("", "", "fix: "+check.Fix)
		}
	}
}
