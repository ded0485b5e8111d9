package heart

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// The periodogram's bins: 0.04 to 0.72 Hz, each valued at its centre.
const (
	lowestHz = 0.04
	binHz    = 0.005
	binCount = 136
	peakBins = 3 // on each side of a peak, 0.015 Hz
)

func binAt(hz float64) int     { return int(math.Round((hz - lowestHz) / binHz)) }
func centreHz(bin int) float64 { return lowestHz + (float64(bin)+0.5)*binHz }

type periodogram [binCount]float64

func (p *periodogram) band(fromHz, toHz float64) []float64 { return p[binAt(fromHz):binAt(toHz)] }

// peak gives the frequency of a band's highest bin, and the share of the band's power about it.
func (p *periodogram) peak(fromHz, toHz float64) (hz, share float64) {
	band := p.band(fromHz, toHz)
	bin := floats.MaxIdx(band)
	return centreHz(binAt(fromHz) + bin), sumAround(band, bin) / floats.Sum(band)
}

func sumAround(power []float64, peak int) float64 {
	return floats.Sum(power[max(0, peak-peakBins):min(len(power), peak+peakBins+1)])
}

// lombScargle takes periodograms of series that share one set of uneven times.
type lombScargle struct {
	times      []float64
	cos, sin   []float64 // a row of len(times) for each bin
	cc, cs, ss periodogram
}

// setTimes tabulates the sinusoids at the intervals' ends, each bin's by a rotation of the one before.
func (l *lombScargle) setTimes(intervals []interval) {
	n := len(intervals)
	l.times, l.cos, l.sin = resize(l.times, n), resize(l.cos, n*binCount), resize(l.sin, n*binCount)
	for i := range intervals {
		t := intervals[i].to
		l.times[i] = t
		phasor, turn := cmplx.Rect(1, 2*math.Pi*centreHz(0)*t), cmplx.Rect(1, 2*math.Pi*binHz*t)
		for bin := range binCount {
			l.cos[bin*n+i], l.sin[bin*n+i] = real(phasor), imag(phasor)
			phasor *= turn
		}
	}
	for bin := range binCount {
		cos, sin := l.row(bin)
		l.cc[bin], l.cs[bin] = floats.Dot(cos, cos), floats.Dot(cos, sin)
		l.ss[bin] = float64(n) - l.cc[bin]
	}
}

func (l *lombScargle) row(bin int) (cos, sin []float64) {
	n := len(l.times)
	return l.cos[bin*n:][:n], l.sin[bin*n:][:n]
}

// transform removes a series' linear trend in place, then gives half the
// energy of the sinusoid that fits it best at each frequency.
func (l *lombScargle) transform(series []float64, power *periodogram) {
	intercept, slope := stat.LinearRegression(l.times, series, nil, false)
	for i, t := range l.times {
		series[i] -= intercept + slope*t
	}
	for bin := range power {
		cos, sin := l.row(bin)
		c, s := floats.Dot(series, cos), floats.Dot(series, sin)
		cc, cs, ss := l.cc[bin], l.cs[bin], l.ss[bin]
		power[bin] = (ss*c*c - 2*cs*c*s + cc*s*s) / (2 * (cc*ss - cs*cs))
	}
}
