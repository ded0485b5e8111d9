package edfwrite

import (
	"math"
	"strconv"
	"time"
)

// numberBytes is the width of a number in the header.
const numberBytes = 8

// scale maps a signal's values to counts, by the range that a reader will find in the header.
type scale struct {
	minText, maxText string
	min, step        float64
}

func (f Format) scaleOf(s Signal) scale {
	if s.Max <= s.Min { // a flat signal still needs a range
		s.Max = s.Min + max(1, math.Abs(s.Min)/1000)
	}
	minText, low := headerNumber(s.Min, -1)
	maxText, high := headerNumber(s.Max, +1)
	return scale{minText, maxText, low, (high - low) / float64(2*f.digitalMax()+1)}
}

// Step gives the difference between two neighbouring values that the file can hold of a signal.
func (f Format) Step(s Signal) float64 { return f.scaleOf(s).step }

// headerNumber gives the nearest number that fits the header and lies on one side of a value.
func headerNumber(value, side float64) (string, float64) {
	for exponent := -6; ; exponent++ {
		unit := math.Pow10(exponent)
		rounded := side * math.Ceil(side*value/unit) * unit
		text := strconv.FormatFloat(rounded, 'f', max(0, -exponent), 64)
		if exponent > 0 {
			text = strconv.FormatFloat(rounded, 'e', 1, 64)
		}
		if written, _ := strconv.ParseFloat(text, 64); len(text) <= numberBytes && side*(written-value) >= 0 {
			return text, written
		}
	}
}

// FitRecord chooses a record of about 1 to 10 s, and gives the samples that it holds at each rate.
// The first rate, from 100 Hz, is kept to half a part in a million; the others as nearly as they can be.
// channels bounds the record's size.
func FitRecord(rates []float64, channels int) (duration time.Duration, samples []int) {
	const longest, exact, maxValues = 9.999, 1e-9, 4 << 20
	shortest := math.Ceil(rates[0])
	most := max(shortest, min(longest*rates[0], maxValues/float64(channels)))
	least := math.Inf(1)
	try := func(count float64) {
		length := time.Duration(math.Round(count/rates[0]*1e6)) * time.Microsecond
		worst, counts := 0.0, make([]int, len(rates))
		for i, rate := range rates {
			ideal := rate * length.Seconds()
			counts[i] = max(1, int(math.Round(ideal)))
			worst = max(worst, math.Abs(float64(counts[i])/ideal-1))
		}
		if worst < least {
			least, duration, samples = worst, length, counts
		}
	}
	// Whole seconds first, from which a reader computes the rate without rounding.
	for whole := 1.0; least > exact && whole*rates[0] <= most; whole++ {
		try(math.Round(whole * rates[0]))
	}
	for count := shortest; least > exact && count <= most; count++ {
		try(count)
	}
	return duration, samples
}
