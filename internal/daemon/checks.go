package daemon

import (
	"context"
	"encoding/json"

	"github.com/spf13/cobra"

	"skill/internal/acquire/ble"
	"skill/internal/acquire/devices"
	"skill/internal/doctor"
	"skill/internal/doctor/hardware"
	"skill/internal/home"
	"skill/internal/protocol"
)

func checkHardware(ctx context.Context, wanted devices.Spec) []protocol.Check {
	return hardware.Machine{Bluetooth: ble.System()}.Check(ctx, wanted)
}

// checkHardware judges by the device that is recorded or tried, else by the preferred one.
func (o *owner) checkHardware(ctx context.Context) []protocol.Check {
	wanted, _ := devices.Parse(sourceOf(o.live().Device)) // what is no SPEC is no device
	if !wanted.IsDevice() {
		wanted = o.settings.current().preferred()
	}
	return checkHardware(ctx, wanted)
}

func (c *commandLine) hardwareCommand() *cobra.Command {
	return &cobra.Command{
		Use:    doctor.HardwareCommand,
		Short:  "Print as JSON what skill doctor needs of a daemon that is down",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: c.inHome(func(ctx context.Context, dir home.Home) error {
			var reply protocol.DoctorReply
			preferences, err := readPreferences(dir.Path(preferencesFile))
			if err != nil {
				reply.Checks = append(reply.Checks, protocol.Check{
					Name: protocol.CheckPreferences, Verdict: protocol.Broken, Detail: err.Error(), Fix: "correct the file, or move it away to get the defaults",
				})
			}
			reply.Checks = append(reply.Checks, checkHardware(ctx, preferences.preferred())...)
			return json.NewEncoder(c.out).Encode(reply)
		}),
	}
}
