package protocol

import (
	"fmt"
	"strings"
	"testing"

	"skill/internal/metrics/catalog"
	"skill/internal/testkit"
)

func TestDocsListEveryMetric(t *testing.T) {
	var page strings.Builder
	var group catalog.Group
	for _, m := range DescribeMetrics(catalog.Every).Metrics {
		if m.Group != group {
			group = m.Group
			fmt.Fprintf(&page, "\n### %s\n\n| Name | Unit | Range | Better | Formula | Source |\n|---|---|---|---|---|---|\n", strings.ToUpper(string(group[:1]))+string(group[1:]))
		}
		fmt.Fprintf(&page, "| `%s` | %s | %s | %s | %s | %s |\n", m.Name, m.Unit, m.RangeText(), m.Better, m.Formula, m.Source)
	}
	testkit.WantInDocs(t, "metrics.md", page.String()+"\n")
}
