package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"skill/internal/protocol"
)

func (a *app) sleepScheduleCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "sleep-schedule",
		Short: "Show or set when you mean to sleep",
		Long:  "Show when you mean to sleep. 'skill sleep --cron' times its report by it.",
		Example: `  skill sleep-schedule
  skill sleep-schedule set --bedtime 23:30 --wake 06:45`,
		Args: cobra.NoArgs,
		RunE: a.withDaemon(func([]string) error {
			reply, err := a.daemon.SleepSchedule(a.ctx)
			return show(a, reply, err, renderSchedule)
		}),
	}
	command.AddCommand(a.setScheduleCommand())
	return command
}

func (a *app) setScheduleCommand() *cobra.Command {
	var params protocol.SleepScheduleParams
	command := &cobra.Command{
		Use:   "set",
		Short: "Change the schedule: a preset first, then any times",
		Example: `  skill sleep-schedule set --preset early_bird
  skill sleep-schedule set --wake 06:45`,
		Args: cobra.NoArgs,
		PreRunE: func(*cobra.Command, []string) error {
			if params == (protocol.SleepScheduleParams{}) {
				return usagef("give --bedtime, --wake or --preset")
			}
			return nil
		},
		RunE: a.withDaemon(func([]string) error {
			reply, err := a.daemon.SetSleepSchedule(a.ctx, params)
			return show(a, reply, err, renderSchedule)
		}),
	}
	command.Flags().StringVar(&params.Bedtime, "bedtime", "", "`HH:MM` on the local 24-hour clock")
	command.Flags().StringVar(&params.WakeTime, "wake", "", "`HH:MM` on the local 24-hour clock")
	command.Flags().StringVar(&params.Preset, "preset", "", "`NAME`: default, early_bird, night_owl, short_sleeper or long_sleeper")
	return command
}

func renderSchedule(p *page, s protocol.SleepSchedule) {
	p.row("Bedtime", s.Bedtime)
	p.row("Wake", fmt.Sprintf("%s, after %s", s.WakeTime, minutesText(float64(s.DurationMinutes))))
	p.row("Preset", s.Preset)
}
