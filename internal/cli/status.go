package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
)

const barWidth = 20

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
	renderDevice(p, s.Device)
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
		p.row("Scores", whyNoReading(s.Device))
	}
}

func renderDevice(p *page, d protocol.Device) {
	p.row("Device", describeDevice(d))
	if d.Error != nil {
		p.row("", *d.Error)
	}
	if preferred := textOf(d.Preferred); d.State == protocol.Disconnected && preferred != "" {
		p.row("", "`skill connect` goes back to "+shellWord(preferred))
	} else if d.State == protocol.Disconnected {
		p.row("", "`skill devices` lists what is in reach")
	}
	if d.FittedRate != nil {
		p.row("Clock", fmt.Sprintf("%.2f Hz by this computer's clock", *d.FittedRate))
	}
	title := "Samples"
	for stream := range eeg.StreamCount {
		if counts, present := d.Streams[stream.String()]; present {
			for _, line := range describeCounts(counts) {
				p.row(title, stream.String()+" "+line)
				title = ""
			}
		}
	}
}

// describeCounts gives a line for the samples, and one for the packets if any was out of order.
func describeCounts(c protocol.StreamCounts) []string {
	share := func(count int64) string {
		if count == 0 {
			return ""
		}
		return fmt.Sprintf(" (%s%%)", number(100*float64(count)/float64(c.Samples+c.Lost)))
	}
	lines := []string{fmt.Sprintf("%d, %d lost%s", c.Samples, c.Lost, share(c.Lost))}
	if c.Incomplete > 0 {
		lines[0] += fmt.Sprintf(", %d without a channel%s", c.Incomplete, share(c.Incomplete))
	}
	if c.Reordered+c.Repeated+c.Discarded > 0 {
		lines = append(lines, fmt.Sprintf("packets: %d reordered, %d repeated, %d discarded", c.Reordered, c.Repeated, c.Discarded))
	}
	return lines
}

func describeDevice(d protocol.Device) string {
	var parts []string
	if d.Name != nil {
		parts = append(parts, deviceName(*d.Name, d.Simulated))
	}
	switch {
	case d.Streaming:
		parts = append(parts, "streaming")
	case d.Connected:
		parts = append(parts, "connected but silent")
	case len(d.WaitingFor) > 0:
		parts = append(parts, "connecting to "+strings.Join(d.WaitingFor, " or "))
	default:
		parts = append(parts, d.State)
	}
	if d.RetryAttempt > 1 {
		parts = append(parts, fmt.Sprintf("try %d", d.RetryAttempt))
	}
	if d.EEGChannels != nil && d.EEGSampleRate != nil {
		parts = append(parts, fmt.Sprintf("%s at %g Hz", plural(*d.EEGChannels, "channel"), *d.EEGSampleRate))
	}
	if d.Battery != nil {
		parts = append(parts, fmt.Sprintf("battery %.0f%%", *d.Battery))
	}
	return strings.Join(parts, ", ")
}

func renderContact(p *page, live protocol.Live) {
	var all, poor []string
	for _, name := range live.Device.ChannelNames {
		if quality, ok := live.SignalQuality[strings.ToLower(name)]; ok {
			all = append(all, fmt.Sprintf("%s %.2f", name, quality))
			if grade := protocol.GradeQuality(quality); grade == protocol.ContactPoor || grade == protocol.ContactBad {
				poor = append(poor, name)
			}
		}
	}
	const perLine = 6
	title := "Contact"
	for line := range slices.Chunk(all, perLine) {
		p.row(title, strings.Join(line, "  "))
		title = ""
	}
	if len(poor) > 0 {
		p.row("", "poor at "+strings.Join(poor, ", ")+": `skill fit` helps to adjust it")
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
