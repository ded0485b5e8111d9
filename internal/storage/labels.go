package storage

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
)

// ErrNoLabel marks an id that no label has.
var ErrNoLabel = errors.New("there is no label")

// Label is a person's words about a stretch of time. Times are Unix seconds.
type Label struct {
	ID            int64
	Text, Context string
	Start, End    int64
	CreatedAt     int64
}

const labelColumns = "id, text, context, label_start, label_end, created_at"

// AddLabel stores a label durably, and gives it with its id. Ids are never used again.
func (a *Archive) AddLabel(ctx context.Context, label Label) (Label, error) {
	return a.changeLabel(ctx, 0, "INSERT INTO labels (text, context, label_start, label_end, created_at) VALUES (?, ?, ?, ?, ?)",
		label.Text, label.Context, label.Start, label.End, label.CreatedAt)
}

// UpdateLabel replaces a label's text or context, whichever is not nil. The old words are left in no file.
func (a *Archive) UpdateLabel(ctx context.Context, id int64, text, labelContext *string) (Label, error) {
	defer a.scrubLabels()
	return a.changeLabel(ctx, id, "UPDATE labels SET text = coalesce(?, text), context = coalesce(?, context) WHERE id = ?", text, labelContext, id)
}

// DeleteLabel removes a label from the file's very bytes, and gives what it was.
func (a *Archive) DeleteLabel(ctx context.Context, id int64) (Label, error) {
	defer a.scrubLabels()
	return a.changeLabel(ctx, id, "DELETE FROM labels WHERE id = ?", id)
}

// scrubLabels does not fail a change that is made: after a full disk, the next change or deletion scrubs.
func (a *Archive) scrubLabels() { _ = scrub(a.labels) }

func (a *Archive) changeLabel(ctx context.Context, id int64, statement string, args ...any) (Label, error) {
	var changed []Label
	err := transact(a.labels, func(tx *sql.Tx) (err error) {
		changed, err = queryLabels(ctx, tx, statement+" RETURNING "+labelColumns, args...)
		return err
	})
	if err != nil {
		return Label{}, fmt.Errorf("storing labels: %w", err)
	}
	if len(changed) == 0 {
		return Label{}, fmt.Errorf("%w %d", ErrNoLabel, id)
	}
	return changed[0], nil
}

// NoLimit asks Labels for every match.
const NoLimit = -1

// Labels lists up to limit labels that touch a span, the last created first, and counts all that do.
func (a *Archive) Labels(ctx context.Context, span Span, limit, offset int) (labels []Label, total int, err error) {
	const touching = " FROM labels WHERE label_end >= ? AND label_start <= ?"
	first, last := span.First/1000, span.Last/1000
	if err := a.labels.QueryRowContext(ctx, "SELECT count(*)"+touching, first, last).Scan(&total); err != nil {
		return nil, 0, err
	}
	labels, err = queryLabels(ctx, a.labels, "SELECT "+labelColumns+touching+" ORDER BY id DESC LIMIT ? OFFSET ?", first, last, limit, offset)
	return labels, total, err
}

func queryLabels(ctx context.Context, db querier, query string, args ...any) ([]Label, error) {
	var labels []Label
	err := eachRow(ctx, db, func(rows *sql.Rows) error {
		var l Label
		err := rows.Scan(&l.ID, &l.Text, &l.Context, &l.Start, &l.End, &l.CreatedAt)
		labels = append(labels, l)
		return err
	}, query, args...)
	return labels, err
}
