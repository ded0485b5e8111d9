package rows

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"skill/internal/recording/timeline"
)

// drift is how far a device's clock may be from its nominal rate. A Cyton has no crystal.
const drift = 0.03

// MeasuredRate gives the rate that timestamps in seconds show, or 0 if they show none.
func MeasuredRate(times []float64) float64 {
	if len(times) < 2 {
		return 0
	}
	rate, _ := timeline.NominalRate(times, nil)
	return rate
}

// chooseRate decides the rate from the first rows, and whether their timestamps can place them.
func (r *Reader) chooseRate(first []row, given float64) (err error) {
	stated := cmp.Or(given, r.parser.Rate)
	if r.parser.Time == None {
		if r.rate = stated; stated == 0 {
			return errors.New("it has no timestamps and states no rate: give --rate")
		}
		return nil
	}
	times := make([]float64, len(first))
	for i, row := range first {
		times[i] = row.seconds
	}
	measured := MeasuredRate(times)
	fits := func(rate float64) bool {
		_, fits := timeline.NominalRate(times, []float64{rate})
		return fits || math.Abs(measured/rate-1) <= drift
	}
	r.timed = true
	switch plan := &r.parser.Plan; {
	case stated != 0 && fits(stated):
		r.rate = stated
	case stated != 0 && measured == 0:
		r.rate, r.timed = stated, false
		if slices.Min(times) == slices.Max(times) && len(times) > int(stated) {
			r.parser.clock.epoch = arbitrary // they were rounded, so the first is not the start
		}
		plan.Warn("the timestamps do not advance, and are not used: pauses cannot be found")
	case given != 0:
		r.rate, r.timed = given, false
		plan.Warn("the timestamps give %g Hz, not the %g Hz of --rate, and are not used: pauses cannot be found", measured, given)
	default:
		return r.rateFromTimes(times)
	}
	return nil
}

func (r *Reader) rateFromTimes(times []float64) error {
	plan := &r.parser.Plan
	rate, known := MeasuredRate(times), false
	if plan.AnyDevice {
		plan.KnownRates = Nearest(plan.KnownRates, rate)
	}
	if len(plan.KnownRates) > 0 {
		rate, known = timeline.NominalRate(times, plan.KnownRates)
	}
	switch {
	case rate == 0:
		return errors.New("its timestamps do not advance: were they rounded, or the rows sorted, by a spreadsheet? If the rows are in order, give --rate")
	case plan.Rate != 0 && !known:
		plan.Warn("the timestamps give %g Hz, but the stated %g Hz is used; --rate sets another", rate, plan.Rate)
		rate = plan.Rate
	case plan.Rate != 0:
		plan.Warn("the timestamps give %g Hz, which is used in place of the stated %g Hz; --rate sets another", rate, plan.Rate)
	case !known:
		plan.Warn("the timestamps give %g Hz, which is not a usual rate for such a file; it is used as it is, and --rate sets another", rate)
	}
	r.rate = rate
	return nil
}
