package rows

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"skill/internal/eeg"
	"skill/internal/recording/timeline"
)

// Reader is a reading.Decoder. It gives blocks of at most a second, each followed by its markers.
type Reader struct {
	parser    *parser
	recording eeg.Recording
	rate      float64
	timed     bool // the timestamps place the rows

	// The timeline sees the rows as if the losses that are known otherwise had not happened.
	timeline   *timeline.Timeline
	losses     []loss // before rows that still wait
	placed     int64
	lastStamp  float64
	lostPlaced float64
	lostTaken  int64
	jumps      int

	blocks    [eeg.StreamCount]eeg.Block
	held      *heldAccel
	heldBlock eeg.Block
	ready     []eeg.Block
	delivered int64 // rows
	end       int64 // the sample after them
}

type loss struct{ row, samples int64 }

// fill reads rows until there are enough or the file ends.
func (r *Reader) fill(enough func() bool, push func(row)) error {
	for !r.parser.ended && !enough() {
		w, err := r.parser.next()
		if err != nil {
			return err
		}
		if !r.parser.ended {
			push(w)
		}
	}
	return nil
}

func (r *Reader) place(w row) {
	// Rows come in bursts, so a loss may show in the timestamps only this much later.
	const burstSeconds = 0.5
	lost := w.skipped
	if w.pause > 0 {
		lost = math.Round(w.pause * r.rate)
	} else if r.timed && lost > 0 && lost/r.rate > (w.seconds-r.lastStamp)*r.parser.counter.rows+burstSeconds {
		lost = 0 // there was no time for it: the counter was reset or garbled
	}
	if lost > 0 && r.placed > 0 {
		lost = min(lost, eeg.MaxDuration.Seconds()*r.rate)
		r.losses = append(r.losses, loss{r.placed, int64(lost)})
		r.lostPlaced += lost
		r.jumps++
	}
	if r.timed {
		r.timeline.Push(w.seconds - r.lostPlaced/r.rate)
	} else {
		r.timeline.Push(float64(r.placed) / r.rate)
	}
	r.placed, r.lastStamp = r.placed+1, w.seconds
}

// Recording describes the file.
func (r *Reader) Recording() eeg.Recording { return r.recording }

// FirstTimestamp gives the first row's time in seconds, on whichever clock the file has.
func (r *Reader) FirstTimestamp() float64 { return r.parser.clock.first }

// TimeOfDay gives the start of a file that has the time but not the day. Times that begin at 0:00:00 are a stopwatch's.
func (r *Reader) TimeOfDay() (time.Duration, bool) {
	if c := r.parser.clock; c.epoch == midnight && c.first != 0 {
		return time.Duration(math.Round(c.first*1e6)) * time.Microsecond, true
	}
	return 0, false
}

// Next gives the next packet, or io.EOF.
func (r *Reader) Next() (eeg.Packet, error) {
	for len(r.ready) == 0 {
		if markers := r.parser.markers; len(markers) > 0 && markers[0].Sample < r.delivered {
			r.parser.markers = markers[1:]
			markers[0].Sample += r.end - r.delivered
			return markers[0], nil
		}
		if err := r.takeRun(); err != nil {
			return nil, err
		}
	}
	block := r.ready[0]
	r.ready = r.ready[1:]
	return block, nil
}

// takeRun makes the blocks of the next rows that have no gap between them.
func (r *Reader) takeRun() error {
	limit := int(r.rate)
	if err := r.fill(func() bool { return r.timeline.Ready(limit) }, r.place); err != nil {
		return err
	}
	if len(r.losses) > 0 && r.losses[0].row == r.delivered {
		r.lostTaken, r.losses = r.lostTaken+r.losses[0].samples, r.losses[1:]
	}
	if len(r.losses) > 0 {
		limit = min(limit, int(r.losses[0].row-r.delivered))
	}
	run := r.timeline.Take(limit)
	if run.Rows == 0 {
		return io.EOF
	}
	run.First += r.lostTaken
	if float64(run.First) > eeg.MaxDuration.Seconds()*r.rate {
		return errors.New("its gaps add up to more than ten years")
	}
	width, column := len(r.parser.channels), 0
	for stream := range r.blocks {
		block := &r.blocks[stream]
		block.First, block.Skew = run.First, run.Skew
		for c, samples := range block.Samples {
			samples = slices.Grow(samples[:0], run.Rows)[:run.Rows]
			for i := range samples {
				samples[i] = r.parser.samples[i*width+column]
			}
			block.Samples[c] = samples
			column++
		}
		if block.Stream == eeg.Accel && r.held != nil {
			r.heldBlock = r.held.sample(*block, r.heldBlock)
			block = &r.heldBlock
		}
		if block.Len() > 0 {
			r.ready = append(r.ready, *block)
		}
	}
	r.parser.samples = r.parser.samples[run.Rows*width:]
	r.delivered, r.end = r.delivered+int64(run.Rows), run.First+int64(run.Rows)
	return nil
}

// Warnings says what was assumed, left out or missing.
func (r *Reader) Warnings() []string {
	p := r.parser
	warnings := slices.Clone(p.Warnings)
	warnIf := func(count int, format string, more ...any) {
		if count > 0 {
			warnings = append(warnings, fmt.Sprintf(format, append([]any{count}, more...)...))
		}
	}
	warnIf(p.missing.count, "NaN, infinite or empty values, taken as lost: %d, the first on line %d", p.missing.firstLine)
	warnIf(p.damaged.count, "damaged or truncated rows, left out: %d, the first on line %d", p.damaged.firstLine)
	warnIf(r.timeline.ClockSteps(), "steps back of the clock, after which the rows were laid straight on: %d")
	if !r.timed {
		warnIf(r.jumps, "gaps that the board's own count shows: %d; without timestamps, a pause may have been longer than its gap")
	}
	warnIf(p.cutLine, "the file is truncated: line %d, its last, is incomplete and is left out")
	return warnings
}
