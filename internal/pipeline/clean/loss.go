package clean

import (
	"github.com/viterin/vek/vek32"

	"skill/internal/eeg"
)

const (
	// maxLostShare is the most of a channel's window that may be lost.
	maxLostShare = 0.03

	// Some recorders write zeros for a lost packet. Such a blank is a run of one
	// value, within a file's rounding of zero, for at least this many samples
	// and this share of the window. One longer than maxLostShare is a stuck channel.
	blankMicrovolts = 0.1
	minBlankSamples = 8
	minBlankShare   = 0.007
)

// span is the samples from:to.
type span struct{ from, to int }

func countLost(raw []float32) (lost int) {
	if !eeg.IsLost(vek32.Sum(raw)) {
		return 0
	}
	for _, sample := range raw {
		if eeg.IsLost(sample) {
			lost++
		}
	}
	return lost
}

// markBlanks turns blanks into lost samples, and gives their number.
func markBlanks(x []float32) (count int) {
	shortest := max(minBlankSamples, int(minBlankShare*float64(len(x))))
	for i := 0; i < len(x); i += shortest {
		value := x[i]
		if !(value > -blankMicrovolts && value < blankMicrovolts) {
			continue
		}
		from, to := i, i
		for from > 0 && x[from-1] == value {
			from--
		}
		for to < len(x) && x[to] == value {
			to++
		}
		if length := to - from; length >= shortest && float64(length) <= maxLostShare*float64(len(x)) {
			vek32.Repeat_Into(x[from:to], eeg.Lost, length)
			count += length
		}
		i = to - 1 // the next probe is still within any blank that follows
	}
	return count
}

// fillLosses finds the lost samples, which must not be all, and draws straight lines across them.
func (ch *channel) fillLosses() {
	for i, sample := range ch.source {
		if !eeg.IsLost(sample) {
			continue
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
