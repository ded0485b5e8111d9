package cli

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"skill/internal/protocol"
)

const configKeys = `Keys:
  source              the preferred device, as a SPEC, or none
  auto_connect        true or false: pick it up when skilld starts
  montages            a JSON object of SPECs and their --montage
  mains_hz            the hum to remove: 50, 60, or 0 to detect it
  store_raw           true or false: keep the raw samples
  raw_retention_days  delete raw samples after this many days, or 0 for never
  lsl_outlet          off, loopback or lan: publish on LSL
  lsl_search          loopback or lan: where to look for LSL streams
  mdns                loopback, lan or off: announce skilld (after a restart)
  port                the API's port; 0 is a free one (after a restart)
  auth                owner, strict or off: who needs a token (after a restart)`

func (a *app) configCommand() *cobra.Command {
	get := a.withDaemon(func(args []string) error {
		params := protocol.ConfigParams{Key: strings.Join(args, "")}
		reply, err := a.daemon.Config(a.ctx, params)
		if err != nil || a.json || params.Key == "" {
			return show(a, reply, err, renderConfig)
		}
		if len(reply.Value.RestartNeeded) > 0 {
			fmt.Fprintln(a.Err, "note: this needs a restart of skilld")
		}
		_, err = fmt.Fprintln(a.Out, printable(preferenceText(reply.Value.Preferences[params.Key])))
		return err
	})
	command := &cobra.Command{
		Use:   "config",
		Short: "Show or change the daemon's preferences",
		Long:  "Show or change the daemon's preferences.json.\n\n" + configKeys,
		Example: `  skill config get
  skill config get mains_hz
  skill config set lsl_outlet loopback`,
		Args: cobra.NoArgs,
		RunE: get,
	}
	command.AddCommand(&cobra.Command{
		Use:     "get [KEY]",
		Short:   "Show every preference, or the bare value of one",
		Long:    "Show every preference, or the bare value of one.\n\n" + configKeys,
		Example: "  skill config get\n  skill config get source",
		Args:    cobra.MaximumNArgs(1),
		RunE:    get,
	}, &cobra.Command{
		Use:     "set KEY VALUE",
		Short:   "Change a preference",
		Long:    "Change a preference, in the file and if possible at once.\n\n" + configKeys,
		Example: "  skill config set mains_hz 50\n  skill config set store_raw false",
		Args:    cobra.ExactArgs(2),
		RunE: a.withDaemon(func(args []string) error {
			value, _ := json.Marshal(args[1]) // a string always encodes
			reply, err := a.daemon.SetConfig(a.ctx, protocol.SetConfigParams{Key: args[0], Value: value})
			return show(a, reply, err, renderConfig)
		}),
	})
	return command
}

func renderConfig(p *page, reply protocol.ConfigReply) {
	for _, name := range slices.Sorted(maps.Keys(reply.Preferences)) {
		value := preferenceText(reply.Preferences[name])
		if slices.Contains(reply.RestartNeeded, name) {
			value += "  (needs a restart of skilld)"
		}
		p.row(name, value)
	}
	renderRemarks(p, reply.Notes)
}

// preferenceText gives a value as set takes it.
func preferenceText(value json.RawMessage) string {
	var text string
	if json.Unmarshal(value, &text) == nil {
		return text
	}
	return string(value)
}
