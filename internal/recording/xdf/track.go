package xdf

import (
	"fmt"
	"math"
	"time"

	"skill/internal/eeg"
	"skill/internal/eeg/lslplan"
	"skill/internal/recording/timeline"
)

// track makes the blocks of one of the recording's streams, one ahead of their delivery.
type track struct {
	stream      *stream
	picks       []lslplan.Pick
	ahead, rows *cursor // the timeline needs the stamps before the values are due
	timeline    *timeline.Timeline
	began       float64 // on the recorder's clock
	firstStamp  float64
	shift       int64 // the number of the first row's sample
	firstTimes  []float64

	block eeg.Block // has no samples after the last
	stale bool      // it was delivered
	// A line through the times of the latest block that had samples, which takes out their jitter.
	first, end     int64
	origin, period float64
}

func newTrack(s *stream, kind eeg.Stream, picks []lslplan.Pick) (*track, error) {
	const packetSeconds = 12.0 / 256 // a Muse's; XDF does not say how samples were sent
	t := &track{
		stream: s, picks: picks, ahead: s.newCursor(), rows: s.newCursor(), stale: true,
		timeline: timeline.New(s.Rate, int(math.Ceil(packetSeconds*s.Rate))),
		block:    eeg.Block{Stream: kind, Samples: make([][]float32, len(picks))},
	}
	err := t.push()
	t.began, t.firstStamp = t.ahead.time, t.ahead.stamp
	return t, err
}

func (t *track) push() error {
	err := t.ahead.advance()
	t.timeline.Push(t.ahead.time)
	if len(t.firstTimes) < timeline.RateRows {
		t.firstTimes = append(t.firstTimes, t.ahead.time)
	}
	return err
}

// refill passes over rows from before the recording's start.
func (t *track) refill() error {
	for t.stale {
		limit := int(t.stream.Rate)
		for t.ahead.left > 0 && !t.timeline.Ready(limit) {
			if err := t.push(); err != nil {
				return err
			}
		}
		run := t.timeline.Take(limit)
		run.First += t.shift
		if float64(run.First)/t.stream.Rate > eeg.MaxDuration.Seconds() {
			return fmt.Errorf("the timestamps of stream %s are damaged: they span more than ten years", t.stream)
		}
		if err := t.fill(run); err != nil {
			return err
		}
		t.stale = run.Rows > 0 && t.block.Len() == 0
	}
	return nil
}

func (t *track) fill(run timeline.Run) error {
	t.block.First, t.block.Skew = max(run.First, 0), run.Skew
	for i := range t.picks {
		t.block.Samples[i] = t.block.Samples[i][:0]
	}
	var base, sum, moment float64
	count, format := float64(run.Rows), t.stream.format
	for row := range run.Rows {
		if err := t.rows.advance(); err != nil {
			return err
		}
		if row == 0 {
			base = t.rows.time
		}
		sum, moment = sum+t.rows.time-base, moment+(t.rows.time-base)*(float64(row)-(count-1)/2)
		for i := 0; i < len(t.picks) && run.First+int64(row) >= 0; i++ {
			p := &t.picks[i]
			t.block.Samples[i] = append(t.block.Samples[i], float32(format.decode(t.rows.values[p.Column*format.size:])*p.Scale))
		}
	}
	if run.Rows > 0 {
		t.first, t.end, t.period = run.First, run.First+int64(run.Rows), moment*12/(count*(count*count-1))
		if !(math.Abs(t.period*t.stream.Rate-1) < 0.2) {
			t.period = 1 / t.stream.Rate
		}
		t.origin = base + sum/count - t.period*(count-1)/2
	}
	return nil
}

// due is the block's nominal time, by which the pipeline aligns streams.
func (t *track) due() time.Duration { return eeg.Layout{Rate: t.stream.Rate}.Offset(t.block.First) }

// sampleAt numbers a time by the stamps of the latest block, and outside it by the nominal rate.
func (t *track) sampleAt(seconds float64) int64 {
	rows := (seconds - t.origin) / t.period
	inside := min(max(rows, 0), float64(t.end-t.first-1))
	farthest := eeg.MaxDuration.Seconds()
	outside := min(max((rows-inside)*t.period, -farthest), farthest)
	return t.first + int64(math.Round(inside+outside*t.stream.Rate))
}

// wrongRate gives the rate of the first stamps, if that is clearly not the nominal one.
func (t *track) wrongRate() (float64, bool) {
	measured, agrees := timeline.NominalRate(t.firstTimes, []float64{t.stream.Rate})
	return measured, !agrees && measured > 0
}
