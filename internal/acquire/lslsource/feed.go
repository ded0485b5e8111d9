package lslsource

import (
	"slices"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg"
	"skill/internal/eeg/lslplan"
	"skill/internal/lsl"
)

// chunk is samples that arrived together.
type chunk struct {
	samples []lsl.Sample
	arrived time.Time
	offset  float64 // of the outlet's clock; NaN if unknown
}

// taken gives the time of a sample, or its arrival and false if its stamp is on no clock that we know.
func (c chunk) taken(sample lsl.Sample) (time.Time, bool) {
	const earliest, latest = -1, 60 // seconds before its arrival
	// muselsl and BlueMuse can stamp in Unix time, which no clock probe reveals.
	for _, now := range []float64{lsl.Seconds(c.arrived) + c.offset, float64(c.arrived.UnixMicro()) / 1e6} {
		if age := now - sample.Stamp; age > earliest && age < latest {
			return c.arrived.Add(-time.Duration(age * float64(time.Second))), true
		}
	}
	return c.arrived, false
}

// feed turns one LSL stream's chunks into deliveries.
type feed interface {
	add(chunk) []acquire.Delivery
}

// signalFeed makes blocks. It outlasts its inlet, so that the count goes on if the outlet restarts.
type signalFeed struct {
	plan      lslplan.Plan
	numbering numbering
	held      []row
	arrived   time.Time // of the last chunk
}

type row struct {
	values [eeg.StreamCount][]float32
	at     time.Time
}

func (f *signalFeed) add(c chunk) []acquire.Delivery {
	f.arrived = c.arrived
	for _, sample := range c.samples {
		at, _ := c.taken(sample)
		f.numbering.push(sample.Stamp, lsl.Seconds(c.arrived))
		r := row{at: at}
		for stream, picks := range f.plan {
			r.values[stream] = make([]float32, len(picks))
			for channel, p := range picks {
				r.values[stream][channel] = float32(sample.Numbers[p.Column] * p.Scale)
			}
		}
		f.held = append(f.held, r)
	}
	return f.release(false)
}

func (f *signalFeed) release(force bool) (deliveries []acquire.Delivery) {
	for {
		first, count := f.numbering.take(force)
		if count == 0 {
			return deliveries
		}
		for stream, picks := range f.plan {
			if len(picks) > 0 {
				block := eeg.Block{Stream: eeg.Stream(stream), First: first, Samples: columnsOf(f.held[:count], stream)}
				deliveries = append(deliveries, acquire.Delivery{Packet: block, At: f.held[count-1].at})
			}
		}
		f.held = slices.Delete(f.held, 0, count)
	}
}

func columnsOf(rows []row, stream int) [][]float32 {
	columns := make([][]float32, len(rows[0].values[stream]))
	for channel := range columns {
		columns[channel] = make([]float32, len(rows))
		for i, r := range rows {
			columns[channel][i] = r.values[stream][channel]
		}
	}
	return columns
}

// markerFeed makes markers.
type markerFeed struct{ texts lslplan.MarkerTexts }

func (f *markerFeed) add(c chunk) (deliveries []acquire.Delivery) {
	for _, sample := range c.samples {
		if text := f.texts.Of(sample); text != "" {
			at, _ := c.taken(sample)
			deliveries = append(deliveries, acquire.Delivery{Packet: eeg.Marker{Sample: acquire.ByTime, Text: text}, At: at})
		}
	}
	return deliveries
}
