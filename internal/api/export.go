package api

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"skill/internal/analysis"
	"skill/internal/atomicfile"
	"skill/internal/protocol"
)

// MaxInlineExportBytes bounds an export that travels inside its reply.
const MaxInlineExportBytes = 32 << 20

func export(c call, params protocol.ExportParams) (protocol.ExportReply, error) {
	switch {
	case c.download != nil:
		return c.Analyst.Export(c.ctx, params, c.download)
	case params.Inline:
		return exportInline(c, params)
	}
	return exportToFolder(c, params)
}

func exportToFolder(c call, params protocol.ExportParams) (reply protocol.ExportReply, err error) {
	format, err := analysis.ExportFormat(params)
	if err != nil {
		return reply, err
	}
	if err := os.MkdirAll(c.ExportDir, 0o700); err != nil {
		return reply, err
	}
	path := filepath.Join(c.ExportDir, fmt.Sprintf("epochs-%d-%d.%s", params.Start, params.End, format))
	err = atomicfile.Write(path, func(w io.Writer) error {
		reply, err = c.Analyst.Export(c.ctx, params, w)
		return err
	})
	reply.Path = path
	return reply, err
}

func exportInline(c call, params protocol.ExportParams) (protocol.ExportReply, error) {
	var content inlineBuffer
	reply, err := c.Analyst.Export(c.ctx, params, &content)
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
