package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"skill/internal/protocol"
)

func (a *app) connectCommand() *cobra.Command {
	var params protocol.ConnectParams
	var timeout int
	command := &cobra.Command{
		Use:   "connect [SPEC]",
		Short: "Record from a device, now and whenever it is switched on",
		Long: `Record from a device, and wait until its samples flow. It becomes the preferred
device, which skilld picks up whenever it is switched on.

Without a SPEC: the preferred device, else the only one in reach.
If no samples come, skilld goes back to the device before, or else keeps trying.

SPEC:
  muse[:NAME]       a Muse, by name, part of a name, or address
  ganglion[:NAME]   an OpenBCI Ganglion, likewise
  cyton:PORT        an OpenBCI Cyton, by its dongle's serial port
  wifi:HOST         a board on OpenBCI's WiFi Shield
  galea:HOST        a Galea
  lsl[:NAME]        a Lab Streaming Layer stream
  tcp:PORT          a program on this machine that sends to this port
  sim               a simulated Muse: stored like any other, but not remembered`,
		Example: `  skill connect
  skill connect muse:Muse-1A2B
  skill connect cyton:/dev/ttyUSB0 --montage Fp1,Fp2,C3,C4,T7,T8,O1,O2
  skill connect tcp:9000 --timeout 120`,
		Args: cobra.MaximumNArgs(1),
		PreRunE: func(command *cobra.Command, args []string) error {
			if len(args) > 0 && args[0] == "" || command.Flags().Changed("montage") && params.Montage == "" {
				return usagef("the SPEC and --montage may be left out, but not empty")
			}
			if command.Flags().Changed("timeout") {
				params.Seconds = &timeout
			}
			return checkSeconds("--timeout", timeout, 600)
		},
		RunE: a.withDaemon(func(args []string) error {
			params.Source = strings.Join(args, "")
			a.whileWaiting("Connecting...")
			reply, err := a.daemon.ConnectDevice(a.ctx, params)
			return show(a, reply, err, renderConnection)
		}),
	}
	command.Flags().StringVar(&params.Montage, "montage", "", "the electrode on each channel, with commas between: EOG1, EMG1, ECG or AUX1\nif it is unused or not EEG, and - if its place is unknown;\n\""+protocol.DefaultMontage+"\" brings back the device's own names")
	command.Flags().IntVar(&timeout, "timeout", 20, "seconds to wait for samples")
	return command
}

func renderConnection(p *page, reply protocol.DeviceReply) {
	d := reply.Device
	p.paragraph(describeDevice(d))
	if d.Connected {
		p.paragraph("Channels: " + strings.Join(d.ChannelNames, " "))
	}
	if d.Connected && textOf(d.Preferred) == textOf(d.Source) {
		p.paragraph("Remembered as " + shellWord(textOf(d.Preferred)) + ". `skill fit` shows how it sits.")
	}
	renderRemarks(p, reply.Notes)
}
