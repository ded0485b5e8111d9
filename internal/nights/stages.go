package nights

import (
	"context"

	"skill/internal/sleep"
	"skill/internal/storage"
)

// Scored is 30 s that have a stage.
type Scored struct {
	Start storage.Key
	Stage sleep.Stage
}

// Stages lists the scored 30 s that start in a span, oldest first. They are those of the sleep report.
func (r *Reporter) Stages(ctx context.Context, span storage.Span) ([]Scored, error) {
	rows, err := r.rowsOf(ctx, r.blocks(), span, upToDate)
	var stages []Scored
	for _, row := range rows {
		if row.scored() {
			stages = append(stages, Scored{row.key, row.Stage})
		}
	}
	return stages, err
}
