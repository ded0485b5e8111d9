package export

import (
	"context"
	"encoding/json"
	"io"

	"skill/internal/eeg"
	"skill/internal/protocol"
	"skill/internal/storage"
)

type markerFields struct {
	Timestamp    float64 `json:"timestamp"`
	Sample       int64   `json:"sample"`
	DurationSecs float64 `json:"duration_secs"`
	Text         string  `json:"text"`
}

func fieldsOf(marker storage.Marker) markerFields {
	return markerFields{protocol.Timestamp(marker.Time), marker.Sample, marker.Duration.Seconds(), marker.Text}
}

// markerRow adds what its sample counts from, and how fast.
type markerRow struct {
	markerFields
	RecordingStart float64 `json:"recording_start"`
	SampleRate     float64 `json:"sample_rate"`
	DeviceName     string  `json:"device_name"`
}

func markerColumns() []column[markerRow] {
	var columns columnList[markerRow]
	columns.add("timestamp", float64Kind, func(r markerRow) cell { return number(r.Timestamp) })
	columns.add("sample", int64Kind, func(r markerRow) cell { return number(float64(r.Sample)) })
	columns.add("duration_secs", float64Kind, func(r markerRow) cell { return number(r.DurationSecs) })
	columns.add("text", textKind, func(r markerRow) cell { return text(r.Text) })
	columns.add("recording_start", float64Kind, func(r markerRow) cell { return number(r.RecordingStart) })
	columns.add("sample_rate", float64Kind, func(r markerRow) cell { return number(r.SampleRate) })
	columns.add("device_name", textKind, func(r markerRow) cell { return text(r.DeviceName) })
	return columns
}

func (e Exporter) writeMarkers(ctx context.Context, r Request, w io.Writer, reply *protocol.ExportReply) error {
	out := newTable(r.Format, w, markerColumns(), func(row markerRow) ([]byte, error) { return json.Marshal(row) })
	err := e.Archive.EachMarker(ctx, r.span(), func(marker storage.Marker) error {
		recording := e.Archive.Recording(marker.Recording)
		reply.Markers++
		reply.Simulated = reply.Simulated || recording.Device.Simulated
		return out.add(markerRow{fieldsOf(marker), float64(recording.Start.UnixMicro()) / 1e6, recording.Streams[eeg.EEG].Rate, recording.Device.Name})
	})
	switch {
	case err != nil:
		return err
	case reply.Markers == 0:
		return protocol.Errorf(protocol.NoData, "no data: there is no marker from %s to %s", r.Start, r.End)
	}
	return out.finish()
}
