package api

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"skill/internal/atomicfile"
	"skill/internal/export"
	"skill/internal/protocol"
)

// MaxInlineExportBytes bounds an export that travels inside its reply.
const MaxInlineExportBytes = 32 << 20

func exportRange(c call, params protocol.ExportParams) (protocol.ExportReply, error) {
	request, err := export.NewRequest(params)
	switch {
	case err != nil:
		return protocol.ExportReply{}, err
	case c.download != nil:
		return c.Exporter.Export(c.ctx, request, c.download)
	case params.Inline:
		return exportInline(c, request)
	}
	return exportToFolder(c, request)
}

func exportToFolder(c call, request export.Request) (reply protocol.ExportReply, err error) {
	if err := os.MkdirAll(c.ExportDir, 0o700); err != nil {
		return reply, err
	}
	path := filepath.Join(c.ExportDir, fmt.Sprintf("%s-%d-%d.%s", request.Content, request.Start, request.End, request.Format))
	err = atomicfile.Write(path, func(w io.Writer) error {
		reply, err = c.Exporter.Export(c.ctx, request, w)
		return err
	})
	reply.Path = path
	return reply, err
}

func exportInline(c call, request export.Request) (protocol.ExportReply, error) {
	var content inlineBuffer
	reply, err := c.Exporter.Export(c.ctx, request, &content)
	if reply.Data = string(content); reply.Format == "json" {
		reply.Data = json.RawMessage(content)
	}
	return reply, err
}

type inlineBuffer []byte

func (b *inlineBuffer) Write(more []byte) (int, error) {
	if len(*b)+len(more) > MaxInlineExportBytes {
		return 0, protocol.Errorf(protocol.TooLarge, "an inline export is limited to %d MiB: leave out inline, or use POST %s",
			MaxInlineExportBytes>>20, protocol.ExportStreamPath)
	}
	*b = append(*b, more...)
	return len(more), nil
}
