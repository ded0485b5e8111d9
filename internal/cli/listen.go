package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"skill/internal/client"
	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
)

type listenFlags struct {
	seconds float64
	count   int
	events  []string
}

func (a *app) listenCommand() *cobra.Command {
	var flags listenFlags
	command := &cobra.Command{
		Use:   "listen",
		Short: "Print live events until interrupted",
		Long:  "Print live events, one a line, until interrupted or a limit is reached.\nThe events are " + strings.Join(protocol.Events, ", ") + ".",
		Example: `  skill listen --seconds 10
  skill listen --event scores --json | jq .focus`,
		Args:    cobra.NoArgs,
		PreRunE: func(*cobra.Command, []string) error { return flags.check() },
		RunE:    a.withDaemon(func([]string) error { return a.listen(flags) }),
	}
	command.Flags().Float64Var(&flags.seconds, "seconds", 0, "stop after this long")
	command.Flags().IntVar(&flags.count, "count", 0, "stop after this many events")
	command.Flags().StringSliceVar(&flags.events, "event", nil, "print only these events")
	_ = command.RegisterFlagCompletionFunc("event", cobra.FixedCompletions(protocol.Events, cobra.ShellCompDirectiveNoFileComp))
	return command
}

func (f listenFlags) check() error {
	const maxSeconds = 1e9
	if !(f.seconds >= 0 && f.seconds < maxSeconds) || f.count < 0 {
		return usagef("--seconds and --count must be positive numbers")
	}
	for _, name := range f.events {
		if !slices.Contains(protocol.Events, name) {
			return usagef("unknown event %q; the events are %s", name, strings.Join(protocol.Events, ", "))
		}
	}
	return nil
}

func (a *app) listen(flags listenFlags) error {
	ctx, stop := context.WithCancel(a.ctx)
	defer stop()
	stream, err := a.daemon.Listen(ctx)
	if err != nil {
		return err
	}
	defer stream.Close()
	if flags.seconds > 0 {
		defer time.AfterFunc(time.Duration(flags.seconds*float64(time.Second)), stop).Stop()
	}
	for printed := 0; flags.count == 0 || printed < flags.count; {
		event, err := stream.Next()
		if errors.Is(err, context.Canceled) {
			return nil
		}
		if err != nil {
			return err
		}
		if len(flags.events) > 0 && !slices.Contains(flags.events, event.Event) {
			continue
		}
		line := string(event.JSON)
		if !a.json {
			line = printable(fmt.Sprintf("%s  %-13s  %s", time.UnixMilli(event.UnixMillis).Format(time.TimeOnly), event.Event, summariseEvent(event)))
		}
		if _, err := fmt.Fprintln(a.Out, line); err != nil {
			return err
		}
		printed++
	}
	return nil
}

func summariseEvent(event client.Event) string {
	var fields map[string]any
	_ = json.Unmarshal(event.JSON, &fields) // the client has parsed it once
	if payload, nested := fields["payload"].(map[string]any); nested {
		fields = payload
	}
	metrics := protocol.NumbersIn(fields)
	var summary string
	switch event.Event {
	case protocol.EventBands:
		summary = metricSummary(metrics, catalog.RelDelta, catalog.RelTheta, catalog.RelAlpha, catalog.RelBeta)
	case protocol.EventScores:
		summary = metricSummary(metrics, catalog.Focus, catalog.Relaxation, catalog.Drowsiness, catalog.HR)
	case protocol.EventDeviceStatus:
		summary = fmt.Sprintf("%v, %.0f samples", fields["state"], metrics["sample_count"])
	case protocol.EventConnected:
		summary = fmt.Sprint(fields["device_name"])
	case protocol.EventDisconnected:
		summary = fmt.Sprintf("%v: %v", fields["device_name"], fields["reason"])
	case protocol.EventLabelCreated:
		summary = fmt.Sprintf("%.0f: %v", metrics["label_id"], fields["text"])
	}
	return deviceName(cmp.Or(summary, "no good electrode"), fields["simulated"] == true)
}
