// Package clean turns five seconds of raw EEG into an eeg.Window: it fills
// short losses, removes drift and mains hum, resamples, band-passes, and judges
// each electrode. docs/signal.md describes the steps and their limits.
package clean

import (
	"math"

	"skill/internal/dsp"
	"skill/internal/eeg"
)

const (
	bandOrder  = 4
	bandLowHz  = 0.5
	bandHighHz = 50
	// bandPad is long because the 0.5 Hz edge rings for seconds.
	bandPad = 3 * eeg.WindowRate

	notchWidthHz = 2
	notchPad     = eeg.WindowRate

	// Resampling keeps this share of the source's rate, but no more Hz than the metrics read.
	keptShare = 0.45
	keptHz    = 80
)

// Cleaner cleans the windows of one recording. One goroutine uses it.
type Cleaner struct {
	channels []channel
	window   eeg.Window

	detrender *dsp.Detrender
	mains     *mains
	resampler *dsp.Resampler // nil at eeg.WindowRate
	notch     dsp.Cascade
	notcher   *dsp.ZeroPhase
	bandPass  *dsp.ZeroPhase
	levels    []float64
}

// channel is the work on one electrode.
type channel struct {
	// peripheral channels are no EEG, so they are neither outliers nor the peers of one.
	peripheral bool
	// usable says that there is a signal to clean. Without one, the rest is stale.
	usable   bool
	source   []float32 // at the source's rate
	losses   []span
	wide     []float32
	samples  []float32
	evidence evidence
}

// New makes a Cleaner for an EEG layout that has passed Recording.Validate.
// mainsHz is 50 or 60, or 0 to detect it in each window.
func New(layout eeg.Layout, mainsHz int) *Cleaner {
	n, count := int(layout.SampleAt(eeg.EpochSeconds)), len(layout.Channels)
	c := &Cleaner{
		channels:  make([]channel, count),
		window:    eeg.Window{Channels: make([]eeg.WindowChannel, count), Bandwidth: min(keptShare*layout.Rate, keptHz)},
		detrender: dsp.NewDetrender(n),
		mains:     newMains(n, layout.Rate, mainsHz),
		notch:     make(dsp.Cascade, 1),
		bandPass:  dsp.NewZeroPhase(dsp.ButterworthBandPass(bandOrder, bandLowHz, bandHighHz, eeg.WindowRate), bandPad),
		levels:    make([]float64, 0, count),
	}
	c.notcher = dsp.NewZeroPhase(c.notch, notchPad)
	if layout.Rate != eeg.WindowRate {
		c.resampler = dsp.NewResampler(n, layout.Rate, eeg.WindowSamples, eeg.WindowRate, c.window.Bandwidth)
	}
	mostLosses := int(maxLostShare*float64(n) + 2/minBlankShare)
	for i := range c.channels {
		ch := &c.channels[i]
		ch.peripheral = eeg.Locate(layout.Channels[i]).Peripheral
		ch.source, ch.losses = make([]float32, n), make([]span, 0, mostLosses)
		ch.wide, ch.samples = ch.source, make([]float32, eeg.WindowSamples)
		if c.resampler != nil {
			ch.wide = make([]float32, eeg.WindowSamples)
		}
	}
	return c
}

// Clean cleans one window: for each channel, layout.SampleAt(5) samples in µV,
// which it does not change. It reports false, a gap, if every channel lost more
// than 3% of them. The result depends on raw alone, and is valid until the next
// call. Only the first window to need a filter allocates, for that filter.
func (c *Cleaner) Clean(raw [][]float32) (*eeg.Window, bool) {
	delivered, lost := 0, 0
	for i := range c.channels {
		ch := &c.channels[i]
		ch.usable = false
		if count := countLost(raw[i]); float64(count) <= maxLostShare*float64(len(raw[i])) {
			delivered, lost = delivered+1, lost+count
			ch.usable = c.prepare(ch, raw[i], count)
		}
	}
	if delivered == 0 {
		return nil, false
	}
	c.window.Interpolated = float64(lost) / float64(delivered*len(raw[0]))

	hum := c.mains.find(c.channels)
	c.window.MainsHz = hum.nominalHz
	c.notch[0] = dsp.Notch(hum.frequency, notchWidthHz, eeg.WindowRate)
	for i := range c.channels {
		if ch := &c.channels[i]; ch.usable {
			c.filter(ch, hum)
		}
	}
	c.judge()
	c.window.Blank = c.blankShare()
	return &c.window, true
}

func (c *Cleaner) blankShare() float64 {
	sum, good := 0.0, 0
	for i := range c.channels {
		if c.window.Channels[i].Good {
			sum, good = sum+c.channels[i].evidence.blank, good+1
		}
	}
	return sum / float64(max(1, good))
}

// prepare loads a channel, fills its holes, and takes out offset and drift. It
// reports false if there is no signal to clean.
func (c *Cleaner) prepare(ch *channel, raw []float32, lost int) bool {
	copy(ch.source, raw)
	blanks := markBlanks(ch.source)
	if blanks > len(raw)/2 {
		return false
	}
	ch.losses = ch.losses[:0]
	if lost+blanks > 0 {
		ch.fillLosses()
	}
	ch.evidence = evidence{blank: float64(blanks) / float64(len(raw))}
	if !ch.evidence.inspectRaw(ch.source) {
		return false
	}
	ch.evidence.trend = math.Sqrt(c.detrender.Apply(ch.source))
	return true
}

func (c *Cleaner) filter(ch *channel, hum hum) {
	if hum.present {
		ch.evidence.mainsPower = c.mains.remove(ch)
	}
	if c.resampler != nil {
		c.resampler.Apply(ch.wide, ch.source)
	}
	notched := ch.wide
	if hum.nominalHz != 0 {
		notched = ch.samples
		c.notcher.Apply(notched, ch.wide)
	}
	c.bandPass.Apply(ch.samples, notched)
	ch.evidence.inspectCleaned(ch.source, ch.samples)
}
