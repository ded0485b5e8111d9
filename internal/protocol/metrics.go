package protocol

import (
	"fmt"
	"math"

	"skill/internal/eeg"
	"skill/internal/metrics/catalog"
)

// Metrics maps the names of measured metrics to their values.
type Metrics map[string]float64

// EpochCount is the key, beside the means of a range, of the number of epochs in it.
const EpochCount = "n_epochs"

// NewMetrics names the values.
func NewMetrics(values catalog.Values) Metrics {
	metrics := Metrics{}
	for id, number := range values.All() {
		metrics[id.String()] = number
	}
	addPercentScores(metrics)
	return metrics
}

// NewMeans names the means of a number of epochs.
func NewMeans(values catalog.Values, epochs int) Metrics {
	metrics := NewMetrics(values)
	metrics[EpochCount] = float64(epochs)
	return metrics
}

// NumbersIn picks the numbers out of a decoded JSON object that mixes metrics with other fields.
func NumbersIn(fields map[string]any) Metrics {
	metrics := Metrics{}
	for name, field := range fields {
		if number, ok := field.(float64); ok {
			metrics[name] = number
		}
	}
	return metrics
}

// Stats describes a series of values.
type Stats struct {
	Min    float64 `json:"min"`
	Max    float64 `json:"max"`
	Mean   float64 `json:"mean"`
	Median float64 `json:"median"`
	StdDev float64 `json:"stddev"`
	P25    float64 `json:"p25"`
	P75    float64 `json:"p75"`
	// Trend is the least-squares slope from one value to the next.
	Trend float64 `json:"trend"`
}

// Channel is one electrode's quality and, if it is good, its band powers.
type Channel map[string]any

// NewChannels names the readings of a recording's electrodes.
func NewChannels(names []string, readings []eeg.ChannelReading) []Channel {
	channels := make([]Channel, min(len(names), len(readings)))
	for i := range channels {
		power := readings[i].Power
		channel := Channel{"channel": names[i], "quality": readings[i].Quality}
		dominant := eeg.Delta
		for band := range eeg.BandCount {
			if share := power.Relative(band); !math.IsNaN(share) {
				channel[band.String()], channel["rel_"+band.String()] = power[band], share
			}
			if power[band] > power[dominant] {
				dominant = band
			}
		}
		if power[dominant] > 0 {
			addDominant(channel, dominant)
		}
		channels[i] = channel
	}
	return channels
}

// MetricInfo is a row of the metric table. An open end of its range is null.
type MetricInfo struct {
	Name    string           `json:"name"`
	Group   catalog.Group    `json:"group"`
	Unit    string           `json:"unit"`
	Min     *float64         `json:"min"`
	Max     *float64         `json:"max"`
	Better  catalog.Polarity `json:"better"`
	Formula string           `json:"formula"`
	Source  string           `json:"source"`
}

// RangeText gives the range in words.
func (m MetricInfo) RangeText() string {
	switch {
	case m.Min == nil:
		return "any"
	case m.Max == nil:
		return fmt.Sprintf("%g or more", *m.Min)
	}
	return fmt.Sprintf("%g to %g", *m.Min, *m.Max)
}

// MetricsReply answers the metrics command.
type MetricsReply struct {
	Metrics []MetricInfo `json:"metrics"`
}

// DescribeMetrics lists rows of the metric table.
func DescribeMetrics(ids []catalog.ID) MetricsReply {
	finite := func(bound float64) *float64 {
		if math.IsInf(bound, 0) {
			return nil
		}
		return &bound
	}
	var reply MetricsReply
	for _, id := range ids {
		m := id.Metric()
		reply.Metrics = append(reply.Metrics, MetricInfo{m.Name, m.Group, m.Unit, finite(m.Min), finite(m.Max), m.Better, m.Formula, m.Source})
	}
	return reply
}
