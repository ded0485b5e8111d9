package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync/atomic"

	"skill/internal/protocol"
)

// Import streams a recording file to the daemon.
func (c *Client) Import(ctx context.Context, params protocol.ImportParams, file io.Reader) (Reply[protocol.ImportReply], error) {
	query := url.Values{
		"name": {params.Name}, "dry_run": {strconv.FormatBool(params.DryRun)}, "identify": {strconv.FormatBool(params.Identify)}, "tz": {params.Zone},
		"sample_rate": {strconv.FormatFloat(params.Rate, 'g', -1, 64)}, "channels": {params.Channels}, "unit": {params.Unit},
	}
	for name, seconds := range map[string]*protocol.Seconds{"start_utc": params.Start, "modified_utc": params.Modified} {
		if seconds != nil {
			query.Set(name, strconv.FormatInt(int64(*seconds), 10))
		}
	}
	upload := &watchedReader{Reader: file}
	reply, err := decode[protocol.ImportReply](c.exchange(ctx, http.MethodPost, protocol.ImportPath+"?"+query.Encode(), upload))
	if readErr := upload.failure.Load(); readErr != nil {
		return Reply[protocol.ImportReply]{}, *readErr
	}
	return reply, err
}

// watchedReader remembers a failure of the file, which would otherwise look like one of the connection.
type watchedReader struct {
	io.Reader
	failure atomic.Pointer[error]
}

func (w *watchedReader) Read(buffer []byte) (int, error) {
	count, err := w.Reader.Read(buffer)
	if err != nil && !errors.Is(err, io.EOF) {
		w.failure.Store(&err)
	}
	return count, err
}

// Export streams a range into w. What was written is whole only if there is no error.
func (c *Client) Export(ctx context.Context, params protocol.ExportParams, w io.Writer) (Reply[protocol.ExportReply], error) {
	return download[protocol.ExportReply](ctx, c, protocol.ExportStreamPath, params, w)
}

// download copies a streamed body into w, and gives the reply that follows it.
func download[T any](ctx context.Context, c *Client, path string, params any, w io.Writer) (Reply[T], error) {
	var none Reply[T]
	request, err := json.Marshal(params)
	if err != nil {
		return none, err
	}
	response, err := c.send(ctx, http.MethodPost, path, bytes.NewReader(request))
	if err != nil {
		return none, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return decode[T](readReply(response.Body))
	}
	body := &watchedReader{Reader: response.Body}
	if _, err := io.Copy(w, body); body.failure.Load() != nil {
		return none, lost(err)
	} else if err != nil {
		return none, err
	}
	return decode[T](readReply(strings.NewReader(response.Trailer.Get(protocol.ReplyTrailer))))
}

// ExportInline gives a range inside the reply.
func (c *Client) ExportInline(ctx context.Context, params protocol.ExportParams) (Reply[protocol.ExportReply], error) {
	params.Inline = true
	return call[protocol.ExportReply](ctx, c, protocol.CommandExport, params)
}
