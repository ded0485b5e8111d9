package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"skill/internal/protocol"
)

func (a *app) devicesCommand() *cobra.Command {
	var params protocol.DevicesParams
	command := &cobra.Command{
		Use:   "devices",
		Short: "Scan for headsets, boards and LSL streams",
		Long: `Scan Bluetooth, the USB serial ports and this machine's LSL streams.
A recording goes on meanwhile.`,
		Example: `  skill devices
  skill devices --lan
  skill devices --json | jq -r '.devices[].source'`,
		Args:    cobra.NoArgs,
		PreRunE: func(*cobra.Command, []string) error { return checkSeconds("--seconds", *params.Seconds, 60) },
		RunE: a.withDaemon(func([]string) error {
			a.whileWaiting("Scanning...")
			reply, err := a.daemon.Devices(a.ctx, params)
			return show(a, reply, err, renderDevices)
		}),
	}
	command.Flags().BoolVar(&params.LAN, "lan", false, "also search the local network, for WiFi Shields, Galeas and LSL")
	params.Seconds = command.Flags().Int("seconds", 4, "how long to listen for Bluetooth")
	return command
}

func checkSeconds(flag string, seconds, most int) error {
	if seconds < 1 || seconds > most {
		return usagef("%s must be 1-%d, not %d", flag, most, seconds)
	}
	return nil
}

// whileWaiting tells a person that the answer takes a while.
func (a *app) whileWaiting(text string) {
	if !a.json && isTerminal(a.Err) {
		fmt.Fprintln(a.Err, printable(text))
	}
}

func renderDevices(p *page, reply protocol.DevicesReply) {
	rows, seen := [][]string{{"SPEC", "Name", "Signal", "State"}}, false
	for _, device := range reply.Devices {
		var signal string
		if device.RSSI != nil {
			signal = fmt.Sprintf("%d dBm", *device.RSSI)
		}
		var state []string
		if device.Connected {
			state = append(state, "connected")
		}
		if device.Preferred {
			state = append(state, "preferred")
		}
		if !device.Seen {
			state = append(state, "not seen")
		}
		seen = seen || device.Seen
		rows = append(rows, []string{shellWord(device.Source), textOf(device.Name), signal, strings.Join(state, ", ")})
	}
	if len(reply.Devices) > 0 {
		p.grid(rows)
	}
	if !seen {
		p.paragraph("No device is in reach. Switch yours on, and close any app that uses it.")
	}
	renderRemarks(p, reply.Notes)
}

func renderRemarks(p *page, notes []string) {
	for _, note := range notes {
		p.paragraph("Note: " + note)
	}
}

func textOf(text *string) string {
	if text == nil {
		return ""
	}
	return *text
}
