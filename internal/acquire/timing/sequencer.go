package timing

import (
	"math"
	"slices"
	"sort"
)

const (
	// reorderSeconds is how long a missing block is waited for.
	reorderSeconds = 0.25
	// trustedJump is how far, in seconds of signal, a counter may run ahead of the time that has passed.
	trustedJump = 0.25
	// repeatSeconds is how far behind a block may be to pass for a repeat.
	repeatSeconds = 1
	// A counter has restarted once this many blocks, over this long, agree with each other and not with the past.
	restartBlocks  = 3
	restartSeconds = 0.3
	// minPause is the least delay at a restart that is taken for missing samples rather than for jitter.
	minPause = 0.05
	// maxPending bounds each of a sequencer's lists.
	maxPending = 4096
)

// arrival is a block on its way through the stages, each of which may renumber it.
type arrival struct {
	first   int64
	counted int64 // first, as the device counted it
	samples [][]float32
	at      float64 // of the last sample
	seen    float64 // the timeline's present when it came
}

func (a arrival) len() int64 { return int64(len(a.samples[0])) }
func (a arrival) end() int64 { return a.first + a.len() }

// sequencer puts a stream's blocks in order, and numbers them from 0.
type sequencer struct {
	rate      float64
	blindSpan int64
	counters  *counters
	gate      *gate

	opening  []arrival // the first ones, among which the earliest is sought
	started  bool
	shift    int64     // from the device's count to ours
	next     int64     // after the last sample passed on
	frontier int64     // after the furthest sample accepted
	ahead    []arrival // in order, waiting for blocks before them
	strays   []arrival // the latest blocks, if they fit nowhere
	skipped  [2]int64  // the latest gap
}

func (s *sequencer) waiting() bool { return len(s.opening)+len(s.ahead) > 0 }

func (s *sequencer) seconds(samples int64) float64 { return float64(samples) / s.rate }

func (s *sequencer) add(a arrival) {
	if !s.started {
		s.opening = append(s.opening, a)
		return
	}
	a.first = a.counted + s.shift
	if a.end() <= s.next || s.fromTheFuture(a) {
		s.addStray(a)
		return
	}
	s.dropStrays()
	s.accept(a)
}

func (s *sequencer) accept(a arrival) {
	place := sort.Search(len(s.ahead), func(i int) bool { return s.ahead[i].first >= a.first })
	if place < len(s.ahead) && s.ahead[place].first == a.first {
		s.counters.repeated.Add(1)
		return
	}
	if place < len(s.ahead) {
		s.counters.reordered.Add(1)
	}
	s.ahead, s.frontier = slices.Insert(s.ahead, place, a), max(s.frontier, a.end())
	s.release(0)
}

func (s *sequencer) fromTheFuture(a arrival) bool {
	return s.seconds(a.first-s.frontier) > trustedJump && (!s.gate.clock.known() || s.gate.lateness(a) < -trustedJump)
}

// expire gives up on the blocks that have been awaited for too long.
func (s *sequencer) expire(now float64) {
	if len(s.opening) > 0 && (now-s.opening[0].seen >= reorderSeconds || len(s.opening) > maxPending) {
		s.start()
	}
	for len(s.ahead) > 0 && (now-s.ahead[0].seen >= reorderSeconds || len(s.ahead) > maxPending) {
		s.release(1)
	}
}

func (s *sequencer) flush() {
	s.expire(math.Inf(1))
	if len(s.strays) >= restartBlocks && !s.justBehind(s.strays[0]) {
		s.restart()
		s.expire(math.Inf(1))
	}
	s.dropStrays()
}

func (s *sequencer) start() {
	opening := s.opening
	origin := opening[0].counted
	for _, a := range opening {
		if s.seconds(opening[0].counted-a.counted) <= trustedJump {
			origin = min(origin, a.counted)
		}
	}
	s.opening, s.started, s.shift, s.frontier = nil, true, -origin, opening[0].counted-origin
	for _, a := range opening {
		s.add(a)
	}
}

// release passes on that many blocks whatever is missing before them, and then all that follow without a gap.
func (s *sequencer) release(forced int) {
	done := 0
	for ; done < len(s.ahead) && (done < forced || s.ahead[done].first <= s.next); done++ {
		a := s.ahead[done]
		if a.end() <= s.next {
			s.counters.repeated.Add(1)
			continue
		}
		if overlap := s.next - a.first; overlap > 0 {
			a.first, a.counted, a.samples = s.next, a.counted+overlap, cut(a.samples, overlap, a.len())
		} else if overlap < 0 {
			s.skipped = [2]int64{s.next, a.first}
		}
		s.next = a.end()
		s.gate.add(a)
	}
	s.ahead = slices.Delete(s.ahead, 0, done)
}

func (s *sequencer) addStray(a arrival) {
	if n := len(s.strays); n == maxPending || n > 0 && math.Abs(s.seconds(a.first-s.strays[n-1].end())) > trustedJump {
		s.dropStrays()
	}
	s.strays = append(s.strays, a)
	oldest := s.strays[0]
	// A device that counts afresh moves on in step with time; one that repeats itself does not.
	if len(s.strays) >= restartBlocks && a.seen-oldest.seen >= restartSeconds && s.seconds(a.first-oldest.first) >= restartSeconds/2 {
		s.restart()
	}
}

func (s *sequencer) justBehind(a arrival) bool {
	return a.first < s.next && s.seconds(s.next-a.end()) <= repeatSeconds
}

func (s *sequencer) dropStrays() {
	for _, a := range s.strays {
		if tooLate := a.first >= s.skipped[0] && a.first < s.skipped[1]; s.justBehind(a) && !tooLate {
			s.counters.repeated.Add(1)
		} else {
			s.counters.discarded.Add(1)
		}
	}
	s.strays = nil
}

// restart adopts the strays' count, and places them by when they came.
func (s *sequencer) restart() {
	s.release(len(s.ahead))
	strays := s.strays
	move := s.moveFor(strays)
	s.strays, s.shift, s.frontier = nil, s.shift+move, s.next
	for _, a := range strays {
		a.first += move
		s.accept(a)
	}
}

// moveFor gives the change of numbers that puts the strays on time, and after what went before.
func (s *sequencer) moveFor(strays []arrival) int64 {
	first := strays[0].first
	for _, a := range strays {
		first = min(first, a.first)
	}
	move, pause := s.next-first, math.Inf(1)
	for _, a := range strays {
		a.first += move
		pause = min(pause, s.gate.lateness(a))
	}
	if math.Abs(pause) > maxHiddenSeconds {
		return move
	}
	missing := s.gate.clock.samplesIn(pause)
	if s.blindSpan > 0 {
		// One senseless value makes a Counter gain a whole turn, and leaves the rest of the count good.
		turns := int64(math.Round(float64(move+missing)/float64(s.blindSpan))) * s.blindSpan
		if turns < 0 && math.Abs(s.seconds(move+missing-turns)) < minPause {
			return turns
		}
	}
	if pause < minPause {
		return move
	}
	return move + missing
}

func cut(samples [][]float32, from, to int64) [][]float32 {
	part := make([][]float32, len(samples))
	for channel := range samples {
		part[channel] = samples[channel][from:to]
	}
	return part
}
