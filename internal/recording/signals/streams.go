package signals

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"skill/internal/eeg"
	"skill/internal/eeg/sensor"
)

func (sel *Selection) likelyEEG(named, unknown []Signal) []Signal {
	mayBeEEG := sensor.Company(labelsOf(named), labelsOf(unknown))
	signals := slices.Concat(named, sel.keep(unknown, "not labelled as EEG", func(s Signal) bool { return mayBeEEG(s.Label) }))
	slices.SortFunc(signals, func(a, b Signal) int { return a.Index - b.Index })
	return signals
}

func (sel *Selection) takeEEG(signals []Signal, unit string) {
	signals = sel.keep(signals, "not in a unit of voltage", func(s Signal) bool {
		_, voltage := sensor.Microvolts(cmp.Or(unit, s.Unit, "uV"))
		return voltage
	})
	var unitless []Signal
	for _, s := range sel.atMainRate(sel.calibrated(signals), eeg.MinRate) {
		scale, voltage := sensor.Microvolts(cmp.Or(unit, s.Unit))
		if !voltage {
			scale, unitless = 1, append(unitless, s)
		}
		sel.add(eeg.EEG, s, s.Label, scale)
	}
	if len(unitless) > 0 {
		sel.Warnings = append(sel.Warnings, "no unit is given, so µV is assumed (--unit sets another): "+Quote(labelsOf(unitless)))
	}
}

func (sel *Selection) takePPG(signals []Signal) {
	for _, s := range sel.atMainRate(sel.usableBesideEEG(signals), 0) {
		sel.add(eeg.PPG, s, sensor.PPGName(s.Label), 1)
	}
}

// takeMotion takes a sensor only whole: three axes at one rate, in a known unit.
func (sel *Selection) takeMotion(stream eeg.Stream, signals []Signal) {
	signals = sel.atMainRate(sel.usableBesideEEG(signals), 0)
	places, whole := sensor.Axes(labelsOf(signals))
	for axis, i := range places {
		if !whole || sensor.MotionScale(stream, signals[i].Unit) == 0 {
			sel.Streams[stream] = nil
			sel.leaveOut(signals, "not x, y and z axes in a known unit")
			return
		}
		sel.add(stream, signals[i], sensor.AxisNames[axis], sensor.MotionScale(stream, signals[i].Unit))
	}
}

func (sel *Selection) add(stream eeg.Stream, s Signal, name string, unitScale float64) {
	s.Label, s.Gain, s.Offset = name, s.Gain*unitScale, s.Offset*unitScale
	sel.Streams[stream] = append(sel.Streams[stream], s)
}

func (sel *Selection) calibrated(signals []Signal) []Signal {
	return sel.keep(signals, "without a valid resolution or range", func(s Signal) bool {
		return s.Gain != 0 && math.Abs(s.Gain) < math.MaxFloat32
	})
}

// usableBesideEEG drops what is too slow to keep within eeg.MaxStreamLag, or too fast to be valid.
func (sel *Selection) usableBesideEEG(signals []Signal) []Signal {
	return sel.keep(sel.calibrated(signals), fmt.Sprintf("sampled outside 1-%d Hz", eeg.MaxRate), func(s Signal) bool {
		return sel.rate(s) >= 1 && sel.rate(s) <= eeg.MaxRate
	})
}

// atMainRate keeps the signals at the commonest rate from minRate up, or else at the highest.
func (sel *Selection) atMainRate(signals []Signal, minRate float64) []Signal {
	votes := map[float64]int{}
	var main float64
	for _, s := range signals {
		if tidy(s.Rate) >= minRate {
			votes[s.Rate]++
		}
		if lead := votes[s.Rate] - votes[main]; lead > 0 || lead == 0 && s.Rate > main {
			main = s.Rate
		}
	}
	return sel.keep(signals, fmt.Sprintf("not sampled at the main rate of %g Hz", tidy(main)), func(s Signal) bool { return s.Rate == main })
}

// keep filters signals, and warns of the rest.
func (sel *Selection) keep(signals []Signal, otherwise string, wanted func(Signal) bool) []Signal {
	var kept, dropped []Signal
	for _, s := range signals {
		if wanted(s) {
			kept = append(kept, s)
		} else {
			dropped = append(dropped, s)
		}
	}
	sel.leaveOut(dropped, otherwise)
	return kept
}

func (sel *Selection) leaveOut(signals []Signal, reason string) {
	if len(signals) > 0 {
		sel.Warnings = append(sel.Warnings, fmt.Sprintf("left out as %s: %s", reason, Quote(labelsOf(signals))))
	}
}
