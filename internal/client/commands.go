package client

import (
	"context"

	"skill/internal/protocol"
)

// Status describes the daemon, the device and the archive.
func (c *Client) Status(ctx context.Context) (Reply[protocol.Status], error) {
	return call[protocol.Status](ctx, c, protocol.CommandStatus, nil)
}

// Sessions lists the sessions, newest first.
func (c *Client) Sessions(ctx context.Context) (Reply[protocol.SessionsReply], error) {
	return call[protocol.SessionsReply](ctx, c, protocol.CommandSessions, nil)
}

// SessionMetrics gives the means and trends of a range.
func (c *Client) SessionMetrics(ctx context.Context, span protocol.Range) (Reply[protocol.SessionMetricsReply], error) {
	return call[protocol.SessionMetricsReply](ctx, c, protocol.CommandSessionMetrics, span)
}

// Search finds the moments most like a range.
func (c *Client) Search(ctx context.Context, params protocol.SearchParams) (Reply[protocol.SearchReply], error) {
	return call[protocol.SearchReply](ctx, c, protocol.CommandSearch, params)
}

// Compare sets two ranges side by side.
func (c *Client) Compare(ctx context.Context, params protocol.CompareParams) (Reply[protocol.CompareReply], error) {
	return call[protocol.CompareReply](ctx, c, protocol.CommandCompare, params)
}

// Label stores a label.
func (c *Client) Label(ctx context.Context, params protocol.LabelParams) (Reply[protocol.LabelReply], error) {
	return call[protocol.LabelReply](ctx, c, protocol.CommandLabel, params)
}

// ListLabels gives a page of labels.
func (c *Client) ListLabels(ctx context.Context, params protocol.ListLabelsParams) (Reply[protocol.ListLabelsReply], error) {
	return call[protocol.ListLabelsReply](ctx, c, protocol.CommandListLabels, params)
}

// UpdateLabel changes a label's words.
func (c *Client) UpdateLabel(ctx context.Context, params protocol.UpdateLabelParams) (Reply[protocol.LabelReply], error) {
	return call[protocol.LabelReply](ctx, c, protocol.CommandUpdateLabel, params)
}

// DeleteLabel removes a label.
func (c *Client) DeleteLabel(ctx context.Context, id int64) (Reply[protocol.LabelReply], error) {
	return call[protocol.LabelReply](ctx, c, protocol.CommandDeleteLabel, protocol.LabelRef{LabelID: id})
}
