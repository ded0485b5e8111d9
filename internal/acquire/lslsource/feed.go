package lslsource

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"skill/internal/acquire"
	"skill/internal/eeg"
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
	plan      plan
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
				r.values[stream][channel] = float32(sample.Numbers[p.column] * p.scale)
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
type markerFeed struct {
	// level says that the stream is a trigger line, which repeats its value and rests at 0.
	level    bool
	previous string
}

func (f *markerFeed) add(c chunk) (deliveries []acquire.Delivery) {
	const longestText = 4096
	for _, sample := range c.samples {
		fields := sample.Strings
		for _, number := range sample.Numbers {
			fields = append(fields, formatCode(number))
		}
		text := strings.Join(fields, ",")
		silent := f.level && (text == f.previous || strings.Trim(text, "0,") == "")
		if f.previous = text; text != "" && !silent {
			at, _ := c.taken(sample)
			text = strings.ToValidUTF8(text[:min(len(text), longestText)], "\uFFFD")
			deliveries = append(deliveries, acquire.Delivery{Packet: eeg.Marker{Sample: acquire.ByTime, Text: strings.Clone(text)}, At: at})
		}
	}
	return deliveries
}

// formatCode writes 0.1 for a float32's 0.10000000149, and whole numbers in full.
func formatCode(number float64) string {
	if number != math.Trunc(number) && float64(float32(number)) == number {
		return strconv.FormatFloat(number, 'f', -1, 32)
	}
	return strconv.FormatFloat(number, 'f', -1, 64)
}
