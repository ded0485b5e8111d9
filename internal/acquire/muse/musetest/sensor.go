package musetest

import (
	"math"
	"time"

	"skill/internal/acquire/ble/bletest"
	"skill/internal/eeg"
)

// converter turns a measure into counts.
type converter struct {
	unit            float64
	zero, low, high int
}

// motionConverter knows that both sensors count x the other way than eeg.Accel and eeg.Gyro.
func motionConverter(stream eeg.Stream, axis int) converter {
	unit := 1.0 / 16384
	if stream == eeg.Gyro {
		unit = 0.0074768
	}
	if axis == 0 {
		unit = -unit
	}
	return converter{unit: unit, low: math.MinInt16, high: math.MaxInt16}
}

// run is some samples of one channel.
type run struct {
	stream  eeg.Stream
	channel int // or unwired
	first   int64
	counts  []int
	converter
}

// unwired is the channel of an input that the host is not meant to use. It carries loud noise.
const unwired = -1

func (h *Headset) measure(stream eeg.Stream, channel int, first int64, length int, c converter) run {
	r := run{stream, channel, first, make([]int, length), c}
	for i := range r.counts {
		value := 700 * bletest.Noise(channel, first+int64(i))
		if channel != unwired {
			value = float64(h.options.Signal(stream, channel, first+int64(i)))
		}
		r.counts[i] = min(max(int(math.Round(value/c.unit))+c.zero, c.low), c.high)
	}
	return r
}

func (h *Headset) report(runs ...run) {
	for _, r := range runs {
		if h.options.Delivered == nil || r.channel == unwired {
			continue
		}
		values := make([]float32, len(r.counts))
		for i, count := range r.counts {
			values[i] = float32(float64(count-r.zero) * r.unit)
		}
		h.options.Delivered(r.stream, r.channel, r.first, values)
	}
}

// sensor emits something each time that a stream has taken length more samples.
type sensor struct {
	stream eeg.Stream
	length int
	emit   func(index int, first int64)

	index int
	first int64
	ready time.Time
}

// schedule runs sensors in the order of time.
type schedule struct {
	headset *Headset
	sensors []*sensor
}

func (s *schedule) add(stream eeg.Stream, length int, emit func(index int, first int64)) {
	first := s.headset.nextSample(stream)
	s.sensors = append(s.sensors, &sensor{stream: stream, length: length, emit: emit, first: first, ready: s.headset.TakenAt(stream, first+int64(length)-1)})
}

func (s *schedule) earliest() *sensor {
	best := s.sensors[0]
	for _, other := range s.sensors[1:] {
		if other.ready.Before(best.ready) {
			best = other
		}
	}
	return best
}

func (s *schedule) next() time.Time { return s.earliest().ready }

func (s *schedule) send() {
	due := s.earliest()
	due.emit(due.index, due.first)
	due.index++
	due.first += int64(due.length)
	due.ready = s.headset.TakenAt(due.stream, due.first+int64(due.length)-1)
}
