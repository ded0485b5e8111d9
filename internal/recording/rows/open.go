package rows

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/reading"
	"skill/internal/recording/table"
	"skill/internal/recording/timeline"
)

const (
	previewBytes = 1 << 20
	maxColumns   = 2 * eeg.MaxChannels
)

// Planner works out a format's plan from the first bytes of a file.
type Planner func(head []byte, options reading.Options) (Plan, error)

// Open plans how to read a file, and reads enough rows to find its rate and start.
func Open(in io.Reader, options reading.Options, planner Planner) (reading.Decoder, error) {
	head, err := io.ReadAll(io.LimitReader(in, previewBytes))
	if err != nil {
		return nil, err
	}
	plan, err := planner(head, options)
	if err != nil {
		return nil, err
	}
	if plan.MinWidth > maxColumns {
		return nil, fmt.Errorf("it has %d columns, and the limit is %d", plan.MinWidth, maxColumns)
	}
	if markers := len(plan.Markers) + len(plan.Notes); markers > maxMarkerColumns {
		return nil, fmt.Errorf("it has %d columns of markers, and the limit is %d", markers, maxMarkerColumns)
	}
	if err := plan.apply(options); err != nil {
		return nil, err
	}
	t, err := table.OpenLoose(io.MultiReader(bytes.NewReader(head), in))
	if err != nil {
		return nil, err
	}
	r := &Reader{parser: newParser(plan, t, cmp.Or(options.Zone, time.UTC))}
	var first []row
	if err := r.fill(func() bool { return len(first) == timeline.RateRows }, func(w row) { first = append(first, w) }); err != nil {
		return nil, err
	}
	if len(plan.Streams[eeg.EEG]) == 0 {
		options.Rate = 0
	}
	if err := r.chooseRate(first, options.Rate); err != nil {
		return nil, err
	}
	if err := r.describe(); err != nil {
		return nil, err
	}
	r.timeline = timeline.New(r.rate, r.leastLoss())
	for _, w := range first {
		r.place(w)
	}
	return r, nil
}

func newParser(plan Plan, t *table.Loose, zone *time.Location) *parser {
	t.Header = slices.Clone(plan.Header)
	p := &parser{Plan: plan, table: t, clock: clock{zone: zone, unit: plan.TimeUnit}, levels: map[int]string{}}
	p.channels = slices.Concat(plan.Streams[:]...)
	if p.measured = len(p.channels); plan.HeldAccelRate != 0 {
		p.measured -= len(plan.Streams[eeg.Accel]) // no stream follows it in such a file
	}
	if plan.Counter != None {
		p.counter = learnCounter(plan.counterNumbers())
	}
	p.Lines = nil
	return p
}

func (p *Plan) counterNumbers() (numbers []float64) {
	for _, line := range p.Lines {
		if len(line.Cells) <= max(p.Counter, 2) {
			continue
		}
		number := line.Values[p.Counter]
		if p.Hex {
			value, _ := strconv.ParseUint(line.Cells[p.Counter], 16, 8)
			number = float64(value)
		}
		numbers = append(numbers, number)
	}
	return numbers
}

func (r *Reader) describe() error {
	for stream, channels := range r.parser.Streams {
		if len(channels) > 0 {
			r.recording.Streams[stream] = eeg.Layout{Channels: namesOf(channels), Rate: r.rate}
			r.blocks[stream] = eeg.Block{Stream: eeg.Stream(stream), Samples: make([][]float32, len(channels))}
		}
	}
	if rate := r.parser.HeldAccelRate; rate != 0 {
		r.recording.Streams[eeg.Accel].Rate = rate
		r.held = &heldAccel{rowsPerSample: r.rate / rate}
		r.heldBlock = eeg.Block{Stream: eeg.Accel, Samples: make([][]float32, 3)}
	}
	if c := r.parser.clock; c.epoch == unix {
		r.recording.Start = time.UnixMicro(int64(math.Round(c.first * 1e6)))
	}
	if !r.recording.Streams[eeg.EEG].Present() {
		return nil // the rate is the plan's own
	}
	err := r.recording.Validate()
	if err != nil && r.timed && (r.rate < eeg.MinRate || r.rate > eeg.MaxRate) {
		return fmt.Errorf("%w; if its timestamps are not in seconds, give --rate", err)
	}
	return err
}

// leastLoss gives the rows that the timestamps must show to be missing. A counter
// finds short losses, and leaves to them those as long as its cycle, about a second.
func (r *Reader) leastLoss() int {
	c := r.parser.counter
	if c == nil && r.parser.AnyDevice {
		return int(r.rate / 10) // amid jitter; clean timestamps show any loss
	} else if c == nil {
		return r.parser.PacketRows
	}
	cycle := ((c.high-c.low)/c.step + 1) * c.rows
	return int(min(max(cycle, r.rate/2), 1.5*r.rate))
}
