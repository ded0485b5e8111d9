package cli

import (
	"fmt"
	"math"
)

// unit writes a quantity.
type unit func(float64) string

func minutesText(minutes float64) string {
	whole := int(math.Round(minutes))
	switch {
	case minutes < 60:
		return fmt.Sprintf("%g min", math.Round(10*minutes)/10)
	case whole%60 == 0:
		return fmt.Sprintf("%d h", whole/60)
	}
	return fmt.Sprintf("%d h %02d min", whole/60, whole%60)
}

func hoursAndMinutes(minutes float64) string {
	whole := int(math.Round(minutes))
	return fmt.Sprintf("%dh%02dm", whole/60, whole%60)
}

func wholeMinutes(minutes float64) string { return wholeNumber(minutes) + "m" }

func percent(value float64) string { return fmt.Sprintf("%g%%", math.Round(10*value)/10) }

func wholePercent(value float64) string { return wholeNumber(value) + "%" }

func wholeNumber(value float64) string { return fmt.Sprint(int(math.Round(value))) }

func perMinute(value float64) string { return fmt.Sprintf("%.1f/min", value) }

func outOfOne(value float64) string { return fmt.Sprintf("%.2f", value) }

// text gives a dash for what is absent.
func (u unit) text(value *float64) string {
	if value == nil {
		return "-"
	}
	return u(*value)
}

// change gives b less a, with its sign. That of two percentages is in points.
func (u unit) change(a, b *float64) string {
	if a == nil || b == nil {
		return "-"
	}
	size := u(math.Abs(*b - *a))
	if size == u(0) {
		return "same"
	}
	if last := len(size) - 1; size[last] == '%' {
		size = size[:last] + " points"
	}
	if *b < *a {
		return "-" + size
	}
	return "+" + size
}

// mean is nil without values.
func mean(values []float64) *float64 {
	if len(values) == 0 {
		return nil
	}
	sum := 0.0
	for _, value := range values {
		sum += value
	}
	return new(sum / float64(len(values)))
}
