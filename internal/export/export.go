// Package export writes a range of the archive as a file that other tools open: epochs or
// markers as a table, or the raw signal.
package export

import (
	"cmp"
	"context"
	"io"
	"strings"
	"time"

	"skill/internal/nights"
	"skill/internal/protocol"
	"skill/internal/recording/edfwrite"
	"skill/internal/storage"
)

// Exporter exports from one archive. It is safe for concurrent use.
type Exporter struct {
	Archive *storage.Archive
	Nights  *nights.Reporter
}

// Request is an export's parameters, checked.
type Request struct {
	protocol.Range
	// Format is one of protocol.ExportFormats, and Content is epochs, markers or signal.
	Format, Content string
	choice          choice
	zone            *time.Location
}

// What a file holds.
const (
	epochs  = "epochs"
	markers = "markers"
	signal  = "signal"
)

var signalFormats = map[string]edfwrite.Format{"edf": edfwrite.EDF, "bdf": edfwrite.BDF}

// NewRequest checks parameters, and fills in the defaults.
func NewRequest(params protocol.ExportParams) (Request, error) {
	format, err := protocol.FindExportFormat(params.Format)
	if err != nil {
		return Request{}, err
	}
	r := Request{Range: params.Range, Format: format.Name, Content: cmp.Or(strings.ToLower(params.Table), epochs)}
	var wrong string
	switch {
	case format.Signal && (params.Table != "" || params.Metrics != ""):
		wrong = format.Name + " holds the raw signal, and no table or metrics: leave those out, or choose csv or parquet"
	case format.Binary && params.Inline:
		wrong = format.Name + " is binary, and cannot travel in a JSON reply: write it to a file"
	case format.Signal:
		r.Content = signal
	case params.Zone != "":
		wrong = "a time zone applies only to edf and bdf: tables have Unix time"
	case r.Content != epochs && r.Content != markers:
		return r, protocol.Errorf(protocol.BadRequest, "unknown table %.60q: use epochs or markers", params.Table)
	case r.Content == markers && params.Metrics != "":
		wrong = "the table of markers has no metrics to choose"
	}
	if wrong != "" {
		return r, protocol.Errorf(protocol.BadRequest, "%s", wrong)
	}
	if r.choice, err = choose(params.Metrics); err != nil {
		return r, err
	}
	if r.zone, err = protocol.ParseZone(params.Zone); err != nil {
		return r, err
	}
	return r, r.Validate()
}

func (r Request) span() storage.Span { return storage.Seconds(int64(r.Start), int64(r.End)) }

// Export streams a file. It writes nothing if the range is empty. After any other
// error the file lacks its ending, where its format has one.
func (e Exporter) Export(ctx context.Context, r Request, w io.Writer) (protocol.ExportReply, error) {
	reply := protocol.ExportReply{Format: r.Format, Warnings: []string{}}
	write := map[string]func(context.Context, Request, io.Writer, *protocol.ExportReply) error{
		epochs: e.writeEpochs, markers: e.writeMarkers, signal: e.writeSignal,
	}[r.Content]
	err := write(ctx, r, w, &reply)
	return reply, err
}
