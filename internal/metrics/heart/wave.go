package heart

import (
	"math"
	"slices"

	"github.com/viterin/vek/vek32"

	"skill/internal/dsp"
	"skill/internal/eeg"
)

const (
	workingRate     = 50 // Hz; a faster PPG is averaged down to between this and twice it
	lowHz, highHz   = 0.5, 5
	maxCount        = 1e12 // beyond any converter; such a sample is taken as lost
	maxBridgedLoss  = 0.12 // seconds; one Muse packet is 0.094
	padSeconds      = 2
	polaritySeconds = 2 // long enough to hold a beat
)

// span is a stretch of the window, in seconds from its start.
type span struct{ from, to float64 }

// wave is one window of the pulse channel at the working rate.
type wave struct {
	rate   float64
	stride int // device samples in each of ours
	filter *dsp.ZeroPhase

	level []float32 // as recorded, with losses bridged
	pulse []float32 // band-passed, and rising with each beat
	gaps  []span    // losses too long to trust the bridge
}

func newWave(deviceRate float64) wave {
	stride := max(1, int(deviceRate/workingRate))
	rate := deviceRate / float64(stride)
	return wave{rate: rate, stride: stride, filter: dsp.NewZeroPhase(dsp.ButterworthBandPass(2, lowHz, highHz, rate), int(padSeconds*rate))}
}

func (w *wave) seconds() float64 { return float64(len(w.level)) / w.rate }

// load takes in a window, and reports whether there is enough of it.
func (w *wave) load(samples []float32) bool {
	w.level, w.pulse = resize(w.level, len(samples)/w.stride), resize(w.pulse, len(samples)/w.stride)
	for i := range w.level {
		w.level[i] = float32(w.average(samples, i))
	}
	if w.seconds() < minWindowSeconds || !w.bridgeLosses() {
		return false
	}
	w.filter.Apply(w.pulse, w.level)
	if w.fallsSteeply() {
		vek32.Neg_Inplace(w.pulse)
	}
	return true
}

// average gives sample i of a device's channel at the working rate, or NaN if it is lost.
func (w *wave) average(samples []float32, i int) float64 {
	var sum float64
	for _, sample := range samples[i*w.stride : (i+1)*w.stride] {
		sum += float64(sample)
	}
	if math.Abs(sum) > maxCount {
		return math.NaN()
	}
	return sum / float64(w.stride)
}

// bridgeLosses draws a line across each run of lost samples, and reports whether any sample was left.
func (w *wave) bridgeLosses() bool {
	w.gaps = w.gaps[:0]
	last := -1 // the latest sample that was not lost
	for i, value := range w.level {
		if eeg.IsLost(value) {
			continue
		}
		if i > last+1 {
			w.bridge(last, i)
		}
		last = i
	}
	if last >= 0 {
		w.bridge(last, len(w.level))
	}
	return last >= 0
}

// bridge fills in between two samples, of which one may lie just outside the window.
func (w *wave) bridge(before, after int) {
	from, to := before, after
	if before < 0 {
		from = after
	} else if after == len(w.level) {
		to = before
	}
	step := (w.level[to] - w.level[from]) / float32(after-before)
	for i := before + 1; i < after; i++ {
		w.level[i] = w.level[from] + step*float32(i-before)
	}
	if float64(after-before-1) > maxBridgedLoss*w.rate {
		w.gaps = append(w.gaps, span{float64(before) / w.rate, float64(after) / w.rate})
	}
}

func (w *wave) hasGap(within span) bool {
	return slices.ContainsFunc(w.gaps, func(gap span) bool { return gap.from < within.to && gap.to > within.from })
}

// fallsSteeply tells light, which falls with each beat, from a plethysmogram,
// which rises: blood arrives faster than it drains. Each stretch has one vote,
// so that no artifact outweighs the rest.
func (w *wave) fallsSteeply() bool {
	var votes float64
	for stretch := range slices.Chunk(w.pulse, int(polaritySeconds*w.rate)) {
		var skew, size float64
		for i := 1; i < len(stretch); i++ {
			slope := float64(stretch[i] - stretch[i-1])
			cube := slope * slope * slope
			skew += cube
			size += math.Abs(cube)
		}
		if size > 0 {
			votes += skew / size
		}
	}
	return votes < 0
}

// pulseAt interpolates the pulse at a time, and holds its value beyond the window's ends.
func (w *wave) pulseAt(seconds float64) float32 {
	position := seconds * w.rate
	if position <= 0 {
		return w.pulse[0]
	}
	i := int(position)
	if i >= len(w.pulse)-1 {
		return w.pulse[len(w.pulse)-1]
	}
	return w.pulse[i] + float32(position-float64(i))*(w.pulse[i+1]-w.pulse[i])
}

// samples gives the indices that a span within the window covers.
func (w *wave) samples(s span) (first, end int) {
	return int(s.from*w.rate + 0.5), int(s.to*w.rate + 0.5)
}

// meanLevel averages the recorded level over a span within the window.
func (w *wave) meanLevel(s span) float64 {
	first, end := w.samples(s)
	return float64(vek32.Mean(w.level[first:end]))
}
