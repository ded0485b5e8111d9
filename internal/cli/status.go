package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
)

const (
	acceptableQuality = 0.7
	barWidth          = 20
)

func (a *app) statusCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "status",
		Short: "Show the device, the live scores and the archive",
		Example: `  skill status
  skill status --json | jq .scores.focus`,
		Args: cobra.NoArgs,
		RunE: a.withDaemon(func([]string) error {
			reply, err := a.daemon.Status(a.ctx)
			return show(a, reply, err, renderStatus)
		}),
	}
}

func renderStatus(p *page, s protocol.Status) {
	p.row("Daemon", fmt.Sprintf("skilld %s, port %d, data in %s", s.Daemon.Version, s.Daemon.Port, s.Daemon.Home))
	for _, warning := range s.Daemon.Warnings {
		p.row("Warning", warning)
	}
	p.row("Device", describeDevice(s.Device))
	if s.Session != nil {
		p.row("Session", fmt.Sprintf("since %s (%s), %s", localTime(s.Session.Start), length(s.Session.DurationSecs), plural(s.Session.Epochs, "epoch")))
	}
	renderContact(p, s.Live)
	if h := s.History; h != nil {
		p.row("Archive", fmt.Sprintf("%s, %.1f h on %s, %s", plural(h.TotalSessions, "session"), h.TotalHours,
			plural(h.RecordingDays, "day"), plural(h.TotalEpochs, "epoch")))
	} else {
		p.row("Archive", "empty")
	}
	if sleep := describeSleep(s.Sleep.SleepSummary); sleep != "" {
		p.row("Sleep", fmt.Sprintf("%s in the last %d h", sleep, s.Sleep.WindowHours))
	}
	if len(s.Labels.Recent) > 0 {
		p.row("Labels", fmt.Sprintf("%d, the newest: %s", s.Labels.Total, s.Labels.Recent[0].Text))
	}
	if s.Scores != nil {
		renderScores(p, s.Scores.Metrics)
	} else if s.Device.Connected {
		p.row("Scores", "waiting for 5 s of unbroken signal")
	}
}

func describeDevice(d protocol.Device) string {
	var parts []string
	if d.Name != nil {
		parts = append(parts, deviceName(*d.Name, d.Simulated))
	}
	if d.Streaming {
		parts = append(parts, "streaming")
	} else {
		parts = append(parts, d.State)
	}
	if d.EEGChannels != nil && d.EEGSampleRate != nil {
		parts = append(parts, fmt.Sprintf("%s at %g Hz", plural(*d.EEGChannels, "channel"), *d.EEGSampleRate))
	}
	if d.Battery != nil {
		parts = append(parts, fmt.Sprintf("battery %.0f%%", *d.Battery))
	}
	if d.Error != nil {
		parts = append(parts, *d.Error)
	}
	return strings.Join(parts, ", ")
}

func renderContact(p *page, live protocol.Live) {
	var all, poor []string
	for _, name := range live.Device.ChannelNames {
		if quality, ok := live.SignalQuality[strings.ToLower(name)]; ok {
			if all = append(all, fmt.Sprintf("%s %.2f", name, quality)); quality < acceptableQuality {
				poor = append(poor, name)
			}
		}
	}
	if len(all) > 0 {
		p.row("Contact", strings.Join(all, "  "))
	}
	if len(poor) > 0 {
		p.row("", "poor at "+strings.Join(poor, ", ")+": adjust the headset, or moisten the contacts")
	}
}

func renderScores(p *page, metrics protocol.Metrics) {
	var patterns []string
	for id, metric := range catalog.All() {
		if metric.Group == catalog.Patterns && metrics[id.String()] == 1 {
			patterns = append(patterns, strings.TrimPrefix(metric.Name, "state_"))
		}
	}
	if heart := metricSummary(metrics, catalog.HR, catalog.RMSSD, catalog.RespiratoryRate); heart != "" {
		p.row("Heart", heart)
	}
	if len(patterns) > 0 {
		p.row("Pattern", strings.Join(patterns, ", "))
	}
	p.blank()
	for _, id := range catalog.Headline {
		group := id.Metric().Group
		if value, ok := metrics[id.String()]; ok && (group == catalog.Scores || group == catalog.Bands) {
			p.row(id, fmt.Sprintf("%.2f", value), bar(value, barWidth))
		}
	}
}
