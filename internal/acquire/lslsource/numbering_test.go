package lslsource

import (
	"math"
	"math/rand/v2"
	"testing"
)

const packet = 12

// stamper gives the stamp of a sample that was taken at a time, in a packet that arrived at another.
type stamper func(taken, packetEnd, arrived float64) float64

func exact(taken, _, _ float64) float64                   { return taken }
func backdated(taken, packetEnd, arrived float64) float64 { return arrived - (packetEnd - taken) }
func onArrival(_, _, arrived float64) float64             { return arrived }

type scenario struct {
	stamp         stamper
	drift, jitter float64 // a share of the rate; seconds
	loss          float64 // a share of the packets
	stalls        bool
}

// run sends ten minutes at 256 Hz, and compares the numbers given with the true ones.
func (s scenario) run(seed uint64) (gaps, foundGaps int, lost, foundLost int64, wrong int) {
	random := rand.New(rand.NewPCG(seed, 1))
	n, period := numbering{rate: 256}, 1/(256*(1+s.drift))
	var truth []int64
	var arrived float64
	var end int64
	take := func(force bool) {
		for first, count := n.take(force); count > 0; first, count = n.take(force) {
			if first > end {
				foundGaps, foundLost = foundGaps+1, foundLost+first-end
			}
			for i := range count {
				if truth[i] != first+int64(i) {
					wrong++
				}
			}
			truth, end = truth[count:], first+int64(count)
		}
	}
	const last = 600 * 256
	for first, next := int64(0), int64(0); first < last; first += packet {
		if first > 5*256 && first < last-5*256 && random.Float64() < s.loss {
			continue
		}
		if first > next {
			gaps, lost = gaps+1, lost+first-next
		}
		packetEnd := 1000 + float64(first+packet-1)*period
		arrived, next = max(arrived, packetEnd+s.jitter*random.Float64()), first+packet
		if s.stalls && first%(packet*1000) == packet*500 {
			arrived += 0.8
		}
		for sample := first; sample < next; sample++ {
			truth = append(truth, sample)
			n.push(s.stamp(1000+float64(sample)*period, packetEnd, arrived), arrived)
		}
		take(false)
	}
	take(true)
	return gaps, foundGaps, lost, foundLost, wrong
}

func TestExactStampsGiveEverySampleItsNumber(t *testing.T) {
	for _, drift := range []float64{0, 0.0001, -0.01, 0.01} {
		if gaps, _, _, _, wrong := (scenario{stamp: exact, drift: drift, jitter: 0.03, loss: 0.02, stalls: true}).run(1); wrong > 0 || gaps < 100 {
			t.Errorf("drift %v: %d samples misplaced around %d gaps", drift, wrong, gaps)
		}
	}
}

func TestJitterIsNoLoss(t *testing.T) {
	for name, stamp := range map[string]stamper{"backdated": backdated, "on arrival": onArrival} {
		for seed, jitter := range []float64{0.002, 0.01, 0.03, 0.2} {
			if _, found, _, _, _ := (scenario{stamp: stamp, drift: 0.0001, jitter: jitter, stalls: true}).run(uint64(seed)); found > 0 {
				t.Errorf("%s, jitter %v s: %d false gaps", name, jitter, found)
			}
		}
	}
}

func TestLossIsFoundAmidJitter(t *testing.T) {
	for name, stamp := range map[string]stamper{"backdated": backdated, "on arrival": onArrival} {
		gaps, found, lost, foundLost, _ := scenario{stamp: stamp, drift: 0.0001, jitter: 0.02, loss: 0.02}.run(1)
		t.Logf("%s: %d of %d gaps, %d of %d samples", name, found, gaps, foundLost, lost)
		if math.Abs(float64(found)/float64(gaps)-1) > 0.03 || math.Abs(float64(foundLost)/float64(lost)-1) > 0.03 {
			t.Error("too far off")
		}
	}
}

func TestStraysAndClockStepsAreNoLoss(t *testing.T) {
	for _, change := range []float64{math.NaN(), math.Inf(1), -1e300, 3600, -3600, 10, -10, -0.5} {
		for _, lasting := range []bool{false, true} {
			n := numbering{rate: 100}
			for sample := range 2000 {
				stamp := float64(sample) / 100
				if sample == 700 || lasting && sample > 700 {
					stamp += change
				}
				n.push(stamp, float64(sample)/100)
				n.take(false)
			}
			if n.next != 2000 {
				t.Errorf("a change of %v s, lasting %v: numbered up to %d", change, lasting, n.next)
			}
		}
	}
}

func FuzzNumbering(f *testing.F) {
	f.Add([]byte{1, 1, 1, 9, 1, 200, 1, 1})
	f.Fuzz(func(t *testing.T, steps []byte) {
		n, stamp, end, taken := numbering{rate: 4}, 0.0, int64(0), 0
		for i, step := range steps {
			stamp += float64(int8(step)) / 8
			n.push(stamp, float64(i))
			force := i == len(steps)-1
			for first, count := n.take(force); count > 0; first, count = n.take(force) {
				if first < end {
					t.Fatalf("%d after %d", first, end)
				}
				end, taken = first+int64(count), taken+count
			}
		}
		if taken != len(steps) {
			t.Errorf("%d of %d samples came out", taken, len(steps))
		}
	})
}
