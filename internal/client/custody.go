package client

import (
	"context"
	"io"
	"net/http"
	"strconv"

	"skill/internal/protocol"
)

// Imports lists the imported files.
func (c *Client) Imports(ctx context.Context) (Reply[protocol.ImportsReply], error) {
	return call[protocol.ImportsReply](ctx, c, protocol.CommandImports, nil)
}

// Delete removes a range or an import for good, or in a dry run counts it.
func (c *Client) Delete(ctx context.Context, params protocol.DeleteParams) (Reply[protocol.DeleteReply], error) {
	return call[protocol.DeleteReply](ctx, c, protocol.CommandDelete, params)
}

// Backup streams a backup into w. What was written is whole only if there is no error.
func (c *Client) Backup(ctx context.Context, w io.Writer) (Reply[protocol.BackupReply], error) {
	return download[protocol.BackupReply](ctx, c, protocol.BackupPath, struct{}{}, w)
}

// Restore streams a backup to the daemon, which adds what it lacks.
func (c *Client) Restore(ctx context.Context, params protocol.RestoreParams, backup io.Reader) (Reply[protocol.RestoreReply], error) {
	upload := &watchedReader{Reader: backup}
	path := protocol.RestorePath + "?skip_overlaps=" + strconv.FormatBool(params.SkipOverlaps)
	reply, err := decode[protocol.RestoreReply](c.exchange(ctx, http.MethodPost, path, upload))
	if readErr := upload.failure.Load(); readErr != nil {
		return Reply[protocol.RestoreReply]{}, *readErr
	}
	return reply, err
}

// Check verifies the archive. Faults are in the reply, and are no error.
func (c *Client) Check(ctx context.Context) (Reply[protocol.CheckReply], error) {
	return call[protocol.CheckReply](ctx, c, protocol.CommandCheck, nil)
}
