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

// checkPreferences gives nothing for a file that can be read.
func checkPreferences(path string) (Preferences, []protocol.Check) {
	preferences, err := readPreferences(path)
	if err == nil {
		return preferences, nil
	}
	return preferences, []protocol.Check{{
		Name: protocol.CheckPreferences, Verdict: protocol.Broken, Detail: "skilld cannot start with " + err.Error(),
		Fix: "correct the file, or move it away to get the defaults",
	}}
}

// checks judges by the device that is recorded or tried, else by the preferred one.
func (o *owner) checks(ctx context.Context) []protocol.Check {
	wanted, _ := devices.Parse(sourceOf(o.live().Device)) // what is no SPEC is no device
	if !wanted.IsDevice() {
		wanted = o.settings.current().preferred()
	}
	_, checks := checkPreferences(o.settings.path) // it may have been edited since the start
	return append(checks, checkHardware(ctx, wanted)...)
}

func (c *commandLine) hardwareCommand() *cobra.Command {
	return &cobra.Command{
		Use:    doctor.HardwareCommand,
		Short:  "Print as JSON what skill doctor needs of a daemon that is down",
		Hidden: true,
		Args:   cobra.NoArgs,
		RunE: c.inHome(func(ctx context.Context, dir home.Home) error {
			preferences, checks := checkPreferences(dir.Path(preferencesFile))
			reply := protocol.DoctorReply{Checks: append(checks, checkHardware(ctx, preferences.preferred())...)}
			return json.NewEncoder(c.out).Encode(reply)
		}),
	}
}
