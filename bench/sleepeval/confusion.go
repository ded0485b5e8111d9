package main

import (
	"fmt"
	"io"
	"text/tabwriter"

	"skill/internal/sleep"
)

// confusion counts epochs by the expert's stage, then ours. The last column has those that we left unscored, which count as wrong.
type confusion [sleep.StageCount][sleep.StageCount + 1]float64

func (c *confusion) add(expert, ours sleep.Stage) {
	if ours == sleep.Unscored {
		ours = sleep.StageCount
	}
	if expert != sleep.Unscored {
		c[expert][ours]++
	}
}

func (c *confusion) margins(stage sleep.Stage) (expert, ours float64) {
	for _, count := range c[stage] {
		expert += count
	}
	for _, row := range c {
		ours += row[stage]
	}
	return expert, ours
}

func (c *confusion) total() (total float64) {
	for stage := range sleep.StageCount {
		expert, _ := c.margins(stage)
		total += expert
	}
	return total
}

func (c *confusion) agreement() (accuracy, kappa float64) {
	total, chance := c.total(), 0.0
	for stage := range sleep.StageCount {
		expert, ours := c.margins(stage)
		accuracy, chance = accuracy+c[stage][stage]/total, chance+expert*ours/total/total
	}
	return accuracy, (accuracy - chance) / (1 - chance)
}

func (c *confusion) write(out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprint(table, "expert \\ stager\t")
	for stage := range sleep.StageCount {
		fmt.Fprintf(table, "%v\t", stage)
	}
	fmt.Fprintf(table, "%v\tF1\t\n", sleep.Unscored)
	for stage := range sleep.StageCount {
		fmt.Fprintf(table, "%v\t", stage)
		for _, count := range c[stage] {
			fmt.Fprintf(table, "%.0f\t", count)
		}
		expert, ours := c.margins(stage)
		fmt.Fprintf(table, "%.2f\t\n", 2*c[stage][stage]/(expert+ours))
	}
	accuracy, kappa := c.agreement()
	fmt.Fprintf(table, "\naccuracy %.3f\nkappa %.3f\n", accuracy, kappa)
	return table.Flush()
}
