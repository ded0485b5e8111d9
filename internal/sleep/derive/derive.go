// Package derive makes the one signal that sleep is scored on: the best frontal
// derivation that the good electrodes offer, at sleep.Rate.
package derive

import (
	"math"
	"slices"

	"github.com/viterin/vek/vek32"

	"skill/internal/dsp"
	"skill/internal/eeg"
	"skill/internal/sleep"
)

// The kinds of derivation. They are stored.
const (
	// Referenced is the front electrodes against Cz or the ears.
	Referenced = "referenced"
	// AsRecorded is the front electrodes against whatever the device used.
	AsRecorded = "as-recorded"
)

const (
	// An electrode is used if few of the epoch's six windows were bad, enough were measured, and little was lost.
	maxBadWindows      = 1
	minMeasuredWindows = 3
	maxLostShare       = 0.1

	keptHz        = 45
	highPassHz    = 0.3
	highPassOrder = 2
	// fadeSeconds at an open end are faded out, or resampling would mirror mains hum there into a click.
	fadeSeconds = 0.25
)

// Contact sums up one electrode's 5 s windows in an epoch.
type Contact struct {
	// A poor window is unfit for metrics, yet has some quality left; a bad one has none.
	Good, Poor, Bad int
	// Quality is the sum over the windows.
	Quality float64
}

// Add counts a window.
func (c *Contact) Add(reading eeg.ChannelReading) {
	switch c.Quality += reading.Quality; {
	case reading.Good():
		c.Good++
	case reading.Quality > 0:
		c.Poor++
	default:
		c.Bad++
	}
}

// Signal is one epoch's derivation.
type Signal struct {
	// Samples are in µV: the epoch, after sleep.LeadSamples if the time before it was recorded.
	Samples    []float32
	Derivation string
	Quality    float64
	// Noisy says that poor windows had to do.
	Noisy bool
}

// Deriver derives the epochs of one recording. One goroutine uses it.
type Deriver struct {
	electrodes
	layout       eeg.Layout
	lead         int // samples at the source's rate
	channel, sum []float32
	resampler    *dsp.Resampler // nil at sleep.Rate
	highPass     *dsp.ZeroPhase
	out          []float32
}

// New makes a Deriver for an EEG layout that has passed Recording.Validate.
func New(layout eeg.Layout, montage eeg.Montage) *Deriver {
	lead := int(layout.SampleAt(sleep.LeadSamples / sleep.Rate))
	length := lead + int(layout.SampleAt(sleep.EpochSeconds))
	d := &Deriver{
		electrodes: choose(montage), layout: layout, lead: lead,
		channel: make([]float32, length), sum: make([]float32, length), out: make([]float32, sleep.LeadSamples+sleep.EpochSamples),
		highPass: dsp.NewZeroPhase(dsp.ButterworthHighPass(highPassOrder, highPassHz, sleep.Rate), sleep.LeadSamples),
	}
	if length != len(d.out) {
		d.resampler = dsp.NewResampler(length, layout.Rate, len(d.out), sleep.Rate, keptHz)
	}
	return d
}

// Channels lists the recording's channels that Derive reads, in the order that it takes them.
func (d *Deriver) Channels() []int { return slices.Concat(d.front, d.reference) }

// Shape gives the samples of a channel that Derive takes: those before the epoch, and all.
func (d *Deriver) Shape() (lead, length int) { return d.lead, len(d.sum) }

// Derive takes the samples, with eeg.Lost where there are none, and the contact
// of each of Channels. It reports false if too few are usable. The result
// depends on its arguments alone, and is valid until the next call.
func (d *Deriver) Derive(raw [][]float32, contact []Contact) (Signal, bool) {
	if signal, ok := d.derive(raw, contact, false); ok {
		return signal, true
	}
	return d.derive(raw, contact, true)
}

func (d *Deriver) derive(raw [][]float32, contact []Contact, noisy bool) (Signal, bool) {
	split := len(d.front)
	front, reference := d.usable(raw[:split], contact[:split], noisy), d.usable(raw[split:], contact[split:], noisy)
	// A file may repeat one signal under several names, and then the difference is nothing.
	reference = slices.DeleteFunc(reference, func(in input) bool { return slices.ContainsFunc(front, in.isCopyOf) })
	signal := Signal{Derivation: Referenced, Noisy: noisy}
	if len(reference) == 0 {
		signal.Derivation = AsRecorded
	}
	if len(front) == 0 && (len(reference) == 0 || !d.referenceSuffices) {
		return Signal{}, false
	}
	used := slices.Concat(front, reference)
	from := 0
	for _, input := range used {
		if signal.Quality += input.quality / float64(len(used)); lostShare(input.samples[:d.lead]) > maxLostShare {
			from = d.lead
		}
	}
	clear(d.sum)
	d.add(front, 1, from)
	d.add(reference, -1, from)
	signal.Samples = d.filter(from)
	if from > 0 {
		signal.Samples = signal.Samples[sleep.LeadSamples:]
	}
	return signal, true
}

type input struct {
	samples []float32
	quality float64
}

func (in input) isCopyOf(other input) bool {
	return slices.EqualFunc(in.samples, other.samples, func(a, b float32) bool { return a == b || missing(a) && missing(b) })
}

// usable picks the electrodes that were good throughout, or failing any, those that nearly were.
func (d *Deriver) usable(raw [][]float32, contact []Contact, poorWillDo bool) (inputs []input) {
	for bad := 0; bad <= maxBadWindows && len(inputs) == 0; bad++ {
		for i, c := range contact {
			windows, unfit := c.Good+c.Poor+c.Bad, c.Bad
			if !poorWillDo {
				unfit += c.Poor
			}
			if unfit == bad && windows >= minMeasuredWindows && lostShare(raw[i][d.lead:]) <= maxLostShare {
				inputs = append(inputs, input{raw[i], c.Quality / float64(windows)})
			}
		}
	}
	return inputs
}

// add puts the mean of a group of electrodes, weighted by quality, into the sum.
func (d *Deriver) add(group []input, sign float64, from int) {
	total := 0.0
	for _, in := range group {
		total += in.quality
	}
	channel := d.channel[from:]
	for _, in := range group {
		copy(channel, in.samples[from:])
		bridge(channel, int(d.layout.SampleAt(bridgeSeconds)))
		vek32.SubNumber_Inplace(channel, vek32.Mean(channel))
		vek32.MulNumber_Inplace(channel, float32(sign*in.quality/total))
		vek32.Add_Inplace(d.sum[from:], channel)
	}
}

// filter resamples and high-passes the sum, whose samples before `from` are missing.
func (d *Deriver) filter(from int) []float32 {
	if d.resampler != nil {
		fade := int(d.layout.SampleAt(fadeSeconds))
		if fadeOut(d.sum[len(d.sum)-fade:], 0); from > 0 {
			fadeOut(d.sum[from:from+fade], math.Pi)
		}
	}
	for i := range from {
		d.sum[i] = d.sum[2*from-i]
	}
	if d.resampler == nil {
		copy(d.out, d.sum)
	} else {
		d.resampler.Apply(d.out, d.sum)
	}
	d.highPass.Apply(d.out, d.out)
	return d.out
}

// fadeOut eases samples into their mean: towards their end, or with a phase of π towards their start.
func fadeOut(samples []float32, phase float64) {
	mean := vek32.Mean(samples)
	for i, sample := range samples {
		samples[i] = mean + (sample-mean)*float32(1+math.Cos(phase+math.Pi*float64(i)/float64(len(samples))))/2
	}
}
