package export

import (
	"strconv"

	"skill/internal/eeg"
	"skill/internal/protocol"
)

// epochColumns starts as scripts expect: timestamp, the metrics, the embedding. New columns go last.
func epochColumns(chosen choice) []column[*epochRow] {
	var columns columnList[*epochRow]
	columns.add("timestamp", float64Kind, func(r *epochRow) cell { return number(protocol.Timestamp(r.Time)) })
	for _, id := range chosen.Metrics {
		columns.add(id.String(), float64Kind, func(r *epochRow) cell {
			value, measured := r.Metrics.Get(id)
			return cell{number: value, present: measured}
		})
	}
	for i := 0; chosen.Embedding && i < eeg.EmbeddingDim; i++ {
		columns.add("embedding_"+strconv.Itoa(i), float32Kind, func(r *epochRow) cell {
			if r.Embedding == nil {
				return cell{}
			}
			return number(float64(r.Embedding[i]))
		})
	}
	columns.add("sleep_stage", textKind, func(r *epochRow) cell { return text(r.stage) })
	columns.add("labels", textListKind, func(r *epochRow) (c cell) {
		for _, label := range r.labels {
			c.texts = append(c.texts, label.Text)
		}
		return c
	})
	columns.add("markers", textListKind, func(r *epochRow) (c cell) {
		for _, marker := range r.markers {
			c.texts = append(c.texts, marker.Text)
		}
		return c
	})
	columns.add("simulated", boolKind, func(r *epochRow) cell { return truth(r.recording.Device.Simulated) })
	columns.add("time_utc", timeKind, func(r *epochRow) cell { return number(float64(r.Key)) })
	return columns
}

type labelObject struct {
	ID    int64  `json:"id"`
	Text  string `json:"text"`
	Start int64  `json:"label_start"`
	End   int64  `json:"label_end"`
}

func epochObject(row *epochRow) ([]byte, error) {
	metrics := protocol.Metrics{}
	for id, value := range row.Metrics.All() {
		metrics[id.String()] = value
	}
	labels := make([]labelObject, len(row.labels))
	for i, label := range row.labels {
		labels[i] = labelObject{label.ID, label.Text, label.Start, label.End}
	}
	markers := make([]markerFields, len(row.markers))
	for i, marker := range row.markers {
		markers[i] = fieldsOf(marker)
	}
	return protocol.Flatten(map[string]float64{"timestamp": protocol.Timestamp(row.Time)}, metrics, struct {
		Embedding   *eeg.Embedding     `json:"embedding,omitempty"`
		Channels    []protocol.Channel `json:"channels,omitempty"`
		SleepStage  string             `json:"sleep_stage,omitempty"`
		Labels      []labelObject      `json:"labels"`
		Markers     []markerFields     `json:"markers"`
		DeviceName  string             `json:"device_name"`
		Simulated   bool               `json:"simulated"`
		Encoder     string             `json:"encoder"`
		Scorer      string             `json:"scorer"`
		Calibration string             `json:"calibration,omitempty"`
	}{
		row.Embedding, protocol.NewChannels(row.recording.Streams[eeg.EEG].Channels, row.Channels), row.stage, labels, markers,
		row.recording.Device.Name, row.recording.Device.Simulated, row.Models.Encoder, row.Models.Scorer, row.Models.Calibration,
	})
}
