package clean

import (
	"github.com/viterin/vek/vek32"

	"skill/internal/eeg"
)

// maxLostShare is the most of a channel's window that is filled in.
const maxLostShare = 0.03

// span is the samples from:to.
type span struct{ from, to int }

// load copies raw and bridges its losses. It gives the number of lost samples,
// or false if they are too many.
func (ch *channel) load(raw []float32) (lost int, ok bool) {
	copy(ch.source, raw)
	ch.losses = ch.losses[:0]
	if !eeg.IsLost(vek32.Sum(raw)) {
		return 0, true
	}
	for i, sample := range raw {
		if !eeg.IsLost(sample) {
			continue
		}
		if lost++; lost > cap(ch.losses) {
			return 0, false
		}
		if last := len(ch.losses) - 1; last >= 0 && ch.losses[last].to == i {
			ch.losses[last].to++
		} else {
			ch.losses = append(ch.losses, span{i, i + 1})
		}
	}
	for _, loss := range ch.losses {
		level, slope := loss.bridge(ch.source)
		for i := loss.from; i < loss.to; i++ {
			ch.source[i] = float32(level + slope*float64(i))
		}
	}
	return lost, true
}

// refill bridges the losses in residual, which is the channel less its hum, and
// moves the channel's samples by as much. It gives the largest move.
func (ch *channel) refill(residual []float32) (largest float32) {
	for _, loss := range ch.losses {
		level, slope := loss.bridge(residual)
		for i := loss.from; i < loss.to; i++ {
			move := float32(level+slope*float64(i)) - residual[i]
			residual[i] += move
			ch.source[i] += move
			largest = max(largest, move, -move)
		}
	}
	return largest
}

// bridge gives the line level + slope·i between the samples on both sides of
// the span. At an end of x it is level.
func (s span) bridge(x []float32) (level, slope float64) {
	before, after := s.from-1, s.to
	switch {
	case before < 0:
		return float64(x[after]), 0
	case after == len(x):
		return float64(x[before]), 0
	}
	slope = (float64(x[after]) - float64(x[before])) / float64(after-before)
	return float64(x[before]) - slope*float64(before), slope
}
