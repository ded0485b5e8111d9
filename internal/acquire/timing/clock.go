package timing

import "math"

// MaxDrift bounds a sample clock's error. A Cyton, which has no crystal, can be 2.5% off.
const MaxDrift = 0.05

const (
	// fitPoints are kept, each the least delayed block of its bucket of signal.
	fitPoints = 90
	// A drift is believed once it has added up to more than jitter could, or has been watched for long enough.
	evidentSeconds = 0.015
	evidentPoints  = 20
)

// clock fits a stream's sample clock to the host's. A packet can be late by any
// amount but never early, so the fit is the line that lies under all recent
// arrivals and closest to them: the edge of their lower hull that spans the
// middle one (Moon, Skelly and Towsley's linear program for clock skew).
type clock struct {
	rate          float64
	bucketSeconds float64
	points, hull  []point
	offset, drift float64 // a sample of nominal time x was taken at x + offset + drift·x
}

// point is a sample's nominal time, and how long after that it arrived.
type point struct{ x, delay float64 }

func (c *clock) known() bool { return len(c.points) > 0 }

func (c *clock) timeOf(sample int64) float64 {
	return float64(sample)/c.rate*(1+c.drift) + c.offset
}

func (c *clock) sampleAt(at float64) int64 {
	return int64(math.Round((at - c.offset) / (1 + c.drift) * c.rate))
}

// samplesIn gives how many samples are taken in that many seconds.
func (c *clock) samplesIn(seconds float64) int64 {
	return int64(math.Round(seconds / (1 + c.drift) * c.rate))
}

// learn takes an arrival. Samples must come in rising order.
func (c *clock) learn(sample int64, at float64) {
	x := float64(sample) / c.rate
	p, last := point{x, at - x}, len(c.points)-1
	if last >= 0 && math.Floor(x/c.bucketSeconds) == math.Floor(c.points[last].x/c.bucketSeconds) {
		if c.level(p) >= c.level(c.points[last]) {
			return
		}
		c.points = c.points[:last]
	} else if len(c.points) == fitPoints {
		c.points = append(c.points[:0], c.points[1:]...)
	}
	c.points = append(c.points, p)
	c.drift, c.offset = c.fitDrift(), math.Inf(1)
	for _, p := range c.points {
		c.offset = min(c.offset, c.level(p))
	}
}

// level is the offset of the line through a point.
func (c *clock) level(p point) float64 { return p.delay - c.drift*p.x }

func (c *clock) fitDrift() float64 {
	// The newest bucket is still filling, and may hold only the late start of a burst.
	points := c.points[:len(c.points)-1]
	if len(points) < 2 {
		return 0
	}
	hull := c.hull[:0]
	for _, p := range points {
		for n := len(hull); n >= 2 && slope(hull[n-2], hull[n-1]) >= slope(hull[n-1], p); n-- {
			hull = hull[:n-1]
		}
		hull = append(hull, p)
	}
	c.hull = hull
	edge := 1
	for hull[edge].x < points[len(points)/2].x {
		edge++
	}
	drift := slope(hull[edge-1], hull[edge])
	if len(points) < evidentPoints && math.Abs(drift)*(hull[edge].x-hull[edge-1].x) < evidentSeconds {
		return 0
	}
	return min(max(drift, -MaxDrift), MaxDrift)
}

func slope(from, to point) float64 { return (to.delay - from.delay) / (to.x - from.x) }
