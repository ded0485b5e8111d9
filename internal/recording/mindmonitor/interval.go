package mindmonitor

import (
	"fmt"
	"math"
	"slices"
	"time"

	"skill/internal/eeg"
)

const (
	// staleSeconds is when powers that have not changed are old. The app renews them
	// ten times a second, and repeats the last ones for as long as the signal is bad.
	staleSeconds = 0.25
	// maxBels is far beyond what the amplifier's range allows.
	maxBels = 10
	// The app's HSI is 1 for a good fit, 2 for a medium one and 4 for a bad one.
	goodFit, mediumFit = 1, 2
	mediumQuality      = 0.7
)

// interval places the rows of a file that has one every so often. Its RAW columns
// are single samples that far apart, so only the app's band powers say anything.
type interval struct {
	rows   *rows
	layout eeg.Layout

	block   eeg.Block
	seconds float64 // of the latest row, after shift
	shift   float64 // what undoes the clock's steps back

	bels    [maxElectrodes][bandCount]float64
	changed [maxElectrodes]float64

	clockSteps, hourJumps int
	unusable, total       int // readings of one electrode
}

// intervalRate gives the rows a second that the app was set to. Its timer runs up to 3% slow.
func intervalRate(times []float64) float64 {
	span := min(2, len(times)-1) // sees through timestamps that were cut to whole seconds
	steps := make([]float64, len(times)-span)
	for i := range steps {
		steps[i] = (times[i+span] - times[i]) / float64(span)
	}
	slices.Sort(steps)
	switch step := steps[(len(steps)-1)/2]; {
	case step <= 0:
		return 0
	case step < 0.4:
		return math.Round(1 / step)
	default:
		return 2 / math.Round(2*step)
	}
}

func newInterval(r *rows, layout eeg.Layout) *interval {
	channels := len(layout.Channels)
	return &interval{rows: r, layout: layout, block: eeg.Block{Samples: make([][]float32, channels), AppBands: make([]eeg.ChannelReading, channels)}}
}

func (v *interval) next(packets []eeg.Packet) ([]eeg.Packet, error) {
	if len(v.rows.waiting) == 0 {
		if err := v.rows.read(); err != nil {
			return nil, err
		}
	}
	events, _ := v.rows.takeEvents(1)
	if len(v.rows.waiting) > 0 {
		row := v.rows.waiting[:1]
		v.place(row[0].seconds)
		fillBlock(&v.block, row)
		v.judge(row[0].powers)
		packets = append(packets, v.block)
		v.rows.drop(1)
	}
	for _, e := range events {
		packets = append(packets, e.marker(max(0, v.layout.SampleAt(e.seconds+v.shift-v.block.Skew.Seconds()))))
	}
	return packets, nil
}

func duration(seconds float64) time.Duration {
	return time.Duration(math.Round(seconds*1e6)) * time.Microsecond
}

// place numbers a row by the step from the one before, so that a slow timer makes skew and not gaps.
func (v *interval) place(seconds float64) {
	step := seconds + v.shift - v.seconds
	if step < -1 {
		v.shift += 1/v.layout.Rate - step
		step = 1 / v.layout.Rate
		v.clockSteps++
	}
	if math.Abs(step-1/v.layout.Rate-hour) < 1 {
		v.hourJumps++
	}
	step = max(0, step)
	if v.block.Len() == 0 {
		v.block.First = max(0, v.layout.SampleAt(step)-1) // the first row is due after one interval
	} else {
		v.block.First += max(1, v.layout.SampleAt(step))
	}
	v.seconds += step
	v.block.Skew = duration(v.seconds) - v.layout.Offset(v.block.First)
}

// judge gives each electrode its powers, unless the app shows that it did not measure them.
func (v *interval) judge(p *powers) {
	for i := range v.block.AppBands {
		bels := p.bels[i]
		if bels != v.bels[i] {
			v.bels[i], v.changed[i] = bels, v.seconds
		}
		unmeasured := bels == [bandCount]float64{} || slices.ContainsFunc(bels[:], func(b float64) bool { return !(math.Abs(b) < maxBels) })
		usable := !p.off && !(p.fit[i] > mediumFit) && !unmeasured && v.seconds-v.changed[i] < staleSeconds
		reading := eeg.ChannelReading{Power: eeg.UnmeasuredPowers()}
		if v.total++; usable {
			if reading.Quality = 1; p.fit[i] > goodFit {
				reading.Quality = mediumQuality
			}
			for band, bel := range bels {
				reading.Power[band] = math.Pow(10, bel)
			}
		} else {
			v.unusable++
		}
		v.block.AppBands[i] = reading
	}
}

func (v *interval) warnings() []string {
	warnings := []string{fmt.Sprintf("it has a row every %.3g s (%.3g Hz), so its RAW columns are not EEG: only the app's band powers were imported, "+
		"without scores, other metrics, embeddings or sleep stages, and they are never compared with those measured from a signal. %s",
		1/v.layout.Rate, v.layout.Rate, settingAdvice)}
	if v.unusable > 0 {
		warnings = append(warnings, fmt.Sprintf(
			"%d of %d electrode readings are left out: the headband was off, the fit was bad, or the app gave no new powers", v.unusable, v.total))
	}
	return append(warnings, clockWarnings(v.clockSteps, v.hourJumps)...)
}
