package cli

import (
	"cmp"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"skill/internal/eeg"
	"skill/internal/protocol"
)

// fileFlags say what a recording file leaves out or has wrong.
type fileFlags struct {
	zone, unit string
	channels   []string
	rate       float64
}

func addFileFlags(command *cobra.Command) *fileFlags {
	f, flags := &fileFlags{}, command.Flags()
	flags.StringVar(&f.zone, "tz", "", "`ZONE` of the file's local times, such as Europe/Paris or +01:00 (default: yours)")
	flags.Float64Var(&f.rate, "rate", 0, "the file's EEG rate in `HZ`, if it has none or a wrong one")
	flags.StringSliceVar(&f.channels, "channels", nil, "the file's EEG channels: the `NAMES` to keep, or a name for each")
	flags.StringVar(&f.unit, "unit", "", "`UNIT` of the file's EEG, if it has none or a wrong one: V, mV, uV or nV")
	return f
}

func (*fileFlags) given(command *cobra.Command) bool {
	return slices.ContainsFunc([]string{"tz", "rate", "channels", "unit"}, command.Flags().Changed)
}

func (f *fileFlags) check(command *cobra.Command) error {
	if command.Flags().Changed("rate") && !(f.rate >= eeg.MinRate && f.rate <= eeg.MaxRate) {
		return usagef("--rate must be %d-%d Hz, not %g", eeg.MinRate, eeg.MaxRate, f.rate)
	}
	_, err := protocol.ParseZone(f.zone)
	return err
}

func (f *fileFlags) params(start *protocol.Seconds) protocol.ImportParams {
	return protocol.ImportParams{Start: start, Zone: cmp.Or(f.zone, userZone()), Rate: f.rate, Channels: strings.Join(f.channels, ","), Unit: f.unit}
}

// userZone names this process's zone for the daemon, which a service manager may have started in another.
// It gives nothing where the system has no name for it, as on Windows; both programs then ask the system.
func userZone() string {
	name, set := os.LookupEnv("TZ")
	if name = strings.TrimPrefix(name, ":"); !set || name == "/etc/localtime" {
		name, _ = os.Readlink("/etc/localtime") // a copy has no name
	}
	if _, after, found := strings.Cut(name, "zoneinfo/"); found {
		name = after
	}
	if _, err := time.LoadLocation(name); name != "" && err == nil {
		return name
	}
	now := time.Now()
	if _, changes := now.ZoneBounds(); changes.IsZero() {
		return now.Format("-07:00")
	}
	return ""
}
