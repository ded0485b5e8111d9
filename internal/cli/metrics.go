package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"skill/internal/client"
	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
)

func (a *app) metricsCommand() *cobra.Command {
	var names []string
	for _, metric := range catalog.All() {
		names = append(names, metric.Name)
	}
	return &cobra.Command{
		Use:   "metrics [NAME...]",
		Short: "List the metrics, or explain some; needs no daemon",
		Example: `  skill metrics
  skill metrics focus faa
  skill metrics --json | jq -r '.metrics[].name'`,
		ValidArgs: names,
		RunE:      func(_ *cobra.Command, args []string) error { return a.showMetrics(args) },
	}
}

func (a *app) showMetrics(names []string) (err error) {
	ids, render := catalog.Every, renderMetricList
	if len(names) > 0 {
		ids, render = nil, renderMetricDetails
	}
	for _, name := range names {
		id, ok := catalog.Find(name)
		if !ok {
			return usagef("unknown metric %q; 'skill metrics' lists them", name)
		}
		ids = append(ids, id)
	}
	reply := client.Reply[protocol.MetricsReply]{Value: protocol.DescribeMetrics(ids)}
	reply.JSON, err = protocol.Flatten(protocol.Envelope{Command: protocol.CommandMetrics, OK: true}, reply.Value)
	return show(a, reply, err, render)
}

func renderMetricList(p *page, reply protocol.MetricsReply) {
	p.row("NAME", "GROUP", "UNIT", "RANGE", "BETTER")
	for _, m := range reply.Metrics {
		p.row(m.Name, m.Group, m.Unit, m.RangeText(), m.Better)
	}
	p.blank()
	p.line("%d metrics. 'skill metrics NAME' gives a formula and its source.", len(reply.Metrics))
}

func renderMetricDetails(p *page, reply protocol.MetricsReply) {
	for i, m := range reply.Metrics {
		if i > 0 {
			p.blank()
		}
		p.line("%s (%s)", m.Name, m.Group)
		p.row("  Formula", m.Formula)
		if strings.Contains(m.Formula, "S(") {
			p.row("", "where S(x) = 1 / (1 + x^-1.5), and a Greek letter is that band's rel_ share")
		}
		p.row("  Unit", m.Unit)
		p.row("  Range", m.RangeText())
		p.row("  Better", m.Better)
		p.row("  Source", m.Source)
	}
}
