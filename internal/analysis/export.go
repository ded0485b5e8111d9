package analysis

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
	"skill/internal/protocol"
	"skill/internal/storage"
)

// exportRow is an epoch with what surrounds it.
type exportRow struct {
	*storage.Epoch
	recording storage.Recording
	markers   []storage.Marker
}

// exportFormat writes rows between a head and a tail.
type exportFormat struct {
	head, between, tail string
	fields              storage.Fields
	appendRow           func([]byte, exportRow) ([]byte, error)
}

var exportFormats = map[string]exportFormat{
	"csv":  {csvHeader(), "", "", storage.Fields{Metrics: catalog.Every, Embedding: true}, appendCSV},
	"json": {"[\n", ",\n", "\n]\n", storage.Fields{Metrics: catalog.Every, Embedding: true, Channels: true}, appendJSON},
}

// ExportFormat gives the name of the format that a request asks for.
func ExportFormat(params protocol.ExportParams) (string, error) {
	name := cmp.Or(strings.ToLower(params.Format), "csv")
	if _, ok := exportFormats[name]; !ok {
		return "", protocol.Errorf(protocol.BadRequest, "unknown format %q: use %s", params.Format,
			strings.Join(slices.Sorted(maps.Keys(exportFormats)), " or "))
	}
	return name, nil
}

// Export streams the epochs of a range. It writes nothing if the request is bad or the range empty.
func (a *Analyst) Export(ctx context.Context, params protocol.ExportParams, w io.Writer) (reply protocol.ExportReply, err error) {
	if reply.Format, err = ExportFormat(params); err != nil {
		return reply, err
	}
	span := spanOf(params.Range)
	span.Last += eeg.EpochDuration.Milliseconds()
	markers, err := a.archive.Markers(ctx, span)
	if err != nil {
		return reply, err
	}
	format, out := exportFormats[reply.Format], bufio.NewWriterSize(w, 64<<10)
	line := []byte(format.head)
	reply.Simulated, err = a.eachEpoch(ctx, params.Range, format.fields, func(epoch *storage.Epoch) error {
		row := exportRow{epoch, a.archive.Recording(epoch.Recording), markersIn(markers, epoch.Time)}
		text, err := format.appendRow(line, row)
		if err != nil {
			return err
		}
		_, err = out.Write(text)
		line = append(text[:0], format.between...)
		reply.Epochs++
		return err
	})
	if err != nil {
		return reply, err
	}
	if _, err := out.WriteString(format.tail); err != nil {
		return reply, err
	}
	return reply, out.Flush()
}

func markersIn(markers []storage.Marker, epochStart time.Time) []storage.Marker {
	firstAt := func(at time.Time) int {
		i, _ := slices.BinarySearchFunc(markers, at, func(m storage.Marker, at time.Time) int { return m.Time.Compare(at) })
		return i
	}
	return markers[firstAt(epochStart):firstAt(epochStart.Add(eeg.EpochDuration))]
}

func csvHeader() string {
	columns := []string{"timestamp"}
	for _, metric := range catalog.All() {
		columns = append(columns, metric.Name)
	}
	for i := range eeg.EmbeddingDim {
		columns = append(columns, "embedding_"+strconv.Itoa(i))
	}
	return strings.Join(columns, ",") + "\n"
}

// appendCSV writes numbers only, so nothing needs quoting. An absent value is an empty cell.
func appendCSV(line []byte, row exportRow) ([]byte, error) {
	line = strconv.AppendFloat(line, protocol.Timestamp(row.Time), 'f', -1, 64)
	for id := range catalog.Count {
		line = append(line, ',')
		if value, ok := row.Metrics.Get(id); ok {
			line = strconv.AppendFloat(line, value, 'g', -1, 64)
		}
	}
	for i := range eeg.EmbeddingDim {
		if line = append(line, ','); row.Embedding != nil {
			line = strconv.AppendFloat(line, float64(row.Embedding[i]), 'g', -1, 32)
		}
	}
	return append(line, '\n'), nil
}

type exportedMarker struct {
	Timestamp    float64 `json:"timestamp"`
	Sample       int64   `json:"sample"`
	DurationSecs float64 `json:"duration_secs"`
	Text         string  `json:"text"`
}

func appendJSON(line []byte, row exportRow) ([]byte, error) {
	metrics := protocol.Metrics{}
	for id, value := range row.Metrics.All() {
		metrics[id.String()] = value
	}
	markers := make([]exportedMarker, len(row.markers))
	for i, marker := range row.markers {
		markers[i] = exportedMarker{protocol.Timestamp(marker.Time), marker.Sample, marker.Duration.Seconds(), marker.Text}
	}
	object, err := protocol.Flatten(map[string]float64{"timestamp": protocol.Timestamp(row.Time)}, metrics, struct {
		Embedding   *eeg.Embedding     `json:"embedding,omitempty"`
		Channels    []protocol.Channel `json:"channels"`
		Markers     []exportedMarker   `json:"markers"`
		DeviceName  string             `json:"device_name"`
		Simulated   bool               `json:"simulated"`
		Encoder     string             `json:"encoder"`
		Scorer      string             `json:"scorer"`
		Calibration string             `json:"calibration,omitempty"`
	}{
		row.Embedding, protocol.NewChannels(row.recording.Streams[eeg.EEG].Channels, row.Channels), markers,
		row.recording.Device.Name, row.recording.Device.Simulated, row.Models.Encoder, row.Models.Scorer, row.Models.Calibration,
	})
	return append(line, object...), err
}
