package mindmonitor

import (
	"fmt"
	"math"

	"skill/internal/eeg"
	"skill/internal/recording/timeline"
)

const (
	// packetRows is how many samples a Muse sends at a time.
	packetRows = 12
	// minLeadSeconds is the least wait for the first sample that is a gap, and not the radio's delay.
	minLeadSeconds = 0.5
)

// constant places the rows of a file with the recording interval Constant, which has every sample.
type constant struct {
	rows     *rows
	layout   eeg.Layout
	timeline *timeline.Timeline
	sensors  []held
	shift    int64 // from the timeline's sample numbers to the recording's

	block       eeg.Block
	lastSeconds float64
	hourJumps   int
}

// newConstant adds to the recording the sensors that change within the rows read so far.
func newConstant(r *rows, recording *eeg.Recording) *constant {
	layout := recording.Streams[eeg.EEG]
	c := &constant{rows: r, layout: layout, timeline: timeline.New(layout.Rate, packetRows)}
	r.withPowers = false
	c.block.Samples = make([][]float32, len(layout.Channels))
	if first := r.waiting[0].seconds; first >= minLeadSeconds {
		c.shift = layout.SampleAt(first)
	}
	for i := range r.waiting {
		c.timeline.Push(r.waiting[i].seconds)
	}
	for i, sensor := range r.columns.sensors {
		if stride := strideOf(r.waiting, i, layout.Rate); stride > 0 {
			recording.Streams[sensor.stream] = eeg.Layout{Channels: sensor.channels, Rate: layout.Rate / float64(stride)}
			c.sensors = append(c.sensors, held{i, stride, eeg.Block{Stream: sensor.stream, Samples: make([][]float32, len(sensor.channels))}})
		}
	}
	return c
}

func (c *constant) next(packets []eeg.Packet) ([]eeg.Packet, error) {
	limit := int(c.layout.Rate)
	for !c.rows.ended && !c.timeline.Ready(limit) {
		if err := c.rows.read(); err != nil {
			return nil, err
		}
		if !c.rows.ended {
			c.timeline.Push(c.rows.latest.seconds)
		}
	}
	run, end := c.timeline.Take(limit), c.block.End()
	if run.Rows == 0 {
		events, _ := c.rows.takeEvents(1)
		for _, e := range events {
			packets = append(packets, e.marker(end-1+max(0, c.layout.SampleAt(e.seconds-c.lastSeconds))))
		}
		return packets, nil
	}
	rows := c.rows.waiting[:run.Rows]
	c.block.First, c.block.Skew = c.shift+run.First, run.Skew
	fillBlock(&c.block, rows)
	packets = append(packets, c.block)
	for i := range c.sensors {
		if block := c.sensors[i].cut(rows, c.block); block.Len() > 0 {
			packets = append(packets, block)
		}
	}
	events, firstRow := c.rows.takeEvents(run.Rows)
	for _, e := range events {
		sample := c.block.First + e.row - firstRow
		if e.row == firstRow { // only its time can place it within a gap
			sample = min(sample, max(end, sample-c.layout.SampleAt(rows[0].seconds-e.seconds)))
		}
		packets = append(packets, e.marker(sample))
	}
	if math.Abs(c.layout.Offset(c.block.First-end).Seconds()-hour) < 1 {
		c.hourJumps++
	}
	c.lastSeconds = rows[run.Rows-1].seconds
	c.rows.drop(run.Rows)
	return packets, nil
}

func fillBlock(block *eeg.Block, rows []row) {
	for channel, samples := range block.Samples {
		samples = samples[:0]
		for i := range rows {
			samples = append(samples, rows[i].raw[channel])
		}
		block.Samples[channel] = samples
	}
}

func (c *constant) warnings() []string {
	warnings := clockWarnings(c.timeline.ClockSteps(), c.hourJumps)
	for _, sensor := range c.sensors {
		const pulseRate = 25 // Hz; the least at which beats can be timed
		if rate := c.layout.Rate / float64(sensor.stride); sensor.block.Stream == eeg.PPG && rate < pulseRate {
			warnings = append(warnings, fmt.Sprintf("the app kept only %.1f PPG samples a second; its own Heart_Rate is not imported", rate))
		}
	}
	return warnings
}
