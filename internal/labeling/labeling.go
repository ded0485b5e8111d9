// Package labeling holds the rules for labels: what they may say, and which EEG they describe.
package labeling

import (
	"context"
	"errors"
	"strings"
	"time"

	"skill/internal/protocol"
	"skill/internal/storage"
)

// Limits on labels.
const (
	MaxTextBytes    = 4 << 10
	MaxContextBytes = 64 << 10
	defaultPage     = 100
	maxPage         = 1000
)

// reachSeconds widens a label's span on each side to give its EEG.
const reachSeconds = 30

// Book is an archive's labels.
type Book struct{ Archive *storage.Archive }

// Add stores a label. Once it returns, no crash can lose the label.
func (b Book) Add(ctx context.Context, params protocol.LabelParams) (protocol.LabelReply, error) {
	if err := tidy(&params.Text, &params.Context); err != nil {
		return protocol.LabelReply{}, err
	}
	now := protocol.SecondsOf(time.Now())
	span := protocol.Range{Start: now, End: now}
	if params.End != nil {
		span.Start, span.End = *params.End, *params.End
	}
	if params.Start != nil {
		span.Start = *params.Start
	}
	if err := span.Validate(); err != nil {
		return protocol.LabelReply{}, err
	}
	return reply(b.Archive.AddLabel(ctx, storage.Label{
		Text: params.Text, Context: params.Context, Start: int64(span.Start), End: int64(span.End), CreatedAt: int64(now),
	}))
}

// Update changes a label's words.
func (b Book) Update(ctx context.Context, params protocol.UpdateLabelParams) (protocol.LabelReply, error) {
	if params.Text == nil && params.Context == nil {
		return protocol.LabelReply{}, protocol.Errorf(protocol.BadRequest, "nothing to change: give a text or a context")
	}
	if err := tidy(params.Text, params.Context); err != nil {
		return protocol.LabelReply{}, err
	}
	return reply(b.Archive.UpdateLabel(ctx, params.LabelID, params.Text, params.Context))
}

// Delete removes a label.
func (b Book) Delete(ctx context.Context, params protocol.LabelRef) (protocol.LabelReply, error) {
	return reply(b.Archive.DeleteLabel(ctx, params.LabelID))
}

// List gives a page of labels, the last created first.
func (b Book) List(ctx context.Context, params protocol.ListLabelsParams) (protocol.ListLabelsReply, error) {
	span, limit := protocol.Range{Start: params.Start, End: protocol.MaxSeconds}, defaultPage
	if params.End != nil {
		span.End = *params.End
	}
	if params.Limit != nil {
		limit = *params.Limit
	}
	if err := span.Validate(); err != nil {
		return protocol.ListLabelsReply{}, err
	}
	if limit < 1 || limit > maxPage || params.Offset < 0 {
		return protocol.ListLabelsReply{}, protocol.Errorf(protocol.BadRequest, "limit must be 1-%d, and offset not negative", maxPage)
	}
	stored, total, err := b.Archive.Labels(ctx, storage.Seconds(int64(span.Start), int64(span.End)), limit, params.Offset)
	return protocol.ListLabelsReply{Labels: describeAll(stored), Total: total}, err
}

// Describing lists the labels whose EEG touches a range.
func (b Book) Describing(ctx context.Context, span protocol.Range) ([]protocol.Label, error) {
	widened := storage.Seconds(int64(span.Start)-reachSeconds, int64(span.End)+reachSeconds)
	stored, _, err := b.Archive.Labels(ctx, widened, storage.NoLimit, 0)
	return describeAll(stored), err
}

// tidy trims and checks whichever of the two is given.
func tidy(text, note *string) error {
	if text != nil {
		if *text = strings.TrimSpace(*text); *text == "" {
			return protocol.Errorf(protocol.BadRequest, "a label's text must not be empty")
		}
		if len(*text) > MaxTextBytes {
			return protocol.Errorf(protocol.TooLarge, "a label's text has %d bytes, and the limit is %d: put the rest in its context", len(*text), MaxTextBytes)
		}
	}
	if note != nil && len(*note) > MaxContextBytes {
		return protocol.Errorf(protocol.TooLarge, "a label's context has %d bytes, and the limit is %d", len(*note), MaxContextBytes)
	}
	return nil
}

func reply(label storage.Label, err error) (protocol.LabelReply, error) {
	if errors.Is(err, storage.ErrNoLabel) {
		err = protocol.Errorf(protocol.NotFound, "%v", err)
	}
	return protocol.LabelReply{LabelID: label.ID, Label: describe(label)}, err
}

func describe(l storage.Label) protocol.Label {
	start, end := protocol.Seconds(l.Start), protocol.Seconds(l.End)
	return protocol.Label{Context: l.Context, CreatedAt: protocol.Seconds(l.CreatedAt), LabelSpan: protocol.LabelSpan{
		ID: l.ID, Text: l.Text, Start: start, End: end,
		EEGStart: max(0, start-reachSeconds), EEGEnd: min(protocol.MaxSeconds, end+reachSeconds),
	}}
}

func describeAll(stored []storage.Label) []protocol.Label {
	labels := make([]protocol.Label, len(stored))
	for i, label := range stored {
		labels[i] = describe(label)
	}
	return labels
}
